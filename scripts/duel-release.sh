#!/usr/bin/env bash
# Builds a release from git history and plays it against this checkout, on loopback: each founds in
# turn, in both protocols. The default is release 0.1.
set -euo pipefail
cd "$(dirname "$0")/.."

commit=${1:-9ec37e9}
old=target/release-$commit
if [ ! -d "$old" ]; then
  mkdir -p "$old.new"
  git archive "$commit" | tar -x -C "$old.new"
  mv "$old.new" "$old"
fi
cargo build --locked --manifest-path "$old/Cargo.toml" --target-dir "$old/target"
cargo build --locked
scripts/duel.py target/debug/mazewar "$old/target/debug/mazewar"
