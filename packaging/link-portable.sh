#!/bin/sh
# link-portable.sh ARCHIVE TARGET SONAME OUTPUT: links a sealed archive into a shared library that
# needs only glibc 2.17, and has its own unwinder in place of libgcc_s. TARGET is Rust's name for it.
#
# A system's linker binds each function to the newest version that the system has. Zig's knows the
# versions of every glibc.
set -eu
archive=$1 architecture=${2%%-*} soname=$3 output=$4
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

echo '{ global: stickslip_*; STICKSLIP_*; local: *; };' >"$work/exports.map"
${ZIG:-zig} cc -target "$architecture-linux-gnu.2.17" -O2 -shared -o "$work/library.so" \
    -Wl,-soname,"$soname" -Wl,--version-script,"$work/exports.map" -Wl,-z,defs -Wl,--gc-sections \
    -Wl,--whole-archive "$archive" -Wl,--no-whole-archive -lunwind -lpthread -ldl -lm
"${BINUTILS_PREFIX:-}objcopy" --strip-debug "$work/library.so" "$output"
