#!/bin/sh
#SBATCH --job-name=smpitune
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=00:10:00
#
# sbatch calibrate.slurm [FOLDER [OPTIONS]]
# Load your MPI and Node.js first. Submit it again with the same folder to finish a run that was cut short.
# Where MPI programs start with srun, give options such as: --launcher srun -- --mpi=pmi2
set -eu
folder=${1:-calibration-$SLURM_JOB_ID}
[ $# -eq 0 ] || shift
[ ! -e "$folder/calibration_run.json" ] || set -- --resume "$@"
# SMPITUNE names the single file, if that is neither on the PATH nor in this folder.
if [ -z "${SMPITUNE:-}" ] && command -v calibrate >/dev/null; then exec calibrate --auto-breakpoints -d "$folder" "$@"; fi
command -v "${SMPITUNE:=smpitune}" >/dev/null || SMPITUNE=./smpitune
exec "$SMPITUNE" calibrate --auto-breakpoints -d "$folder" "$@"
