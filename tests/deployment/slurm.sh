#!/bin/bash
# `make test-slurm`: the shipped job scripts on a real Slurm cluster of one node, with no GPU.
# It needs root, `neuraltb` on PATH, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")

# In namespaces of its own, the cluster has only loopback, and all its processes end with this script.
if [ $$ != 1 ]; then
    for program in neuraltb slurmctld slurmd sbatch munged ip script; do
        command -v $program > /dev/null || { echo "$program is not installed" >&2 && exit 2; }
    done
    exec unshare --net --uts --pid --mount-proc --fork --kill-child bash "$0"
fi
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
trap 'tail -n 30 ./*.log; echo "FAILED at line $LINENO. See $work"' ERR

start_cluster() {
    hostname localhost
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo # Slurm resolves no name on a host that has only 127.0.0.1.
    mungekey --create --keyfile munge.key
    munged --key-file "$work/munge.key" --socket "$work/munge" --pid-file "$work/munge.pid" \
        --log-file "$work/munge.log" --seed-file "$work/munge.seed"
    export SLURM_CONF=$work/slurm.conf GLOO_SOCKET_IFNAME=lo
    cat > "$SLURM_CONF" << END
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$work/munge,cred_expire=5
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost CPUs=2 RealMemory=8000
PartitionName=all Nodes=localhost Default=YES State=UP
END
    mkdir state spool
    slurmctld
    slurmd
    within 60 eval 'sinfo --noheader --format=%T | grep -qx idle'
}

within() { # within SECONDS COMMAND...: wait for the command to succeed
    local end=$((SECONDS + $1))
    until "${@:2}" 2> /dev/null; do
        [ $SECONDS -lt $end ] || return 1
        sleep 0.2
    done
}

has_ended() { [ -z "$(squeue --noheader)" ]; }

submit() { sbatch --parsable --nodes=1 --cpus-per-task=1 --mem=2G "$@"; }

start_cluster
sinfo --version
source=$root/neuraltb/sample/source.conllu

echo "A run on two tasks, requeued in mid-training"
job=$(submit --ntasks-per-node=2 --gpus-per-node=0 --output=run.log "$root/deploy/slurm.sbatch" demo run \
    --device cpu --width 32 --layers 1 --epochs 20 --method informed --converted-weight 1)
within 600 compgen -G 'run/stages/*.checkpoint' > /dev/null
scontrol requeue "$job"
within 900 has_ended
scontrol show job "$job" | grep -qz 'JobState=COMPLETED.*Restarts=1'
grep -q '(2 processes)' run.log
grep -q 'going on from the last checkpoint' run.log
test "$(grep -c Traceback run.log)" = 0
test "$(wc -l < run/converted.mrg)" = 100

convert=(neuraltb convert "$source" --model run/model --precision fp32)
export OMP_NUM_THREADS=1
"${convert[@]}" --out alone.mrg 2> alone.log

echo "A job array, with --shard"
submit --array=0-2 --output=array-%a.log "$root/deploy/slurm-array.sbatch" 3 "$source" run/model parts \
    --precision fp32 > /dev/null
within 600 has_ended
cat parts/*.mrg | cmp - alone.mrg

echo "srun -n 2"
timeout 600 srun -n 2 "${convert[@]}" --out shared.mrg 2> shared.log
cmp shared.mrg alone.mrg
test "$(grep -c 'Wrote 100 trees' shared.log)" = 1

echo "A command typed into srun -n 2 --pty bash"
printf '%s\nexit\n' "${convert[*]@Q} --out typed.mrg" > typed.sh
script --quiet --return --command 'timeout --foreground 600 srun -n 2 --pty bash' typed.log < typed.sh > /dev/null
cmp typed.mrg alone.mrg
grep -q 'works alone' typed.log

cd /
rm -r "$work"
echo "All passed."
