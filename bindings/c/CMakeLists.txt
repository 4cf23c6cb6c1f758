# Builds the libraries with cargo. After add_subdirectory, or after installing and
# find_package(eigenhone), link eigenhone::static or eigenhone::shared.
cmake_minimum_required(VERSION 3.20)
project(eigenhone VERSION 0.1.0 LANGUAGES C
  DESCRIPTION "Eigenvectors within a tolerance of the true ones")
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(EIGENHONE_TARGET "" CACHE STRING "A Rust target to build for, such as thumbv7em-none-eabihf")
set(EIGENHONE_FEATURES "whole,dispatch" CACHE STRING "Empty for the small solves of float alone")
set(cargo_dir "${CMAKE_CURRENT_BINARY_DIR}/cargo")
if(IS_ABSOLUTE "$ENV{CARGO_TARGET_DIR}")
  set(cargo_dir "$ENV{CARGO_TARGET_DIR}")
endif()
set(EIGENHONE_CARGO_DIR "${cargo_dir}" CACHE PATH "Where cargo builds")
find_program(EIGENHONE_CARGO cargo REQUIRED)

set(profile release)
set(EIGENHONE_KINDS static shared)
if(EIGENHONE_TARGET MATCHES "-none")
  set(profile firmware)
  set(EIGENHONE_KINDS static)
endif()

set(files "")
foreach(kind IN LISTS EIGENHONE_KINDS)
  string(TOUPPER ${kind} type)
  set(name "${CMAKE_${type}_LIBRARY_PREFIX}eigenhone${CMAKE_${type}_LIBRARY_SUFFIX}")
  cmake_path(APPEND EIGENHONE_CARGO_DIR ${EIGENHONE_TARGET} ${profile} ${name} OUTPUT_VARIABLE file)
  list(APPEND files "${file}")
  add_library(eigenhone::${kind} ${type} IMPORTED GLOBAL)
  set_target_properties(eigenhone::${kind} PROPERTIES
    IMPORTED_LOCATION "${file}"
    IMPORTED_NO_SONAME TRUE
    INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_SOURCE_DIR}/include")
  add_dependencies(eigenhone::${kind} eigenhone_cargo)
endforeach()

set(arguments --profile ${profile} --no-default-features "--features=${EIGENHONE_FEATURES}")
if(EIGENHONE_TARGET)
  list(APPEND arguments --target ${EIGENHONE_TARGET})
endif()
add_custom_target(eigenhone_cargo ALL
  COMMAND "${EIGENHONE_CARGO}" build --locked ${arguments} --target-dir "${EIGENHONE_CARGO_DIR}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS ${files}
  VERBATIM)

set(packages "${CMAKE_INSTALL_LIBDIR}/cmake/eigenhone")
file(RELATIVE_PATH EIGENHONE_PREFIX_FROM_PC "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
configure_file(eigenhone.pc.in eigenhone.pc @ONLY)
configure_package_config_file(eigenhone-config.cmake.in eigenhone-config.cmake
  INSTALL_DESTINATION "${packages}" PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
install(FILES ${files} TYPE LIB)
install(FILES include/eigenhone.h TYPE INCLUDE)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/eigenhone.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/eigenhone-config.cmake" DESTINATION "${packages}")
