/* Small indexes for the tests of the C layer, and short ways to ask about them. */
#ifndef TESTS_SCENES_H
#define TESTS_SCENES_H

#include "expect.h"

/* Disks of radius r along y = 5, with ids 0, 1, 2, ... */
static inline diskconn_index *row_of_disks(const diskconn_options *options, const double *x, size_t count, double r) {
    const double y = 5;
    const diskconn_columns columns = {NULL, x, &y, &r, 0, sizeof *x, 0, 0, DISKCONN_DISK};
    diskconn_index *index = NULL;
    OK(diskconn_index_new(options, &index));
    OK(diskconn_index_put(index, &columns, count));
    return index;
}

static inline void remove_shape(diskconn_index *index, uint64_t id) {
    const diskconn_update update = {id, 0, 0, 0, DISKCONN_DISK, DISKCONN_REMOVE};
    OK(diskconn_index_apply(index, &update, 1));
}

static inline bool has_counts(const diskconn_index *index, size_t shapes, size_t components) {
    size_t len, count;
    OK(diskconn_index_len(index, &len));
    OK(diskconn_index_component_count(index, &count));
    return len == shapes && count == components;
}

/* A list of distinct ids below 32, as a bit for each. */
static inline uint32_t as_set(const uint64_t *ids, size_t count) {
    uint32_t set = 0;
    for (size_t i = 0; i < count; i++) {
        EXPECT(ids[i] < 32 && !(set >> ids[i] & 1));
        set |= 1u << ids[i];
    }
    return set;
}

#endif
