#!/bin/sh
# dist.sh BUILT VERSION DIRECTORY NAME TARGET, from the top of the checkout. See install.mk.
set -eu
built=$1 version=$2 directory=$3 name=$4 target=$5
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
top=$stage/$name
doc=$top/share/doc/stickslip

packaging/install.sh "$built" "$version" "" "$top" "$top/lib" >/dev/null
# The package works wherever it is unpacked.
sed -i 's|^prefix=.*|prefix=${pcfiledir}/../..|' "$top/lib/pkgconfig/stickslip.pc"

for item in README.md CONTRIBUTING.md docs c_examples fortran_examples; do
    [ ! -e "$item" ] || cp -R "$item" "$doc"
done
packaging/third-party-notices.sh "$target" >"$doc/THIRD-PARTY-NOTICES.txt"
# A Rust installed without its documentation lacks this file; the notices cover that case.
standard_library=$(${RUSTC:-rustc} --print sysroot)/share/doc/rust/COPYRIGHT-library.html
[ ! -f "$standard_library" ] || cp "$standard_library" "$doc/RUST-STANDARD-LIBRARY.html"

case $target in
*-windows-*)
    package=$name.zip
    (cd "$stage" && zip -qr "$package" "$name")
    ;;
*)
    package=$name.tar.gz
    packaging/link-portable.sh "$top/lib/libstickslip.a" "$target" "libstickslip.so.${version%%.*}" \
        "$top/lib/libstickslip.so.$version"
    tar -czf "$stage/$package" --owner=0 --group=0 --sort=name -C "$stage" "$name"
    ;;
esac
install -D -m 644 "$stage/$package" "$directory/$package"
echo "Made $directory/$package"
