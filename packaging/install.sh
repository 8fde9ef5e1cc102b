#!/bin/sh
# install.sh BUILT VERSION DESTDIR PREFIX LIBDIR, from the top of the checkout. See install.mk.
set -eu
built=$1 version=$2 destdir=$3
prefix=$(realpath -ms "$4")
libdir=$(realpath -ms "$5")
major=${version%%.*}
lib=$destdir$libdir
umask 022

# fill TEMPLATE DIRECTORY
fill() {
    install -d "$2"
    sed -e "s|@VERSION@|$version|" \
        -e "s|@PREFIX@|$(printf %s "$prefix" | sed 's/[&|]/\\&/g; s/ /\\\\ /g')|" \
        -e "s|@PREFIX_TO_LIBDIR@|$(realpath -ms --relative-to="$prefix" "$libdir")|" \
        -e "s|@LIBDIR_TO_PREFIX@|$(realpath -ms --relative-to="$libdir" "$prefix")|" \
        "packaging/$1.in" >"$2/$1"
}

fill stickslip.pc "$lib/pkgconfig"
if [ -f "$built/stickslip.dll" ]; then
    packaging/install-dll.sh "$built" "$destdir$prefix/bin" "$lib"
    sed -i '/^static_libs/d; /^Libs.private/d; s/ -lpthread.*//' "$lib/pkgconfig/stickslip.pc"
else
    install -D -m 755 "$built/libstickslip.so" "$lib/libstickslip.so.$version"
    ln -sf "libstickslip.so.$version" "$lib/libstickslip.so.$major"
    ln -sf "libstickslip.so.$major" "$lib/libstickslip.so"
    packaging/seal-archive.sh "$built" "$lib/libstickslip.a"
fi
install -D -m 644 -t "$destdir$prefix/include" include/*
install -D -m 644 -t "$destdir$prefix/share/doc/stickslip" LICENSE

fill stickslip-config.cmake "$lib/cmake/stickslip"
fill stickslip-config-version.cmake "$lib/cmake/stickslip"
install -m 644 packaging/stickslip-targets.cmake "$lib/cmake/stickslip"
echo "Installed stickslip $version under $destdir$prefix"
