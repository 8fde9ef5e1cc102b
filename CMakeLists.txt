# For FetchContent and add_subdirectory: runs cargo, and gives the targets that find_package does.
# To install, use `make install`.
cmake_minimum_required(VERSION 3.16)
project(stickslip LANGUAGES NONE)

find_program(STICKSLIP_CARGO cargo
  HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin")
if(NOT STICKSLIP_CARGO)
  message(FATAL_ERROR "Building stickslip needs Rust's cargo. A binary tarball does not: "
                      "see docs/install.md.")
endif()
set(STICKSLIP_CARGO_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(STICKSLIP_RUST_TARGET "" CACHE STRING "Rust's name for the target, if it is not cargo's default")

set(built "${STICKSLIP_CARGO_TARGET_DIR}/release")
set(target_option "")
if(STICKSLIP_RUST_TARGET)
  set(built "${STICKSLIP_CARGO_TARGET_DIR}/${STICKSLIP_RUST_TARGET}/release")
  set(target_option --target "${STICKSLIP_RUST_TARGET}")
endif()

include(packaging/stickslip-targets.cmake)
set(headers "${CMAKE_CURRENT_SOURCE_DIR}/include")
stickslip_define_shared("${built}" "${built}" "${headers}")
get_target_property(products stickslip::stickslip IMPORTED_LOCATION)
if(WIN32)
  get_target_property(import_library stickslip::stickslip IMPORTED_IMPLIB)
  list(APPEND products "${import_library}")
endif()

# Always optimised, whatever the host's build type.
add_custom_target(stickslip_cargo ALL
  COMMAND "${STICKSLIP_CARGO}" build --release --locked ${target_option}
          --target-dir "${STICKSLIP_CARGO_TARGET_DIR}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS ${products}
  USES_TERMINAL VERBATIM)
add_dependencies(stickslip::stickslip stickslip_cargo)

# Only the archives need a shell and GNU binutils, so they are made only for those who link them.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  set(binutils_prefix "")
  if(CMAKE_CROSSCOMPILING AND CMAKE_OBJCOPY MATCHES "^(.*)objcopy$")
    set(binutils_prefix "${CMAKE_MATCH_1}")
  endif()
  set(archive "${CMAKE_CURRENT_BINARY_DIR}/libstickslip.a")
  set(bare_archive "${CMAKE_CURRENT_BINARY_DIR}/libstickslip_no_underscore.a")
  add_custom_target(stickslip_archives
    COMMAND "${CMAKE_COMMAND}" -E env "BINUTILS_PREFIX=${binutils_prefix}"
            sh packaging/seal-archive.sh "${built}" "${archive}"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    BYPRODUCTS "${archive}" "${bare_archive}"
    VERBATIM)
  add_dependencies(stickslip_archives stickslip_cargo)
  stickslip_define_static("${CMAKE_CURRENT_BINARY_DIR}" "${headers}")
  stickslip_define_archive(no_underscore "${bare_archive}" "${headers}")
  add_dependencies(stickslip::static stickslip_archives)
  add_dependencies(stickslip::no_underscore stickslip_archives)
endif()
