#!/bin/sh
# Usage: recipe.sh DIR. Writes the manual's nightly check as DIR/check-nodes, and this checkout's DIR/smpitune for it.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
sed -n '/^## Checking two nodes/,/^```$/p' "$root/docs/clusters.md" | sed '1,/^```sh/d;$d' >"$1/check-nodes"
chmod +x "$1/check-nodes"
ln -sf "$root/dist/cli/bin/smpitune.js" "$1/smpitune"
