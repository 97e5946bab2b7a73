# It needs the C library's own malloc, which both tools replace.
set(sanitize OFF)
set(valgrind OFF)
# QEMU drops the advice.
if(CMAKE_CROSSCOMPILING)
  set(applies OFF)
else()
  cmake_language(DEFER CALL set_tests_properties huge_pages PROPERTIES SKIP_RETURN_CODE 77)
endif()
