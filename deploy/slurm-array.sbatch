#!/bin/bash
# sbatch --array=0-7 deploy/slurm-array.sbatch 8 ud.conllu my-model parts [FLAGS]
# Converts a source in 8 parts. Join them with: cat parts/*.mrg > converted.mrg
# The number of parts is an argument, so that a part that failed can be done again alone, with --array=3.
#SBATCH --job-name=neuraltb
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=2:00:00
set -euo pipefail

part=${SLURM_ARRAY_TASK_ID:?submit this with --array}
out=$(printf '%s/%05d.mrg' "${4:?give the number of parts, a source, a model and a folder}" "$part")
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK
neuraltb convert "$2" --model "$3" --shard "$part/$1" --out "$out" "${@:5}"
