#!/usr/bin/env bash
# Builds a Debian package in target/debian/, for this machine or for a target whose programs it can run.
# It needs cargo-deb: cargo install --locked cargo-deb
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --locked --release ${1:+--target "$1"}
game=target/${1:+$1/}release/mazewar
mkdir -p target/packaging
"$game" man > target/packaging/mazewar.1
for shell in bash fish zsh; do
  "$game" completions $shell > target/packaging/completions.$shell
done
scripts/licences.py --notices > target/packaging/THIRD-PARTY-LICENCES.txt
cargo deb --no-build --no-strip ${1:+--target "$1"}
