# Builds the library with cargo, and offers it as diskconn::diskconn (shared) and diskconn::static.
# docs/embedding.md describes the routes and the options.
cmake_minimum_required(VERSION 3.21...4.1)

file(READ include/diskconn.h header)
set(version "")
foreach(part MAJOR MINOR PATCH)
  string(REGEX MATCH "#define DISKCONN_VERSION_${part} ([0-9]+)" line "${header}")
  list(APPEND version ${CMAKE_MATCH_1})
endforeach()
list(JOIN version . version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/diskconn.h)

project(diskconn VERSION ${version} LANGUAGES C
  DESCRIPTION "Exact, fully dynamic connectivity of disks and squares, in the plane, in a volume or on the globe")

# Separate from the release's version: the C API only grows, so this number stays.
set(DISKCONN_ABI_VERSION 1)

option(DISKCONN_INSTALL "Install diskconn's headers, libraries and package files" ${PROJECT_IS_TOP_LEVEL})
set(DISKCONN_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo keeps its work")
set(DISKCONN_RUST_TARGET "" CACHE STRING "The Rust target triple; by default CARGO_BUILD_TARGET, or else the host's")

include(cbindings/cmake/platform.cmake)
include(cbindings/cmake/build.cmake)
if(DISKCONN_INSTALL)
  include(cbindings/cmake/install.cmake)
endif()
if(DISKCONN_INSTALL AND PROJECT_IS_TOP_LEVEL)
  include(cbindings/cmake/archive.cmake)
  include(cbindings/cmake/python.cmake)
endif()
