# Its scenes take minutes there, and the other tests make the same calls.
set(valgrind OFF)
