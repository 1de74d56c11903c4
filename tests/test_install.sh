#!/usr/bin/env bash
# Installs under a prefix, and uses that from another folder: the programs, the manual's C example through
# CMake and through pkg-config, the man page and the completion.
set -euo pipefail
source_dir=$1 build_dir=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cmake --install "$build_dir" --prefix "$scratch/usr" >/dev/null
export PATH=$scratch/usr/bin:$PATH
job=usr/share/dryvat/scenarios/jobs/rook.sl1s

dryvat --version | grep -Ex 'dryvat [0-9.]+'
ldd usr/bin/dryvat | grep -F "$scratch/usr/"
dryvat run usr/share/dryvat/scenarios/strip.ini | grep 'Print time'
if [[ -e $build_dir/bin/dryvat-viz ]]; then
    dryvat view "$job" --screenshot view.png
    [[ -s view.png ]]
fi

block() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$source_dir/docs/library.md"; }
block c >example.c
block cmake >CMakeLists.txt
export CFLAGS="-std=c17 -Wall -Wextra -Wpedantic -Werror"
if grep -q 'DRYVAT_SANITIZE:BOOL=ON' "$build_dir/CMakeCache.txt"; then
    CFLAGS+=" -fsanitize=address,undefined"
fi
# PrusaSlicer reckons 896 s for the job's 120 layers, and the example adds a second to each.
cmake -S . -B build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/usr" >/dev/null
cmake --build build >/dev/null
build/example "$job" | grep -x '1016 s, 0 errors'
library_dir=$(dirname "$(find "$scratch/usr" -name libdryvat.so)")
export PKG_CONFIG_PATH=$library_dir/pkgconfig
cc $CFLAGS example.c $(pkg-config --cflags --libs dryvat) -o example
LD_LIBRARY_PATH=$library_dir ./example "$job" | grep -x '1016 s, 0 errors'
for header in usr/include/dryvat/*.h; do
    cc $CFLAGS -fsyntax-only $(pkg-config --cflags dryvat) -x c - <<<"#include <dryvat/${header##*/}>"
done

grep -F 'dryvat calc move' usr/share/man/man1/dryvat.1
set +eu
source usr/share/bash-completion/completions/dryvat
completes() {
    COMP_WORDS=("${@:2}")
    COMP_CWORD=$(($# - 2))
    _dryvat dryvat "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    [[ ${COMPREPLY[*]} == "$1" ]] || { echo "${*:2} completes to: ${COMPREPLY[*]}" && exit 1; }
}
completes run dryvat ru
completes move dryvat calc mo
completes --fail-on dryvat run job --fa
completes pegda700 dryvat run job --resin p
completes resin.dp_um= dryvat run job --set resin.dp
