# make cross   builds, packs and tests the libraries for aarch64 Linux and for Windows, on x86-64 Debian

CROSS := $(abspath $(BUILD))/cross
CROSS_RUST := $(CROSS)/rust/ready

cross-aarch64: TRIPLE := aarch64-unknown-linux-gnu
cross-aarch64: PLATFORM := linux-aarch64
cross-aarch64: TOOLS := aarch64-linux-gnu-
cross-aarch64: PACKAGES := qemu-user libc6-dev-arm64-cross $(addsuffix -aarch64-linux-gnu,g++ gfortran)

cross-windows: TRIPLE := x86_64-pc-windows-gnu
cross-windows: PLATFORM := windows-x86_64
cross-windows: TOOLS := x86_64-w64-mingw32-
cross-windows: PACKAGES := wine wine64 zip $(addsuffix -mingw-w64-x86-64-win32,g++ gfortran)

# Debian has no standard library for these targets, so cargo builds one.
CROSS_ENVIRONMENT = RUSTC=$(CROSS)/rust/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind \
    CARGO_TARGET_DIR=$(CROSS)/target CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc

.PHONY: cross cross-aarch64 cross-windows
cross: cross-aarch64 cross-windows

# Packs in DIST_DIR only what has passed.
cross-aarch64 cross-windows: library $(CROSS_RUST) $(PYTHON_TOOLS)
	@scripts/install-packages.sh cmake gfortran $(PACKAGES)
	$(CROSS_ENVIRONMENT) $(CARGO) build --release --locked --target $(TRIPLE)
	rm -rf $(CROSS)/$(PLATFORM)
	BINUTILS_PREFIX=$(TOOLS) $(DIST) $(CROSS)/target/$(TRIPLE)/release $(VERSION) $(CROSS)/$(PLATFORM) \
	    stickslip-$(VERSION)-$(PLATFORM) $(TRIPLE)
	packaging/install.sh $(RELEASE) $(VERSION) "" $(CROSS)/native $(CROSS)/native/lib
	$(CROSS_ENVIRONMENT) PYTHON=$(abspath $(PYTHON)) \
	    tests/cross/check.sh $(CROSS)/$(PLATFORM) $(TRIPLE) $(TOOLS) $(CROSS)/native
	install -D -m 644 -t "$(DIST_DIR)" $(CROSS)/$(PLATFORM)/stickslip-$(VERSION)-$(PLATFORM).*

$(CROSS_RUST): packaging/unpack-rust.sh
	packaging/unpack-rust.sh $(@D)
