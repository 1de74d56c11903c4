#!/usr/bin/env bash
# Runs scenarios/slurm/sweep.sh on a one-node Slurm of its own. That cluster trusts anyone who reaches it, so
# it listens on loopback only, and the test is skipped unless asked for: ./dev test slurm
set -euo pipefail
source_dir=$(realpath "$1")
DRYVAT=$(realpath "$2")/bin/dryvat
export DRYVAT PATH=$PATH:/usr/sbin

[[ ${DRYVAT_TEST_SLURM:-} ]] || { echo "skipped: ask for it with ./dev test slurm"; exit 77; }

fail() {
    echo "test_slurm: $*" >&2
    exit 1
}

for tool in slurmctld slurmd sbatch ss; do
    command -v $tool >/dev/null || fail "$tool is missing; ./dev test slurm installs it"
done

# The daemons listen where the host's name points.
host=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | cut -d ' ' -f 1 | sort -u)
[[ $address =~ ^127\.[0-9.]+$ ]] || fail "the name $(hostname) must point at loopback alone, and points at $address"

scratch=$(mktemp -d)
declare -a daemons=()
stop() {
    local -i status=$?
    if ((${#daemons[@]})); then
        timeout 10 scancel --user="$(id -un)" || true
        kill "${daemons[@]}" || true
        wait
    fi
    ((status == 0)) || tail -n 20 "$scratch"/*.log "$scratch"/work/*/*.log >&2 || true
    rm -rf "$scratch"
}
unset "${!SLURM@}" "${!SBATCH@}" "${!SQUEUE@}" "${!SCANCEL@}" SWEEP_SBATCH
export SLURM_CONF=$scratch/slurm.conf
trap stop EXIT

declare -i port=$((20000 + $$ % 10000))
while [[ $(ss -Htan "( sport = :$port or sport = :$((port + 1)) )") ]]; do
    port+=2
done

mkdir "$scratch"/{state,spool,work}
cat >"$SLURM_CONF" <<CONF
ClusterName=dryvat
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=$address CPUs=2
PartitionName=all Nodes=$host Default=YES State=UP
CONF

# usage: wait_for WHAT COMMAND...
wait_for() {
    local -i deadline=$((SECONDS + 120))
    until "${@:2}"; do
        ((SECONDS < deadline)) || fail "waited in vain for $1"
        sleep 0.5
    done
}
is_listening() { [[ $(ss -Htln "sport = :$1") ]]; }
node_is_idle() { [[ $(sinfo --noheader --format=%t) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

slurmctld -D >"$scratch/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D >"$scratch/slurmd.log" 2>&1 &
daemons+=($!)
for own in $port $((port + 1)); do
    wait_for "port $own" is_listening "$own"
    [[ $(ss -Htln "sport = :$own" | awk '{print $4}') == "$address:$own" ]] || fail "port $own is open beyond loopback"
done
wait_for "the node" node_is_idle

cd "$scratch/work"
cp "$source_dir/scenarios/jobs/rook.sl1s" "my rook.sl1s"
sweep=("my rook.sl1s" --vary "process.rest_s=normal(2,0.5)" --vary vat.tilt_s=2:5 --samples 20 --seed 7)
"$DRYVAT" sweep "${sweep[@]}" -o whole.csv >/dev/null

# First with a shard that fails: nothing may be merged.
cat >flaky <<'FLAKY'
#!/usr/bin/env bash
[[ ${SLURM_ARRAY_TASK_ID:-} != 1 ]] && exec "$REAL_DRYVAT" "$@"
FLAKY
chmod +x flaky
export REAL_DRYVAT=$DRYVAT
DRYVAT=$PWD/flaky "$source_dir/scenarios/slurm/sweep.sh" 3 "merged 100%a.csv" "${sweep[@]}"
wait_for "the first array" queue_is_empty
[[ ! -e "merged 100%a.csv" ]] || fail "the shards were merged although one is missing"
grep -q 'shard 1/3' ./*.shards-*/merge.log || fail "the merge does not name the missing shard"

rm ./*.shards-*/*.log
"$source_dir/scenarios/slurm/sweep.sh" 3 "merged 100%a.csv" "${sweep[@]}"
wait_for "the second array" queue_is_empty
[[ $(cd ./*.shards-*/ && echo ./*.log) == "./1.log ./merge.log" ]] || fail "whole shards were run again"
cmp whole.csv "merged 100%a.csv"
echo "3 shards on Slurm merge into the unsharded file"
