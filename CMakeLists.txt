# For FetchContent and add_subdirectory: runs cargo, and gives the targets that find_package does.
# To install, use `make install`.
cmake_minimum_required(VERSION 3.16)
project(stickslip LANGUAGES NONE)

find_program(STICKSLIP_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT STICKSLIP_CARGO)
  message(FATAL_ERROR "Building stickslip needs Rust's cargo. A binary tarball does not: "
                      "see docs/install.md.")
endif()
set(STICKSLIP_CARGO_TARGET_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")

# Always optimised, whatever the host's build type.
set(built "${STICKSLIP_CARGO_TARGET_DIR}/release")
set(archive "${CMAKE_CURRENT_BINARY_DIR}/libstickslip.a")
add_custom_target(stickslip_cargo ALL
  COMMAND "${STICKSLIP_CARGO}" build --release --locked --target-dir "${STICKSLIP_CARGO_TARGET_DIR}"
  COMMAND sh packaging/seal-archive.sh "${built}" "${archive}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS "${built}/libstickslip.so" "${archive}"
  USES_TERMINAL VERBATIM)

include(packaging/stickslip-targets.cmake)
stickslip_define_targets("${built}/libstickslip.so" "${archive}" "${CMAKE_CURRENT_SOURCE_DIR}/include")
add_dependencies(stickslip::stickslip stickslip_cargo)
add_dependencies(stickslip::static stickslip_cargo)
