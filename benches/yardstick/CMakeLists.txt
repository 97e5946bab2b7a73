cmake_minimum_required(VERSION 3.20)
project(yardstick CXX)

set(DISKCONN_LIB "" CACHE FILEPATH "The shared library to measure")
find_path(BOOST_HEADERS boost/geometry.hpp HINTS ENV BOOST_ROOT PATH_SUFFIXES include)
if(NOT BOOST_HEADERS)
  message(FATAL_ERROR "Boost's headers are missing, and the R-tree peers need them. "
                      "Install libboost-dev (Debian), boost-devel (Fedora) or boost (Homebrew), or set BOOST_ROOT.")
endif()

add_executable(yardstick frames.cpp main.cpp memory.cpp options.cpp peers.cpp play.cpp scale.cpp speed.cpp stress.cpp)
target_compile_features(yardstick PRIVATE cxx_std_17)
target_compile_options(yardstick PRIVATE -O1 -Wall -Wextra)
# The peers get all that the compiler and this processor can give.
set_source_files_properties(frames.cpp peers.cpp PROPERTIES COMPILE_OPTIONS "-O3;-march=native")
set_source_files_properties(play.cpp PROPERTIES COMPILE_OPTIONS -O3)
target_include_directories(yardstick PRIVATE ../../include)
target_include_directories(yardstick SYSTEM PRIVATE "${BOOST_HEADERS}")
target_link_libraries(yardstick PRIVATE "${DISKCONN_LIB}")
