#!/bin/sh
# install-dll.sh BUILT BINDIR LIBDIR: a MinGW build's DLL, its .def file and its import libraries.
set -eu
built=$1 bin=$2 lib=$3 gnu=${BINUTILS_PREFIX:-}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

install -d "$bin" "$lib"
"${gnu}objcopy" --strip-debug "$built/stickslip.dll" "$bin/stickslip.dll"
install -m 644 "$built/libstickslip.dll.a" "$lib"

heading='LIBRARY stickslip.dll\nEXPORTS\n'
"${gnu}nm" --defined-only --format=posix "$built/libstickslip.dll.a" |
    sed -n 's/^__imp_\(stickslip_[^ ]*\) .*/\1/Ip' | LC_ALL=C sort >"$work/exports"
{ printf "$heading"; cat "$work/exports"; } >"$lib/stickslip.def"
# In Microsoft's format, under the name that cargo gives it.
${ZIG:-zig} dlltool -m i386:x86-64 -d "$lib/stickslip.def" -l "$lib/stickslip.dll.lib"

# For Fortran without underscores: each bare name imports the Fortran 77 subroutine.
{ printf "$heading"; sed -n 's/^\(.*[^_]\)_$/\1 == &/p' "$work/exports"; } >"$work/bare.def"
"${gnu}dlltool" -t "$work/bare" -d "$work/bare.def" -l "$lib/libstickslip_no_underscore.a"
