# A user's project. The tests copy it out of the checkout, and say where diskconn comes from.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)

if(CHECKOUT)
  add_subdirectory("${CHECKOUT}" diskconn EXCLUDE_FROM_ALL)
elseif(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(diskconn GIT_REPOSITORY "${GIT_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(diskconn)
elseif(PKG_CONFIG)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(shared REQUIRED IMPORTED_TARGET diskconn)
  pkg_check_modules(static REQUIRED IMPORTED_TARGET diskconn-static)
  add_library(diskconn::diskconn ALIAS PkgConfig::shared)
  add_library(diskconn::static ALIAS PkgConfig::static)
else()
  find_package(diskconn ${WANTED} REQUIRED)
  # Two parts of one project may each ask for it.
  find_package(diskconn REQUIRED)
  message(STATUS "Found diskconn ${diskconn_VERSION} in ${diskconn_DIR}")
endif()

add_executable(with_shared quick_start.c)
target_link_libraries(with_shared PRIVATE diskconn::diskconn)
add_executable(with_static quick_start.c)
target_link_libraries(with_static PRIVATE diskconn::static)

# A plug-in needs the static library to be position-independent.
add_library(plugin MODULE quick_start.c)
target_link_libraries(plugin PRIVATE diskconn::static)

install(TARGETS with_static)
