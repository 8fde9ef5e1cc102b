# The examples and the tests of the interfaces, built against a package for any platform.
cmake_minimum_required(VERSION 3.16)
project(cross LANGUAGES C Fortran)
find_package(stickslip REQUIRED)

get_filename_component(top "${CMAKE_CURRENT_SOURCE_DIR}/../.." ABSOLUTE)
add_compile_options(-O1 -Wall -Werror)

file(GLOB sources "${top}/c_examples/fem/*.c" "${top}/tests/support/c/*.c")
# That one needs FFTW.
list(FILTER sources EXCLUDE REGEX "/sphere.c$")
add_library(c_support STATIC ${sources})
target_include_directories(c_support PUBLIC "${top}/c_examples/fem" "${top}/tests/support/c")
target_link_libraries(c_support PUBLIC stickslip::stickslip m)

file(GLOB sources "${top}/fortran_examples/fem/*.f90")
add_library(fortran_support STATIC ${sources})
target_link_libraries(fortran_support PUBLIC stickslip::fortran)

# The patterns give its sources.
function(add_program directory name language)
  file(GLOB sources ${ARGN})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE ${language}_support)
  target_include_directories(${name} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
  set_target_properties(${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${directory} Fortran_MODULE_DIRECTORY modules/${name})
endfunction()

foreach(language c fortran)
  set(directory "${top}/${language}_examples")
  file(GLOB examples "${directory}/*.c" "${directory}/*.f90" "${directory}/*.f")
  foreach(example ${examples})
    get_filename_component(name "${example}" NAME_WE)
    add_program(examples ${language}_${name} ${language} "${example}")
  endforeach()
  add_program(examples ${language}_brick ${language} "${directory}/brick/*")
endforeach()

if(CMAKE_CROSSCOMPILING)
  add_program(tests floating_point c "${top}/tests/interfaces/floating_point.c")
  target_compile_options(floating_point PRIVATE -frounding-math)
  add_program(tests fortran77 fortran "${top}/tests/interfaces/fortran77*.f")
endif()
