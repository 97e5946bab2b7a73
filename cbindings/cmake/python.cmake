# The Python package with the shared library inside it. Only `cmake --install --component python` installs
# it, as the build backend in pyproject.toml does.

install(DIRECTORY "${PROJECT_SOURCE_DIR}/cbindings/python/diskconn" DESTINATION .
  COMPONENT python EXCLUDE_FROM_ALL PATTERN __pycache__ EXCLUDE)
install(PROGRAMS "${lib_dir}/${shared_file}" DESTINATION diskconn RENAME ${cargo_shared}
  COMPONENT python EXCLUDE_FROM_ALL)
