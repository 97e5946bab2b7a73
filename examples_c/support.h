/* What several examples need: stopping on a failure, and random numbers that are the same everywhere. */
#ifndef EXAMPLES_SUPPORT_H
#define EXAMPLES_SUPPORT_H

#include <diskconn.h>
#include <stdio.h>
#include <stdlib.h>

#define PI 3.14159265358979323846

static inline void check(diskconn_status status) {
    if (status != DISKCONN_OK) {
        fprintf(stderr, "diskconn: %s: %s\n", diskconn_status_name(status), diskconn_last_error());
        exit(1);
    }
}

/* realloc for `count` elements, which stops the program if it fails. */
static inline void *resize(void *array, size_t count, size_t size) {
    array = count < SIZE_MAX / size ? realloc(array, count * size + 1) : NULL;
    if (!array) {
        fputs("out of memory\n", stderr);
        exit(1);
    }
    return array;
}

/* Uniform in [0, 1), by SplitMix64 (Steele, Lea and Flood, 2014). */
static inline double uniform(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return (double)((z ^ z >> 31) >> 11) / 9007199254740992.0;
}

#endif
