# The targets of both find_package and FetchContent:
#
#   stickslip::stickslip, stickslip::static         C, C++ and Fortran 77
#   stickslip::fortran, stickslip::fortran_static   the same with the module, if Fortran is enabled

# A .mod file suits only the compiler and flags that made it, so the host's project builds its own.
function(stickslip_define_module name library include_directory)
  if(TARGET stickslip::${name} OR NOT CMAKE_Fortran_COMPILER_LOADED)
    return()
  endif()
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/stickslip_${name}_modules")
  add_library(stickslip_${name} STATIC EXCLUDE_FROM_ALL "${include_directory}/stickslip.f90")
  set_target_properties(stickslip_${name} PROPERTIES
    Fortran_FORMAT FREE
    Fortran_MODULE_DIRECTORY "${modules}"
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(stickslip_${name} PUBLIC "${modules}")
  target_link_libraries(stickslip_${name} PUBLIC stickslip::${library})
  add_library(stickslip::${name} ALIAS stickslip_${name})
endfunction()

function(stickslip_define_targets shared_library static_library include_directory)
  if(NOT TARGET stickslip::stickslip)
    add_library(stickslip::stickslip SHARED IMPORTED GLOBAL)
    set_target_properties(stickslip::stickslip PROPERTIES
      IMPORTED_LOCATION "${shared_library}"
      INTERFACE_INCLUDE_DIRECTORIES "${include_directory}")
    add_library(stickslip::static STATIC IMPORTED GLOBAL)
    set_target_properties(stickslip::static PROPERTIES
      IMPORTED_LOCATION "${static_library}"
      INTERFACE_INCLUDE_DIRECTORIES "${include_directory}"
      INTERFACE_LINK_LIBRARIES "pthread;dl;m")
  endif()
  stickslip_define_module(fortran stickslip "${include_directory}")
  stickslip_define_module(fortran_static static "${include_directory}")
endfunction()
