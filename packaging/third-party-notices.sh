#!/bin/sh
# third-party-notices.sh TARGET: prints the licences of the code that is compiled into the libraries.
set -eu
cargo=${CARGO:-cargo}
target=$1
crates=$($cargo tree --locked --package stickslip --target "$target" \
    --edges normal,no-proc-macro --prefix none --format '{p} {l}')
metadata=$($cargo metadata --locked --format-version 1 --filter-platform "$target")

heading() {
    printf '\n%s\n%s\n\n' "================================================================" "$1"
}

mit_terms() {
    sed -n '/^Permission/,$p' LICENSE
}

echo "The stickslip libraries contain the software below, unchanged."
echo "The source of each crate is at https://crates.io/crates/NAME/VERSION."
heading "The Rust standard library (MIT OR Apache-2.0)"
printf 'Copyright (c) The Rust Project Contributors\n\n'
mit_terms

case $target in
*-windows-*)
    heading "The MinGW-w64 runtime"
    cat /usr/share/doc/mingw-w64-common/copyright
    ;;
*)
    zig_library=$(${ZIG:-zig} env | sed -n 's/.*lib_dir"\{0,1\} *[=:] "\(.*\)",/\1/p')
    heading "LLVM's libunwind (Apache-2.0 WITH LLVM-exception), in the shared library"
    cat "$zig_library/libunwind/LICENSE.TXT"
    ;;
esac

# A crate that is listed with a path is our own.
echo "$crates" | sed '\| (/|d; s/ (\*)$//' | sort -u | while read -r name version licence; do
    release=$name-${version#v}
    manifest=$(printf %s "$metadata" | grep -o "\"[^\"]*/$release/Cargo.toml\"" | tr -d '"' | head -n 1)
    [ -f "$manifest" ] || { echo "cannot find the source of $release" >&2; exit 1; }
    source=${manifest%/*}
    heading "$name $version ($licence)"
    if ! ls "$source" | grep -qi '^licen[cs]e'; then
        # Some crates name their licence and ship no text of it.
        case $licence in
        *MIT*) ;;
        *) echo "$release ships no text of its licence, $licence" >&2; exit 1 ;;
        esac
        authors=$(sed -n '/^authors = /{:more /]/!{N;b more}; p}' "$manifest" | tr -d '\n"[]')
        printf 'Copyright (c) the authors of %s%s\n\n' "$name" "${authors:+:${authors#authors =}}"
        mit_terms
    fi
    for file in "$source"/LICEN[CS]E* "$source"/COPYING* "$source"/COPYRIGHT* "$source"/NOTICE*; do
        [ -f "$file" ] || continue
        printf '\n---- %s\n\n' "${file##*/}"
        cat "$file"
    done
done
