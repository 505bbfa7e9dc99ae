PREFIX ?= /usr/local
# Debian's Python, which has the GDAL and QGIS bindings.
PYTHON ?= /usr/bin/python3
FUZZ_RUNS ?= 200000x
RACE_PACKAGES ?= ./...
# These integration tests build the project anew, or start a cluster.
DEPLOYMENT_TESTS = test_packages or test_slurm or git_url

GOLANGCI_LINT_VERSION = v2.15.0
GOLANGCI_LINT = $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/hsiclean/$(GOLANGCI_LINT_VERSION)/golangci-lint
PURE_PACKAGES = ./calibration ./cube ./srlrtr ./adaptive/... ./tiling ./quality ./pipeline ./internal/scene/... ./internal/numeric/kernel ./internal/numeric/stat
ARM_PACKAGES = ./internal/numeric/kernel ./srlrtr ./pipeline
WINDOWS_PACKAGES = ./internal/base/publish ./internal/numeric/kernel ./internal/raster/storage ./pipeline
# GDAL is loaded at run time, so the build needs only its headers, and this machine's will do.
FOR_WINDOWS = CGO_ENABLED=1 GOOS=windows GOARCH=amd64 CC=x86_64-w64-mingw32-gcc CGO_CPPFLAGS="$$(pkg-config --cflags gdal)"
SHARE = $(DESTDIR)$(PREFIX)/share
export PYTHONDONTWRITEBYTECODE = 1

.PHONY: build libraries demo install deb plugin test test-conda test-pure test-cross test-race guard-tools test-releases integration-tools test-integration test-deployment test-image lint fuzz bench clean
.PHONY: portable conda plugin-linux plugin-windows macos test-packages lint-packaging windows test-debian13 test-arm test-windows

build: libraries
	go build -trimpath -buildvcs=false -o bin/hsiclean ./cmd/hsiclean

libraries:
	@{ command -v cc && pkg-config --exists gdal openblas lapacke; } >/dev/null 2>&1 || \
		scripts/need gcc libc6-dev pkg-config libgdal-dev libopenblas-dev liblapacke-dev

demo: build
	bin/hsiclean demo

install: build
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(SHARE)/man/man1" "$(SHARE)/doc/hsiclean" \
		"$(SHARE)/bash-completion/completions" "$(SHARE)/zsh/site-functions" "$(SHARE)/fish/vendor_completions.d"
	install -m 755 bin/hsiclean "$(DESTDIR)$(PREFIX)/bin"
	bin/hsiclean manual man >"$(SHARE)/man/man1/hsiclean.1"
	bin/hsiclean manual bash >"$(SHARE)/bash-completion/completions/hsiclean"
	bin/hsiclean manual zsh >"$(SHARE)/zsh/site-functions/_hsiclean"
	bin/hsiclean manual fish >"$(SHARE)/fish/vendor_completions.d/hsiclean.fish"
	cp -R README.md LICENSE docs "$(SHARE)/doc/hsiclean"

deb:
	@scripts/need dpkg-dev
	packaging/build-deb

windows:
	@scripts/need gcc-mingw-w64-x86-64-win32 pkg-config libgdal-dev
	$(FOR_WINDOWS) go build -trimpath -buildvcs=false -o dist/hsiclean.exe ./cmd/hsiclean

# macOS's binaries are only compiled and linked here. The release workflow builds those that are run.
macos:
	@scripts/need pkg-config libgdal-dev
	packaging/cross-macos

plugin:
	@scripts/need zip
	packaging/build-plugin dist/hsiclean-qgis.zip

plugin-linux: portable
	@scripts/need zip
	packaging/build-plugin dist/hsiclean-qgis-linux.zip dist/portable/hsiclean dist/portable/NOTICES.txt

plugin-windows: windows
	@scripts/need zip python3
	mkdir -p dist/windows
	$(FOR_WINDOWS) $(PYTHON) python/building/notices.py dist/windows/NOTICES.txt
	packaging/build-plugin dist/hsiclean-qgis-windows.zip dist/hsiclean.exe dist/windows/NOTICES.txt

portable:
	packaging/build-portable

conda:
	packaging/build-conda

.PHONY: wheel-tools wheel
wheel-tools:
	@scripts/need gcc libc6-dev pkg-config libgdal-dev libopenblas-dev liblapacke-dev python3-pip python3-setuptools python3-wheel

# setuptools would pack whatever an earlier build left behind.
wheel: wheel-tools
	rm -rf build dist/hsiclean-*.whl
	$(PYTHON) -m pip wheel --quiet --no-index --no-deps --no-build-isolation --wheel-dir dist .
	rm -rf build python/hsiclean.egg-info

test: libraries
	go test ./...

# The array packages never meet GDAL, and their tests are the slowest.
test-conda: libraries
	scripts/with-conda-gdal go test $$(go list ./... | grep -Ev '^hsiclean/(adaptive|srlrtr|pipeline|quality|tiling|internal/(numeric|scene))')

test-pure:
	CGO_ENABLED=0 go test -short $(PURE_PACKAGES)

test-cross:
	CGO_ENABLED=0 GOARCH=arm64 go vet $(PURE_PACKAGES)
	CGO_ENABLED=0 GOOS=windows go vet $(PURE_PACKAGES) ./internal/base/...

test-race: libraries
	GORACE=atexit_sleep_ms=0 go test -race -short $(RACE_PACKAGES)

guard-tools:
	@scripts/need python3-pytest python3-numpy qgis python3-qgis qgis-providers

test-releases: build guard-tools
	$(PYTHON) -m pytest -q --tb=short -p no:cacheprovider guards

integration-tools:
	@scripts/need python3-pytest python3-gdal python3-scipy python3-h5py python3-netcdf4 python3-spectral python3-skimage python3-xarray mypy \
		qgis python3-qgis qgis-providers chromium chromium-driver python3-selenium git man-db

test-integration: build plugin wheel integration-tools
	$(PYTHON) -m pytest -q -rs -p no:cacheprovider integration -k "not ($(DEPLOYMENT_TESTS))"

test-deployment: build wheel integration-tools
	@scripts/need slurmctld slurmd slurm-client munge iproute2 dpkg-dev
	$(PYTHON) -m pytest -q -rs -p no:cacheprovider integration -k "$(DEPLOYMENT_TESTS)"

test-packages: build plugin plugin-linux conda integration-tools
	$(PYTHON) -m pytest -q -rs -p no:cacheprovider integration/packages/*.py

test-image:
	@scripts/need buildah debootstrap
	packaging/test-image

test-debian13:
	@scripts/need debootstrap
	packaging/in-debian13 make --keep-going test test-integration test-deployment

test-arm:
	@scripts/need gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	mkdir -p bin && aarch64-linux-gnu-gcc -static -o bin/first-call internal/format/lazygdal/testdata/first_call.c
	qemu-aarch64 bin/first-call
	CGO_ENABLED=1 GOARCH=arm64 CC=aarch64-linux-gnu-gcc \
		go test -short -tags gonum -exec 'qemu-aarch64 -L /usr/aarch64-linux-gnu' $(ARM_PACKAGES)

test-windows: build plugin-windows
	@scripts/need wine wine64 procps python3-pytest python3-gdal
	$(FOR_WINDOWS) integration/wine/run go test -short -trimpath -exec wine $(WINDOWS_PACKAGES)
	integration/wine/run $(PYTHON) -m pytest -q -p no:cacheprovider integration/wine/commands.py

$(GOLANGCI_LINT):
	GOBIN=$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

# No -trimpath here: it shares compiled packages between checkouts, and the linters would open another checkout's cgo files.
lint: libraries $(GOLANGCI_LINT)
	@scripts/need flake8 mypy python3-numpy
	go vet ./...
	$(GOLANGCI_LINT) run
	$(PYTHON) -m flake8 qgis integration bench guards python packaging setup.py
	$(PYTHON) -m mypy qgis/hsiclean bench guards
	$(PYTHON) -m mypy --enable-incomplete-feature=Unpack python/hsiclean python/building packaging

lint-packaging:
	tools=$$(scripts/conda-env linters actionlint shellcheck)/bin && PATH="$$tools:$$PATH" && \
		actionlint .github/workflows/*.yml && shellcheck packaging/build-* packaging/cross-macos packaging/in-builder scripts/conda-env

fuzz:
	for package in envi hyperion matfile bandlist spectral npy dlr; do go test ./internal/format/$$package -run '^$$' -fuzz Fuzz -fuzztime $(FUZZ_RUNS) || exit; done
	go test ./calibration -run '^$$' -fuzz Fuzz -fuzztime $(FUZZ_RUNS)

bench: build
	@scripts/need python3-gdal python3-scipy python3-spectral python3-h5py python3-netcdf4 gdal-bin time
	$(PYTHON) bench/run.py $(PARTS)

clean:
	rm -rf bin dist hsiclean-demo

-include python/python.mk
