#!/bin/bash
# Workers under Slurm. Each takes the cores of its job, leaves when it has had no work for five minutes, and hands its
# fits back before the wall time ends. The job inherits FORESTEP_REDIS_URL, FORESTEP_ALLOW_READ and any key for S3
# from the shell that submits it:
#   sbatch --array=1-20 --cpus-per-task=16 --time=4:00:00 infra/worker.sbatch
#SBATCH --job-name=forestep
#SBATCH --ntasks=1
#SBATCH --time=1:00:00
#SBATCH --requeue
set -euo pipefail

# One task of an array has the array's own job id, under which Slurm lists all of its tasks.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
# Slurm writes the time left as [[days-]hours:]minutes:seconds, or as a word where there is no limit.
left=$(squeue --noheader --jobs "${job:-$SLURM_JOB_ID}" --format %L)
seconds=$(awk -F '[-:]' '/^[0-9]/ { split("1 60 3600 86400", unit, " "); for (i = 1; i <= NF; i++) s += $(NF + 1 - i) * unit[i]; print s }' <<<"$left")

exec forestep worker --idle-exit "${IDLE_EXIT:-300}" ${seconds:+--lifetime "$seconds"} "$@"
