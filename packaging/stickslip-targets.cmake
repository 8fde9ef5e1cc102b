# The targets of both find_package and FetchContent:
#
#   stickslip::stickslip, stickslip::static         C, C++ and Fortran 77
#   stickslip::fortran, stickslip::fortran_static   the same with the module, if Fortran is enabled
#   stickslip::no_underscore                        Fortran 77 whose names get no underscore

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

# The files have the names that cargo gives them on each system. Only Windows has a `dll_directory`.
function(stickslip_define_shared library_directory dll_directory include_directory)
  if(NOT TARGET stickslip::stickslip)
    add_library(stickslip::stickslip SHARED IMPORTED GLOBAL)
    set(library "${library_directory}/libstickslip${CMAKE_SHARED_LIBRARY_SUFFIX}")
    if(WIN32)
      set(library "${dll_directory}/stickslip.dll")
      set(import_library stickslip.dll.lib)
      if(CMAKE_IMPORT_LIBRARY_SUFFIX STREQUAL ".dll.a")
        set(import_library libstickslip.dll.a)
      endif()
      set_target_properties(stickslip::stickslip PROPERTIES
        IMPORTED_IMPLIB "${library_directory}/${import_library}")
    endif()
    set_target_properties(stickslip::stickslip PROPERTIES
      IMPORTED_LOCATION "${library}"
      INTERFACE_INCLUDE_DIRECTORIES "${include_directory}")
  endif()
  stickslip_define_module(fortran stickslip "${include_directory}")
endfunction()

function(stickslip_define_archive name archive include_directory)
  if(TARGET stickslip::${name})
    return()
  endif()
  add_library(stickslip::${name} STATIC IMPORTED GLOBAL)
  set_target_properties(stickslip::${name} PROPERTIES
    IMPORTED_LOCATION "${archive}"
    INTERFACE_INCLUDE_DIRECTORIES "${include_directory}")
  if(NOT WIN32)
    set_target_properties(stickslip::${name} PROPERTIES INTERFACE_LINK_LIBRARIES "pthread;dl;m")
  endif()
endfunction()

function(stickslip_define_static library_directory include_directory)
  stickslip_define_archive(static "${library_directory}/libstickslip.a" "${include_directory}")
  stickslip_define_module(fortran_static static "${include_directory}")
endfunction()
