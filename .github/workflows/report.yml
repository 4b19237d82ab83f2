name: report

on:
  push:
    branches: [main]
  pull_request:
  schedule: # GitHub stops these after 60 days without activity, and does not run them in a fork
    - cron: "17 5 3 * *" # monthly, with fresh data
    - cron: "41 5 * * 1,4" # twice a week, only to keep the cache
  workflow_dispatch:
    inputs:
      scale:
        description: How much to compute
        type: choice
        options: [quick, paper]
        default: quick

permissions:
  contents: read

jobs:
  test:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      matrix:
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements*.lock
      - run: .ci/run

  smoke:
    if: github.event_name != 'schedule'
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-latest, ubuntu-24.04-arm]
    env:
      QUANTAVG_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements*.lock
      - if: runner.os == 'macOS'
        run: brew install cbc
      - run: make smoke

  conda:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash -el {0}
    env:
      QUANTAVG_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: conda-incubator/setup-miniconda@v4
        with:
          miniforge-version: latest
          environment-file: environment.yml
          activate-environment: quantavg
      - run: pip install --no-deps -e . && quantavg run --scale smoke

  # GitHub drops a cache that has not been read for seven days, and the monthly run would then fit everything again.
  keep-cache:
    if: github.event.schedule == '41 5 * * 1,4'
    runs-on: ubuntu-latest
    timeout-minutes: 10
    strategy:
      matrix:
        scale: [quick, paper]
    steps:
      - uses: actions/cache/restore@v5
        with:
          path: |
            data/raw
            results/shards
            results/*/completed.json
          key: results-${{ matrix.scale }}-${{ github.run_id }}
          restore-keys: results-${{ matrix.scale }}-

  report:
    if: github.event.schedule != '41 5 * * 1,4'
    runs-on: ubuntu-latest
    timeout-minutes: 340
    env:
      SCALE: ${{ inputs.scale || 'quick' }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements*.lock
      - name: Install TeX
        run: |
          sudo apt-get update -qq
          sudo apt-get install -qq --no-install-recommends texlive-latex-recommended texlive-fonts-recommended lmodern
      # Shards are named by their contents, so those of any earlier run are safe to restore.
      - uses: actions/cache/restore@v5
        with:
          path: |
            data/raw
            results/shards
            results/*/completed.json
          key: results-${{ env.SCALE }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: results-${{ env.SCALE }}-
      - name: Build the report
        timeout-minutes: 320 # less than the job's, so that the cache is still saved
        env:
          FRED_API_KEY: ${{ secrets.FRED_API_KEY }}
          REFRESH: ${{ github.event_name == 'schedule' && '--refresh' || '' }}
        shell: bash # with pipefail
        run: make ARGS="--scale $SCALE --config-file .github/real-data.yaml $REFRESH" 2>&1 | tee run.log
      - uses: actions/cache/save@v5
        if: always()
        with:
          path: |
            data/raw
            results/shards
            results/*/completed.json
          key: results-${{ env.SCALE }}-${{ github.run_id }}-${{ github.run_attempt }}
      - uses: actions/upload-artifact@v6
        with:
          name: report-${{ env.SCALE }}
          if-no-files-found: error
          path: |
            reports/${{ env.SCALE }}/report.html
            reports/${{ env.SCALE }}/report.pdf
            reports/${{ env.SCALE }}/*.csv
            reports/${{ env.SCALE }}/tables/*.csv
            reports/${{ env.SCALE }}/changes.md
      - name: Say what changed, and fail if the refresh did
        if: ${{ !cancelled() }}
        run: bash .github/summary.sh run.log "reports/$SCALE" >> "$GITHUB_STEP_SUMMARY"
