#!/usr/bin/env bash
# Every example against its regression baseline. After a change that is meant:
#   dryvat check --update scenarios/*.ini
set -euo pipefail
cd "$1"
exec "$2/bin/dryvat" check --junit "$2/scenarios.junit.xml" scenarios/*.ini
