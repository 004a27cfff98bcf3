#!/bin/sh
# One shard of `assay check` for each task of a Slurm job array. The arguments go to `assay check`.
#
#     sbatch --wait --array=1-16 assay-array.sh -p build --cache /shared/assay-cache
#     assay merge assay-shards/*.json
#
# To run one shard again: ASSAY_SHARDS=16 sbatch --wait --array=7 assay-array.sh ...
# ASSAY is the program (default: assay), and ASSAY_RESULTS the folder (default: assay-shards).
#
#SBATCH --job-name=assay
#SBATCH --output=assay-%A-%a.log
set -eu

shard=${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}
shards=${ASSAY_SHARDS:-$SLURM_ARRAY_TASK_MAX}
results=${ASSAY_RESULTS:-assay-shards}

mkdir -p "$results"
exec "${ASSAY:-assay}" check --shard "$shard/$shards" -j "${SLURM_CPUS_PER_TASK:-1}" \
    --exit-zero --format json -o "$results/$shard.json" "$@"
