#!/bin/sh
# Builds the programs beside this file by pkg-config, into the directory $1.
set -eu
sources=$(realpath "$(dirname "$0")")
mkdir "$1"
cd "$1"

flags="-Wall -Werror $(pkg-config --cflags stickslip)"
shared="$(pkg-config --libs stickslip) -Wl,-rpath,$(pkg-config --variable=libdir stickslip)"
static=$(pkg-config --variable=static_libs stickslip)
gfortran $flags -c "$(pkg-config --variable=fortran_module stickslip)"

# programs NAME COMPILER SOURCE [OBJECT]
programs() {
    $2 $flags -c "$sources/$3" -o "$1.o"
    $2 "$1.o" ${4:-} $shared -o "$1_shared"
    $2 "$1.o" ${4:-} $static -o "$1_static"
}
programs c cc main.c
programs cpp c++ main.cpp
programs fortran77 gfortran main.f
programs fortran gfortran main.f90 stickslip.o
gfortran $flags -fno-underscoring "$sources/main.f" $(pkg-config --variable=no_underscore_libs stickslip) \
    -o no_underscore
