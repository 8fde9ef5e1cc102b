#!/bin/sh
# check.sh DIRECTORY TRIPLE TOOLS NATIVE: runs programs that are built against the package in
# DIRECTORY, under emulation. The examples must print what they do with the installation in NATIVE.
set -eu
triple=$2 tools=$3 native=$4
tests=$(realpath "$(dirname "$0")/..")
cd "$1"
cmake -E tar xf stickslip-*
mv stickslip-*/ package

case $triple in
*-windows-*)
    system=Windows emulator=wine
    export WINEPREFIX="$PWD/wine" WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
    runtime=$(dirname "$("${tools}gfortran" -print-libgcc-file-name)")
    export WINEPATH="$PWD/package/bin;$runtime"
    trap 'wineserver --kill || true' EXIT
    wineboot --init
    "${tools}gcc" -Wall -Werror -shared "$tests/cross/process_prng.c" \
        -o wine/drive_c/windows/system32/bcryptprimitives.dll
    ;;
*)
    system=Linux emulator="qemu-${triple%%-*} -L /usr/${tools%-}"
    "$tests/consumer/check-versions.sh" package/lib/libstickslip.so
    ;;
esac

# build SOURCES DIRECTORY OPTION...
build() {
    sources=$1 directory=$2
    shift 2
    cmake -S "$sources" -B "$directory" --log-level=warning --no-warn-unused-cli "$@" >/dev/null
    cmake --build "$directory" >/dev/null
}

cross_build() {
    build "$@" -DCMAKE_SYSTEM_NAME=$system -DCMAKE_C_COMPILER="${tools}gcc" \
        -DCMAKE_CXX_COMPILER="${tools}g++" -DCMAKE_Fortran_COMPILER="${tools}gfortran" \
        -DCMAKE_PREFIX_PATH="$PWD/package"
}

# check_consumers PROGRAM...
check_consumers() {
    [ $# -gt 0 ]
    echo 'forces 2.000 1.000' >expected
    for program in "$@"; do
        echo "$triple: $program"
        $emulator "$program" >found
        "$PYTHON" "$tests/cross/compare.py" expected found
    done
}

build "$tests/cross" "$native/programs" -DCMAKE_PREFIX_PATH="$native"
cross_build "$tests/cross" programs
for program in programs/tests/*; do
    echo "$triple: $program"
    $emulator "$program"
done
for program in programs/examples/*; do
    echo "$triple: $program"
    "$native/${program%.exe}" >expected
    $emulator "$program" >found
    "$PYTHON" "$tests/cross/compare.py" expected found
done

cross_build "$tests/consumer" consumer
check_consumers $(find consumer -maxdepth 1 -type f -executable)

if [ $system = Windows ]; then
    "${tools}gcc" -Ipackage/include "$tests/consumer/main.c" package/lib/stickslip.dll.lib -o by_lib.exe
    "${tools}dlltool" -d package/lib/stickslip.def -l from_def.a
    "${tools}gcc" -Ipackage/include "$tests/consumer/main.c" from_def.a -o by_def.exe
    check_consumers by_lib.exe by_def.exe
    export WINEPATH="$CARGO_TARGET_DIR/$triple/release;$runtime"
fi

cross_build "$tests/consumer" from_source -DCHECKOUT="$tests/.." -DSTICKSLIP_RUST_TARGET="$triple" \
    -DSTICKSLIP_CARGO_TARGET_DIR="$CARGO_TARGET_DIR"
check_consumers $(find from_source -maxdepth 1 -type f -executable)
