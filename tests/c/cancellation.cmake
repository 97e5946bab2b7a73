# It replaces malloc, as both tools do.
set(sanitize OFF)
set(valgrind OFF)
