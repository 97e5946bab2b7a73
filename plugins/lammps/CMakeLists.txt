# The LAMMPS plugin, against an installed diskconn. scripts/lammps fills in the settings.
cmake_minimum_required(VERSION 3.21...4.1)
project(diskconn_lammps LANGUAGES CXX)

set(LAMMPS_HEADERS "" CACHE PATH "The folder with LAMMPS's compute.h: src in a source tree")
set(LAMMPS_VERSION "" CACHE STRING "Such as 22 Jul 2025, if that folder has no version.h")
set(LAMMPS_SIZES smallbig CACHE STRING "As LAMMPS was built: smallbig or bigbig")
if(NOT EXISTS "${LAMMPS_HEADERS}/compute.h")
  message(FATAL_ERROR "LAMMPS_HEADERS is '${LAMMPS_HEADERS}', which has no compute.h.")
endif()
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(diskconn REQUIRED)

# It carries the library inside it, and takes LAMMPS's own symbols from the program that loads it.
add_library(diskconnplugin MODULE plugin.cpp compute_cluster_diskconn.cpp)
set_target_properties(diskconnplugin PROPERTIES PREFIX "" SUFFIX .so)
target_compile_features(diskconnplugin PRIVATE cxx_std_17)
target_compile_options(diskconnplugin PRIVATE -Wall -Wextra)
target_include_directories(diskconnplugin SYSTEM PRIVATE "${LAMMPS_HEADERS}")
target_link_libraries(diskconnplugin PRIVATE diskconn::static MPI::MPI_CXX)
string(TOUPPER "${LAMMPS_SIZES}" sizes)
target_compile_definitions(diskconnplugin PRIVATE LAMMPS_${sizes}
  "DISKCONN_PLUGIN_VERSION=\"${diskconn_VERSION}\"")
if(NOT EXISTS "${LAMMPS_HEADERS}/lammpsplugin.h")
  target_compile_definitions(diskconnplugin PRIVATE "LAMMPS_VERSION=\"${LAMMPS_VERSION}\"")
endif()
if(APPLE)
  target_link_options(diskconnplugin PRIVATE LINKER:-undefined,dynamic_lookup)
endif()
