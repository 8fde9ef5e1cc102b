PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST_NAME := stickslip-$(VERSION)-linux-$(shell uname -m)
DIST_DIR ?= $(BUILD)

# Where the built libraries are taken from.
BUILT ?= $(RELEASE)

# The tarball's linker comes with Python's tools, unless ZIG names another.
ifndef ZIG
ZIG := $(abspath $(PYTHON)) -m ziglang
ZIG_INSTALLED := $(PYTHON_TOOLS)
endif
DIST := CARGO="$(CARGO)" ZIG="$(ZIG)" packaging/dist.sh

.PHONY: install dist

# A rule on the file, so that `sudo make install` after `make` needs no cargo.
$(RELEASE)/libstickslip.so: Cargo.toml build.rs $(shell find src packaging -name '*.rs')
	$(MAKE) library
	@touch $@

install: $(BUILT)/libstickslip.so
	packaging/install.sh "$(BUILT)" $(VERSION) "$(DESTDIR)" "$(PREFIX)" "$(LIBDIR)"

dist: $(BUILT)/libstickslip.so $(ZIG_INSTALLED)
	$(DIST) "$(BUILT)" $(VERSION) "$(DIST_DIR)" $(DIST_NAME) $$(rustc --print host-tuple)
