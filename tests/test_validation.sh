#!/usr/bin/env bash
# Recomputes every figure of the validation page. Fails on a miss, and if the page is out of date.
set -euo pipefail
source_dir=$1 build_dir=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$build_dir/bin/dryvat-validate" "$source_dir/scenarios" "$scratch"
diff "$source_dir/docs/validation.md" "$scratch/validation.md" ||
    { echo "docs/validation.md is out of date: ./dev validate rewrites it" && exit 1; }
