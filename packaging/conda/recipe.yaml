context:
  version: "0.3.0"

package:
  name: hsiclean
  version: ${{ version }}

# For conda-forge, put the release's url and sha256 here.
source:
  path: ../..

build:
  number: 0
  python:
    # The library is called through ctypes, so one package serves every Python.
    version_independent: true
  script:
    content:
      - if: win
        then: set "CGO_CPPFLAGS=-I%LIBRARY_INC:\=/%"
      - ${{ PYTHON }} -m pip install . --no-deps --no-build-isolation -vv
      # The program takes the place of the console script, so that the command starts no Python.
      - if: unix
        then:
          - mv "${SP_DIR}/hsiclean/_bin/hsiclean" "${PREFIX}/bin/hsiclean"
          - rmdir "${SP_DIR}/hsiclean/_bin"
          - cp "${SP_DIR}/hsiclean/NOTICES.txt" .
        else:
          - del "%SCRIPTS%\hsiclean.exe"
          - move "%SP_DIR%\hsiclean\_bin\hsiclean.exe" "%LIBRARY_BIN%"
          - copy "%SP_DIR%\hsiclean\NOTICES.txt" .

requirements:
  build:
    - ${{ compiler('go-cgo') }}
    - if: unix
      then:
        - ${{ compiler('c') }}
        - ${{ stdlib('c') }}
        - pkg-config
      else:
        - ${{ compiler('m2w64_c') }}
        - ${{ stdlib('m2w64_c') }}
  host:
    - python ${{ python_min }}.*
    - pip
    - setuptools >=66
    - wheel
    # Only its headers. The program loads GDAL when it runs, and takes any release.
    - libgdal-core
    # It is linked statically and hidden, because hsiclean sets it to one thread, which NumPy's must not follow.
    - if: linux
      then: openblas * *pthreads*
  run:
    - python >=${{ python_min }}
    - numpy >=1.22
    - libgdal-core
    # The drivers of the sensors' products.
    - libgdal-hdf4
    - libgdal-hdf5
    - libgdal-netcdf
    - libgdal-jp2openjpeg
  run_constraints:
    # An older one has a library of its own, which may overwrite the one that GDAL needs.
    - sqlite >=3.40
  ignore_run_exports:
    from_package:
      - libgdal-core
      - openblas
      - python

tests:
  - python:
      imports:
        - hsiclean
      pip_check: true
  - script:
      - hsiclean --version
      # It must take the environment's GDAL, not the system's.
      - if: linux
        then: test "$(hsiclean --version)" = "$(HSICLEAN_GDAL="${PREFIX}/lib/libgdal.so" hsiclean --version)"
      - hsiclean demo
      - hsiclean convert hsiclean-demo/denoised.tif denoised.nc
      - hsiclean info denoised.nc
      - python -c "import hsiclean, numpy; hsiclean.denoise(numpy.random.default_rng(0).normal(size=(32, 32, 16)))"

about:
  summary: Removes noise, impulses, dead lines and stripes from hyperspectral rasters
  description: |
    hsiclean is a command and a Python library. It opens ENVI, GeoTIFF, HDF5, netCDF and the products of
    imaging spectrometers as they come, and keeps their georeferencing and band metadata.
  license: MIT
  license_file:
    - LICENSE
    # Go, its modules and OpenBLAS, gathered by the build.
    - NOTICES.txt
  # conda-forge requires homepage here, and extra.recipe-maintainers. The project has no public address yet.
