#!/bin/bash
# sbatch deploy/slurm.sbatch my.yaml runs/mine
# Both must lie on a file system that all nodes share. Submit it again to go on after the time limit.
#SBATCH --job-name=neuraltb
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=6
#SBATCH --mem=96G
#SBATCH --time=12:00:00
set -euo pipefail

export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK
srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" neuraltb run "$1" --out "$2" --device cuda
