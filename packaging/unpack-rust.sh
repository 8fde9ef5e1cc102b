#!/bin/sh
# unpack-rust.sh DIRECTORY: Debian's Rust with the source of its standard library, which can then be
# built for any target. Unpacked and not installed, so that it replaces nobody's toolchain.
set -eu
directory=$(realpath -m "$1")
scripts=$(realpath "$(dirname "$0")/../scripts")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# apt downloads as a user of its own.
chmod 777 "$work"
cd "$work"

# dependency PACKAGE PATTERN
dependency() {
    apt-cache depends "$1" | sed -n "s/^ *Depends: \($2\)$/\1/p" | grep .
}

# Only root can refresh the lists, and they may be fresh enough.
apt-get update -qq || true
runtime=$(dependency libstd-rust-web-dev 'libstd-rust-web-[0-9.]*')
llvm=$(dependency "$runtime" 'libllvm[0-9]*')
"$scripts/install-packages.sh" "$llvm"
apt-get download -qq rustc-web rust-web-src libstd-rust-web-dev "$runtime"
rm -rf "$directory"
mkdir -p "$directory"
for package in *.deb; do
    dpkg-deb --extract "$package" "$directory"
done

cat >"$directory/rustc" <<'END'
#!/bin/sh
usr=$(dirname "$0")/usr
LD_LIBRARY_PATH=$usr/lib/$(uname -m)-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} exec "$usr/bin/rustc" "$@"
END
chmod +x "$directory/rustc"

# rustc links these two into every MinGW library, and cargo's build of the standard library omits them.
windows=x86_64-pc-windows-gnu
objects=$directory/usr/lib/rustlib/$windows/lib
mkdir -p "$objects"
for name in rsbegin rsend; do
    RUSTC_BOOTSTRAP=1 "$directory/rustc" --target $windows --emit obj -o "$objects/$name.o" \
        "$directory/usr/lib/rustlib/src/rust/library/rtstartup/$name.rs"
done
touch "$directory/ready"
