name: CI

on:
  push:
  pull_request:
  workflow_dispatch:
    inputs:
      hostfile:
        description: A host file on the self-hosted runner that names two real nodes
        required: false

permissions:
  contents: read

jobs:
  # The parts of .ci/run, side by side. Network namespaces and the second root need a privileged container.
  test:
    strategy:
      fail-fast: false
      matrix:
        part: [test smoke, test-debian13]
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: node:20-bookworm
      options: --privileged --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - uses: mamba-org/setup-micromamba@v2
      - run: bash .ci/run ${{ matrix.part }}

  # Types, lint and the tests that need no MPI, which answer first.
  quick:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: scripts/test --quick

  # One file for clusters. setup-node installs the build from nodejs.org, which runs on glibc 2.28.
  executable:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: scripts/build-executable smpitune
      - uses: actions/upload-artifact@v4
        with:
          name: smpitune-linux-x64
          path: smpitune

  # The manual's check of two real nodes, against a baseline that the runner keeps.
  # The runner needs Node.js, Open MPI, and ssh to both.
  two-real-nodes:
    if: inputs.hostfile != ''
    runs-on: [self-hosted, cluster]
    timeout-minutes: 10
    env:
      HOSTFILE: ${{ inputs.hostfile }}
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - run: SMPITUNE_BASELINES=~/smpitune-baselines scripts/smoke --hostfile "$HOSTFILE"
