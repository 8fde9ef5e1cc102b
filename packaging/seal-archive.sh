#!/bin/sh
# seal-archive.sh BUILT OUTPUT: writes a static library whose only global symbols are the interface,
# and beside it the one for Fortran without underscores. $BINUTILS_PREFIX names a cross toolchain.
#
# Cargo's archive also defines sqrt, fmod, the quadruple-precision helpers and Rust's own runtime.
# Those would replace the host's, or clash with another library written in Rust.
set -eu
built=$1 output=$2 gnu=${BINUTILS_PREFIX:-}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# archive OUTPUT OBJECT...
archive() {
    destination=$1
    shift
    rm -f "$work/new.a"
    "${gnu}ar" rcsD "$work/new.a" "$@"
    # An unchanged library keeps its date, so that its users are not linked again.
    cmp -s "$work/new.a" "$destination" || install -D -m 644 "$work/new.a" "$destination"
}

"${gnu}nm" -D --defined-only --format=posix "$built/libstickslip.so" | cut -d ' ' -f 1 >"$work/exports"
"${gnu}ld" -r --gc-sections --force-group-allocation $(sed 's/^/-u /' "$work/exports") \
    "$built/libstickslip.a" -o "$work/stickslip.o"
# The binary tools would read LLVM's bitcode in place of the symbol table.
"${gnu}objcopy" --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd \
    --keep-global-symbols="$work/exports" "$work/stickslip.o"
archive "$output" "$work/stickslip.o"

# Here the Fortran 77 subroutines take the bare names, and the C functions are hidden.
sed -n 's/^\(.*[^_]\)_$/\1/p' "$work/exports" >"$work/bare"
sed 's/.*/& c_&\n&_ &/' "$work/bare" >"$work/renames"
"${gnu}objcopy" --redefine-syms="$work/renames" "$work/stickslip.o" "$work/bare.o"
"${gnu}objcopy" --keep-global-symbols="$work/bare" "$work/bare.o"
# A caller of the C interface would reach those subroutines and crash. This fails its link instead.
"${gnu}as" -o "$work/refusal.o" <<'END'
.data
.globl stickslip_create
stickslip_create: .dc.a this_archive_is_only_for_callers_that_include_stickslip_inc
END
archive "${output%.a}_no_underscore.a" "$work/bare.o" "$work/refusal.o"
