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
  # The tests, then the smoke test on two network namespaces, which need a privileged container.
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: node:20-bookworm
      options: --privileged --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$PWD"
      - run: bash .ci/run

  # The smoke test on two real nodes. The runner needs Node.js, Open MPI, and ssh to both.
  two-real-nodes:
    if: inputs.hostfile != ''
    runs-on: [self-hosted, cluster]
    timeout-minutes: 10
    env:
      HOSTFILE: ${{ inputs.hostfile }}
    steps:
      - uses: actions/checkout@v4
      - run: npm ci
      - run: scripts/smoke --hostfile "$HOSTFILE"
