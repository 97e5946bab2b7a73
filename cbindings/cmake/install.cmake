# Installs a package that can be moved: every path in it is relative to the file that holds it.
# Imported targets cannot go through install(TARGETS), so the files are installed by name.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" TYPE INCLUDE)
install(FILES "${lib_dir}/${static_file}" TYPE LIB)
if(WIN32)
  install(PROGRAMS "${lib_dir}/${shared_file}" TYPE BIN)
  install(FILES "${lib_dir}/${implib_file}" TYPE LIB)
else()
  install(PROGRAMS "${lib_dir}/${shared_file}" "${lib_dir}/${shared_link}" TYPE LIB)
endif()

set(staged "${PROJECT_BINARY_DIR}/package")
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/diskconn")
configure_package_config_file(
  "${CMAKE_CURRENT_LIST_DIR}/diskconn-config.cmake.in" "${staged}/diskconn-config.cmake"
  INSTALL_DESTINATION "${config_dir}"
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_BINDIR
  NO_SET_AND_CHECK_MACRO)
# The API only grows, so any later release will do.
write_basic_package_version_file("${staged}/diskconn-config-version.cmake" COMPATIBILITY AnyNewerVersion)
install(FILES
  "${staged}/diskconn-config.cmake"
  "${staged}/diskconn-config-version.cmake"
  "${PROJECT_BINARY_DIR}/diskconn-targets.cmake"
  DESTINATION "${config_dir}")

set(pc_prefix "${CMAKE_INSTALL_PREFIX}")
set(pc_libdir "${CMAKE_INSTALL_FULL_LIBDIR}")
set(pc_includedir "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
cmake_path(RELATIVE_PATH pc_prefix BASE_DIRECTORY "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
cmake_path(RELATIVE_PATH pc_libdir BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
cmake_path(RELATIVE_PATH pc_includedir BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}")
list(TRANSFORM system_libs PREPEND -l OUTPUT_VARIABLE pc_system_libs)
list(JOIN pc_system_libs " " pc_system_libs)

function(diskconn_install_pc pc_name pc_libs)
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/diskconn.pc.in" "${staged}/${pc_name}.pc" @ONLY)
  install(FILES "${staged}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

# With both libraries in one folder, -ldiskconn picks the shared one even after --static, and CMake takes a
# full path for a flag and puts it before the objects. So the archive gets a second name, which MSVC's has.
if(MINGW)
  install(FILES "${lib_dir}/${static_file}" TYPE LIB RENAME libdiskconn_static.a)
elseif(NOT WIN32)
  file(CREATE_LINK ${static_file} "${lib_dir}/libdiskconn_static.a" SYMBOLIC)
  install(FILES "${lib_dir}/libdiskconn_static.a" TYPE LIB)
endif()
diskconn_install_pc(diskconn "-L\${libdir} -ldiskconn")
diskconn_install_pc(diskconn-static "-L\${libdir} -ldiskconn_static ${pc_system_libs}")
