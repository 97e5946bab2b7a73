# Both tools reserve address space of their own, and replace malloc.
set(sanitize OFF)
set(valgrind OFF)
