#!/bin/sh
# seal-archive.sh BUILT OUTPUT: writes a static library whose only global symbols are the interface.
#
# Cargo's archive also defines sqrt, fmod, the quadruple-precision helpers and Rust's own runtime.
# Those would replace the host's, or clash with another library written in Rust.
set -eu
built=$1 output=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

nm -D --defined-only --format=posix "$built/libstickslip.so" | cut -d ' ' -f 1 >"$work/exports"
ld -r --gc-sections --force-group-allocation $(sed 's/^/-u /' "$work/exports") \
    "$built/libstickslip.a" -o "$work/stickslip.o"
# The binary tools would read LLVM's bitcode in place of the symbol table.
objcopy --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd \
    --keep-global-symbols="$work/exports" "$work/stickslip.o"
ar rcsD "$work/sealed.a" "$work/stickslip.o"
# An unchanged library keeps its date, so that its users are not linked again.
cmp -s "$work/sealed.a" "$output" || install -D -m 644 "$work/sealed.a" "$output"
