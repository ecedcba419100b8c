#!/bin/bash
# sbatch deploy/slurm.sbatch my.yaml runs/mine [FLAGS]
# Both must lie on a file system that all nodes share. A requeued job goes on from its checkpoint, and so does
# one that you submit again after the time limit.
#SBATCH --job-name=neuraltb
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=6
#SBATCH --mem=96G
#SBATCH --time=12:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

set -- "${1:?give a config}" --out "${2:?give an output folder}" "${@:3}"
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK
srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" neuraltb run --device cuda "$@"
