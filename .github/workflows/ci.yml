name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions: {}

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  linux:
    name: Everything, on Debian
    runs-on: ubuntu-24.04
    # The scripts install Debian's packages. The tests use strace and a network namespace.
    container:
      image: rust:1.95-bookworm
      options: --init --cap-add SYS_ADMIN --cap-add NET_ADMIN --cap-add SYS_PTRACE
    timeout-minutes: 90
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          # The promises are checked against old commits.
          fetch-depth: 0
          persist-credentials: false
      - name: Trust the checkout, which belongs to another user
        run: git config --global --add safe.directory '*'
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  # The tests that .ci/platforms runs under emulators.
  reader:
    name: The reader and the frozen files, on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - name: Keep the line ends
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Install Rust
        run: rustup toolchain install 1.95 --profile minimal --no-self-update && rustup default 1.95
      - run: "cargo test --locked --lib reader::"
      - run: cargo test --locked --no-fail-fast --test frozen --test format --test reader
      - if: runner.os != 'Windows'
        run: cargo test --locked --test damage
      # On Windows, looking up FKS_CPU allocates once.
      - if: runner.os == 'Windows'
        run: cargo test --locked --no-fail-fast --test damage --test windows -- --skip allocate_nothing
