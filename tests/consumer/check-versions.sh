#!/bin/sh
# check-versions.sh LIBRARY: fails unless glibc 2.17 has all that the shared library needs.
set -eu
status=0

# refuse WHAT LIST
refuse() {
    [ -z "$2" ] || { echo "$1:" $2 >&2; status=1; }
}

needed=$(readelf -dW "$1" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p')
imports=$(readelf --dyn-syms -W "$1" | awk '$7 == "UND" && $8 != "" { print $5, $8 }')
echo "$imports" | grep -q ' memcpy@GLIBC_' || refuse "Not taken from glibc" memcpy

refuse "Libraries outside glibc" "$(echo "$needed" | grep -Ev '^(lib(c|m|dl|pthread)\.so|ld-linux)')"
refuse "Symbols of a later version" "$(echo "$imports" | grep @ | grep -Ev '@GLIBC_2\.([0-9]|1[0-7])(\.|$)')"
# The library does without a weak one where it is missing.
refuse "Symbols of no version" "$(echo "$imports" | grep -v -e @ -e ^WEAK)"
exit $status
