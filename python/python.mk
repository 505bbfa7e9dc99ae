# python/tests run on the installed wheel: with Debian's NumPy, xarray and dask, and with conda-forge's current ones.
PYTHON_CONDA_PACKAGES = python pip pytest numpy xarray dask-core distributed zarr netcdf4 nbclient ipykernel matplotlib-base
# Options for pytest, such as -k dask.
PYTHON_TESTS ?=

# The argument is a Python.
test-wheel-with = folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
	$(1) -m pip install --quiet --no-index --no-deps --root-user-action=ignore --target "$$folder" dist/hsiclean-*.whl && \
	PYTHONPATH="$$folder" $(1) -m pytest -q -rs -p no:cacheprovider python/tests $(PYTHON_TESTS)

.PHONY: test-python test-python-conda

test-python: wheel
	@scripts/need python3-pytest python3-xarray python3-dask python3-netcdf4
	$(call test-wheel-with,$(PYTHON))

test-python-conda: wheel
	prefix=$$(scripts/conda-env python $(PYTHON_CONDA_PACKAGES)) && $(call test-wheel-with,"$$prefix/bin/python")
