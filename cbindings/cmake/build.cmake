# Runs cargo, and defines the two targets over what it makes.

find_program(DISKCONN_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" PATHS "$ENV{HOME}/.cargo/bin")
if(NOT DISKCONN_CARGO)
  message(FATAL_ERROR "Building diskconn needs Rust, and cargo was not found. Install Rust, set "
    "DISKCONN_CARGO to cargo's path, or use a built archive with find_package(diskconn).")
endif()

set(lib_dir "${PROJECT_BINARY_DIR}/lib")
set(unsealed "${PROJECT_BINARY_DIR}/unsealed/${static_file}")
file(MAKE_DIRECTORY "${lib_dir}" "${PROJECT_BINARY_DIR}/unsealed")

# The target is always named. Otherwise cargo's own settings could choose one, and so move its output.
if(NOT rust_target)
  execute_process(COMMAND "${DISKCONN_CARGO}" -vV WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    OUTPUT_VARIABLE cargo_version ERROR_VARIABLE cargo_error)
  if(NOT cargo_version MATCHES "host: ([^\r\n]+)")
    message(FATAL_ERROR "${DISKCONN_CARGO} -vV did not name its host:\n${cargo_version}${cargo_error}")
  endif()
  set(rust_target "${CMAKE_MATCH_1}")
endif()
set(cargo_args --target-dir "${DISKCONN_CARGO_TARGET_DIR}" --target "${rust_target}")
# A target may be a JSON file, whose name cargo gives to the folder.
string(REGEX REPLACE "^.*/|[.]json$" "" target_folder "${rust_target}")
set(cargo_out "${DISKCONN_CARGO_TARGET_DIR}/${target_folder}/release")

# Cargo's jobs are its own: the jobserver that make advertises is closed to it.
set(cargo_env --unset=MAKEFLAGS --unset=MFLAGS)
if(APPLE AND CMAKE_OSX_DEPLOYMENT_TARGET)
  list(APPEND cargo_env MACOSX_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET})
endif()

# Copying only what differs spares the caller's programs a needless relink.
set(copy COMMAND "${CMAKE_COMMAND}" -E copy_if_different)
set(copies
  ${copy} "${cargo_out}/${cargo_shared}" "${lib_dir}/${shared_file}"
  ${copy} "${cargo_out}/${cargo_static}" "${unsealed}")
set(products "${lib_dir}/${shared_file}" "${unsealed}")
if(implib_file)
  list(APPEND copies ${copy} "${cargo_out}/${cargo_implib}" "${lib_dir}/${implib_file}")
  list(APPEND products "${lib_dir}/${implib_file}")
endif()
if(shared_link)
  file(CREATE_LINK ${shared_file} "${lib_dir}/${shared_link}" SYMBOLIC)
endif()

# Always a release build, whatever CMake's build type: unoptimised Rust is many times slower.
# Cargo knows what is stale, so it runs every time, and one run makes both libraries.
add_custom_target(diskconn_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env ${cargo_env}
    "${DISKCONN_CARGO}" rustc --package diskconn-c --lib --release --locked --crate-type cdylib,staticlib
    ${cargo_args} -- ${link_args}
  ${copies}
  BYPRODUCTS ${products}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building diskconn with cargo"
  USES_TERMINAL VERBATIM)

include("${CMAKE_CURRENT_LIST_DIR}/seal.cmake")
diskconn_seal("${unsealed}" "${lib_dir}/${static_file}")
add_custom_target(diskconn_sealed ALL DEPENDS "${lib_dir}/${static_file}")
add_dependencies(diskconn_sealed diskconn_cargo)

configure_file("${CMAKE_CURRENT_LIST_DIR}/diskconn-targets.cmake.in" diskconn-targets.cmake @ONLY)
include("${PROJECT_BINARY_DIR}/diskconn-targets.cmake")
_diskconn_import("${PROJECT_SOURCE_DIR}/include" "${lib_dir}" "${lib_dir}" GLOBAL)
add_dependencies(diskconn::diskconn diskconn_cargo)
add_dependencies(diskconn::static diskconn_sealed)
