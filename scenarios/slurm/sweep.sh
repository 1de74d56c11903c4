#!/usr/bin/env bash
# Runs a dryvat sweep as a Slurm job array, and merges the shards in a job that waits for them.
#
#   sweep.sh SHARDS OUT.csv JOB --vary KEY=VALUES ...
#
# Run it on a login node, from a folder that all nodes share. It prints the number of the merging job. After
# a failure or a time limit, run the same again: whole shards are kept, and the others resume.
#
#   DRYVAT        the program, if it is not on the nodes' PATH
#   SWEEP_SBATCH  more options for sbatch, such as "--partition=short --cpus-per-task=8 --time=2:00:00"
#
#SBATCH --job-name=dryvat-sweep
#SBATCH --ntasks=1
set -euo pipefail
dryvat=${DRYVAT:-dryvat}

# usage: run_shard SHARDS FOLDER JOB OPTION...
run_shard() {
    exec "$dryvat" sweep --threads "${SLURM_CPUS_PER_TASK:-1}" --shard "$SLURM_ARRAY_TASK_ID/$1" \
        -o "$2/$SLURM_ARRAY_TASK_ID.csv" "${@:3}"
}

# usage: merge FOLDER OUT.csv
merge() {
    "$dryvat" sweep --merge -o "$2" "$1"/*.csv
    rm "$1"/*.csv
}

# usage: submit SHARDS OUT.csv JOB OPTION...
submit() {
    local -i shards=$1 shard
    local -a options wanted=()
    local out=$2 folder array logs
    read -ra options <<<"${SWEEP_SBATCH:-}"
    folder=$out.shards-$(printf '%s\0' "$@" | cksum | cut -d ' ' -f 1)
    [[ $folder == /* ]] || folder=./$folder
    mkdir -p "$folder"
    for ((shard = 0; shard < shards; shard++)); do
        [[ -e $folder/$shard.csv ]] || wanted+=("$shard")
    done
    # One shard always runs anew, so that the merge notices if the job has changed since the others ran.
    ((${#wanted[@]})) || { rm "$folder/0.csv" && wanted=(0); }
    ((${#wanted[@]} < shards)) || wanted=("0-$((shards - 1))")
    logs=${folder//%/%%}
    array=$(sbatch --parsable --array="$(IFS=, && echo "${wanted[*]}")" --output="$logs/%a.log" "${options[@]}" \
        "${BASH_SOURCE[0]}" --as-shard "$shards" "$folder" "${@:3}")
    sbatch --parsable --dependency="afterany:${array%%;*}" --output="$logs/merge.log" "${options[@]}" \
        --cpus-per-task=1 "${BASH_SOURCE[0]}" --as-merge "$folder" "$out"
    echo "sweep.sh: the logs go to $folder" >&2
}

if [[ ${1:-} == --as-shard ]]; then
    run_shard "${@:2}"
elif [[ ${1:-} == --as-merge ]]; then
    merge "${@:2}"
elif (($# >= 4)) && [[ $1 =~ ^[1-9][0-9]{0,4}$ ]]; then
    submit "$@"
else
    sed -n '2,10s/^# \?//p' "${BASH_SOURCE[0]}" >&2
    exit 2
fi
