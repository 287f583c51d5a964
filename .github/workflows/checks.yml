name: checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      # The public API is compared with that of the last release.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # As root, for the network namespaces.
      - run: sudo --preserve-env env "PATH=$PATH" .ci/run

  # Tests that need network namespaces, signals or a pseudo-terminal run only where those exist.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: cargo test --locked
