name: tests
on: [push, pull_request]
permissions:
  contents: read
jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install -e ".[dev]"
      - run: ruff check .
      - run: mypy
      - run: pytest
      - run: python -m pip install --target "${{ runner.temp }}/old-duckdb" duckdb==1.2.0
      - run: pytest -m thorough
        env:
          YEARCLASS_OLD_DUCKDB: ${{ runner.temp }}/old-duckdb
          CI: ""  # so that the browser tests skip where there is no chromium
