# Builds the packages, and uses each wheel on its own system. It publishes nothing: they are the run's artifacts.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash -el {0}

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: mamba-org/setup-micromamba@v2
      - run: make test lint-packaging
      - run: make plugin plugin-linux plugin-windows conda
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-ubuntu-24.04
          path: dist/portable/*.whl
      - uses: actions/upload-artifact@v4
        with:
          name: plugins-and-conda
          path: |
            dist/*.zip
            dist/conda

  macos-and-windows:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    env:
      MACOSX_DEPLOYMENT_TARGET: "12.0"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      # The C compiler is the runner's: Xcode's, or mingw-w64.
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: build
          create-args: -c conda-forge python pip libgdal-core pkg-config
      - if: runner.os == 'Windows'
        run: echo "CGO_CPPFLAGS=-I$(cygpath -m "$CONDA_PREFIX")/Library/include" >>"$GITHUB_ENV"
      - run: go test -short -tags gonum ./internal/numeric/... ./internal/base/... ./pipeline
      - run: python -m pip wheel --no-deps --wheel-dir dist .
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl

  use:
    needs: [linux, macos-and-windows]
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          sparse-checkout: packaging
      - uses: actions/download-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist
      - uses: mamba-org/setup-micromamba@v2
        with:
          environment-name: use
          create-args: -c conda-forge python pip numpy libgdal-core libgdal-hdf5 libgdal-netcdf
      - run: python -m pip install --no-index dist/*.whl
      - run: python "$GITHUB_WORKSPACE/packaging/use_package.py"
        working-directory: ${{ runner.temp }}
