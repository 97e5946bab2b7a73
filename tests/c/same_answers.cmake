# Its scenes are too slow under either tool, and the other tests make the same calls.
set(sanitize OFF)
set(valgrind OFF)
