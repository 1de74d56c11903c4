#!/usr/bin/env bash
# Fuzzes the parsers under ASan and UBSan. Needs Debian's clang, libclang-rt-dev and libomp-dev.
#
#   tests/fuzz/fuzz.sh [SECONDS [TARGET...]]    300 s for each target by default, three at a time
#
# Each target keeps its corpus, its log and any failing input in build-fuzz/runs/TARGET.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
export build=$root/build-fuzz seconds=${1:-300}

cmake -S "$root" -B "$build" -G Ninja -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link \
    -DDRYVAT_FUZZ=ON -DDRYVAT_SANITIZE=ON -DDRYVAT_VIZ=OFF >/dev/null
cmake --build "$build" --target dryvat_fuzzer

fuzz() {
    mkdir -p "$build/runs/$1/corpus" && cd "$build/runs/$1" || return 1
    local verdict=passed
    DRYVAT_FUZZ_TARGET=$1 nice -n 19 "$build/bin/dryvat_fuzzer" corpus -max_total_time="$seconds" -max_len=8192 \
        -timeout=120 -malloc_limit_mb=1100 -print_final_stats=1 >log 2>&1 || verdict="FAILED, see $PWD/log"
    echo "$1: $(awk '/number_of_executed_units/ { print $2 }' log) executions, $verdict"
    [[ $verdict == passed ]]
}
export -f fuzz

if (($# > 1)); then printf '%s\n' "${@:2}"; else "$build/bin/dryvat_fuzzer"; fi |
    xargs -P 3 -n 1 bash -c 'fuzz "$1"' fuzz
