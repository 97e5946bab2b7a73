# It tests the benchmarks, and calls nothing in the library that the tools could watch.
set(sanitize OFF)
set(valgrind OFF)
