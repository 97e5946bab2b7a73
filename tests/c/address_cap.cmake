# Both tools reserve address space of their own, and replace malloc.
set(sanitize OFF)
set(valgrind OFF)
# QEMU ignores the cap.
if(CMAKE_CROSSCOMPILING)
  set(applies OFF)
endif()
