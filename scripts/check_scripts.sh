#!/usr/bin/env bash
# Lints the page's scripts and their tests, and checks the scripts' types. `make lint` calls it.
# The scripts in unchecked-scripts.txt predate these checks. Any other is checked without being listed anywhere.
set -euo pipefail
cd "$(dirname "$0")/.."
unchecked=scripts/unchecked-scripts.txt

find assets tests -name '*.js' | grep --invert-match --line-regexp --fixed-strings --file "$unchecked" |
    xargs node_modules/.bin/biome ci --error-on-warnings scripts/globals.d.ts

# tsc checks every file that a checked one imports, so it reads a copy in which the unchecked ones say that they are.
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -R assets scripts/globals.d.ts "$copy"
while read -r file; do
    { echo "// @ts-nocheck"; cat "$file"; } >"$copy/$file"
done <"$unchecked"
tsc=$PWD/node_modules/.bin/tsc
cd "$copy"
find assets -name '*.js' |
    xargs "$tsc" --allowJs --checkJs --strict --noEmit --target es2023 --module preserve --lib es2023,dom globals.d.ts
