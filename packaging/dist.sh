#!/bin/sh
# dist.sh BUILT VERSION DIRECTORY NAME, from the top of the checkout. See install.mk.
set -eu
built=$1 version=$2 directory=$3 name=$4
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
top=$stage/$name
doc=$top/share/doc/stickslip

packaging/install.sh "$built" "$version" "" "$top" "$top/lib" >/dev/null
# The tarball works wherever it is unpacked.
sed -i 's|^prefix=.*|prefix=${pcfiledir}/../..|' "$top/lib/pkgconfig/stickslip.pc"

for item in README.md docs c_examples fortran_examples; do
    [ ! -e "$item" ] || cp -R "$item" "$doc"
done
packaging/third-party-notices.sh >"$doc/THIRD-PARTY-NOTICES.txt"
# A Rust installed without its documentation lacks this file; the notices cover that case.
standard_library=$(rustc --print sysroot)/share/doc/rust/COPYRIGHT-library.html
[ ! -f "$standard_library" ] || cp "$standard_library" "$doc/RUST-STANDARD-LIBRARY.html"

mkdir -p "$directory"
tar -czf "$directory/$name.tar.gz" --owner=0 --group=0 --sort=name -C "$stage" "$name"
echo "Made $directory/$name.tar.gz"
