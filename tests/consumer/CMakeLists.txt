# A user's project: one contact with A = 2 I, b = (4, 6) and mu = 1/2, in each language.
cmake_minimum_required(VERSION 3.16)
project(consumer LANGUAGES C CXX Fortran)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(stickslip GIT_REPOSITORY "${REPOSITORY}" GIT_TAG snapshot)
  FetchContent_MakeAvailable(stickslip)
elseif(CHECKOUT)
  add_subdirectory("${CHECKOUT}" stickslip)
else()
  find_package(stickslip 0.1 REQUIRED)
  find_package(stickslip REQUIRED) # as two parts of one project may
endif()

function(add_programs name source shared static)
  add_executable(${name}_shared ${source})
  target_link_libraries(${name}_shared PRIVATE ${shared})
  if(NOT WIN32)
    add_executable(${name}_static ${source})
    target_link_libraries(${name}_static PRIVATE ${static})
  endif()
endfunction()

add_programs(c main.c stickslip::stickslip stickslip::static)
add_programs(cpp main.cpp stickslip::stickslip stickslip::static)
add_programs(fortran77 main.f stickslip::stickslip stickslip::static)
add_programs(fortran main.f90 stickslip::fortran stickslip::fortran_static)

# On Windows only the package has this target.
if(NOT (WIN32 AND CHECKOUT))
  add_executable(no_underscore main.f)
  target_compile_options(no_underscore PRIVATE -fno-underscoring)
  target_link_libraries(no_underscore PRIVATE stickslip::no_underscore)
endif()
