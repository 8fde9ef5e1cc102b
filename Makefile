# make           the libraries, in target/release
# make demo      solves a steel brick with Coulomb friction, from C
# make test      the linters, then every test
# make install   PREFIX=/usr/local LIBDIR=$(PREFIX)/lib DESTDIR=
# make dist      a tarball that needs no Rust, in build/
# make cross     packages for aarch64 Linux and for Windows, tested under emulation
# make header    refreshes include/stickslip.h after a change in src/ffi
# make paper     the tables and figures of docs/paper.md

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR
RELEASE := $(abspath $(CARGO_TARGET_DIR))/release
BUILD := build
LINK := -L$(RELEASE) -Wl,-rpath,$(RELEASE) -lstickslip

DEMO_SOURCES := $(wildcard c_examples/brick/*.c c_examples/fem/*.c)
DEMO_ARGS := 12 coulomb 0.4

# Fragments add to these two: Debian packages, and crates that are linted with the library.
TEST_PACKAGES := g++ gfortran binutils valgrind cmake pkg-config git libfftw3-dev strace flang-22
OTHER_CRATES := packaging/gemm/Cargo.toml $(wildcard benches/Cargo.toml benches/*/Cargo.toml)

# A rule that runs Python depends on $(PYTHON_TOOLS).
VENV := $(BUILD)/venv
PYTHON := $(VENV)/bin/python
PYTHON_TOOLS := $(VENV)/ready
PYTHON_SOURCES = $(shell find . \( -name target -o -name build -o -name '.?*' \) -prune -o -name '*.py' -print)

.PHONY: all library demo test lint header packages clean
all: library

# Two runs of apt or cargo would only wait for each other.
.NOTPARALLEL:

include $(filter-out $(BUILD)/%,$(wildcard *.mk */*.mk))

library:
	$(CARGO) build --release --locked

demo: library
	@mkdir -p $(BUILD)
	$(CC) -O3 -Iinclude $(DEMO_SOURCES) $(LINK) -lm -o $(BUILD)/brick
	cd $(BUILD) && ./brick $(DEMO_ARGS)

test: lint
	$(CARGO) test --locked --lib
	$(CARGO) test --release --locked --no-fail-fast

lint: packages $(PYTHON_TOOLS)
	@($(CARGO) fmt --version && $(CARGO) clippy --version) >/dev/null 2>&1 || rustup component add rustfmt clippy
	set -e; for manifest in Cargo.toml $(OTHER_CRATES); do \
	    $(CARGO) fmt --manifest-path $$manifest --check; \
	    $(CARGO) clippy --manifest-path $$manifest --release --locked --all-targets -- -D warnings; \
	done
	$(PYTHON) -m ruff check --no-cache $(PYTHON_SOURCES)
	$(PYTHON) -m ruff format --no-cache --check $(PYTHON_SOURCES)
	$(PYTHON) -m mypy --strict --cache-dir $(BUILD)/mypy $(filter-out ./tests/%,$(PYTHON_SOURCES))

header: library
	cp $(RELEASE)/stickslip.h include/stickslip.h

packages:
	@scripts/install-packages.sh $(TEST_PACKAGES)

$(PYTHON_TOOLS): scripts/requirements.txt
	@python3 -c 'import ensurepip' 2>/dev/null || scripts/install-packages.sh python3 python3-venv
	python3 -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --requirement $<
	@touch $@

clean:
	$(CARGO) clean
	rm -rf $(BUILD)
