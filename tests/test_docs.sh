#!/usr/bin/env bash
# Runs the sh and python blocks of the manual's pages, in order, each page in a scratch folder of its own.
# Checks too that the links lead somewhere, and that the settings page is that of the parameter table.
set -euo pipefail
source_dir=$1 build_dir=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PATH=$build_dir/bin:$PATH

for page in "$source_dir"/README.md "$source_dir"/docs/*.md "$source_dir"/docs/*/*.md; do
    echo "== ${page#"$source_dir"/}"
    for link in $(grep -oE '\]\([^):#]+[)#]' "$page" | sed 's/^..//; s/.$//'); do
        [[ -e $(dirname "$page")/$link ]] || { echo "broken link: $link" && exit 1; }
    done
    folder=$(mktemp -d -p "$scratch")
    cp -r "$source_dir/scenarios" "$folder"
    awk '/^```sh$/ { inside = 1; next }
         /^```python$/ { inside = 2; print "/usr/bin/python3 - <<'\''END_OF_PYTHON'\''"; next }
         /^```/ { if (inside == 2) print "END_OF_PYTHON"; inside = 0 }
         inside' "$page" >"$folder/.commands"
    (cd "$folder" && bash -ex .commands >.output 2>&1) || { tail -n 30 "$folder/.output" && exit 1; }
done

diff <(sed -n '/^### \[job\]/,$p' "$source_dir/docs/settings.md") <(dryvat settings --markdown) ||
    { echo "docs/settings.md is out of date: ./dev docs rewrites it" && exit 1; }
