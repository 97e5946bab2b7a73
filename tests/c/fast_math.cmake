set(flags -ffast-math)
# Valgrind does not model flushing to zero or traps.
set(valgrind OFF)
