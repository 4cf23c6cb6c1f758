# A project that uses the installed package. EXAMPLE is the program of the manual.
cmake_minimum_required(VERSION 3.20)
project(user LANGUAGES C)
find_package(eigenhone REQUIRED)
foreach(kind IN ITEMS static shared)
  add_executable(${kind} "${EXAMPLE}")
  target_link_libraries(${kind} eigenhone::${kind})
endforeach()
