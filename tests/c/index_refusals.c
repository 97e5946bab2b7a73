/* Bad arguments get a status and a message that names them, and change nothing. */
#include "scenes.h"

#include <math.h>

#define IS_NULL(name, call) FAILS(INVALID_ARGUMENT, name " is NULL", diskconn_index_##call)
#define TOO_MANY(call) FAILS(LIMIT_EXCEEDED, "at most", diskconn_index_##call)

static const diskconn_shape PROBE = {0, 5, 1, DISKCONN_DISK};
static size_t size;
static bool flag;
static uint64_t ids[2];
static uint32_t label;
static diskconn_shape shape;

static void null_handles(void) {
    diskconn_index *clone;
    diskconn_component component;
    diskconn_extent extent;
    IS_NULL("index", clone(NULL, &clone));
    IS_NULL("index", memory_used(NULL, &size));
    IS_NULL("index", apply(NULL, NULL, 0));
    IS_NULL("index", put(NULL, NULL, 0));
    IS_NULL("index", clear(NULL));
    IS_NULL("index", len(NULL, &size));
    IS_NULL("index", contains(NULL, 0, &flag));
    IS_NULL("index", get(NULL, NULL, 0, NULL));
    IS_NULL("index", shapes(NULL, NULL, 0, &size));
    IS_NULL("index", component_count(NULL, &size));
    IS_NULL("index", connected(NULL, 0, 0, &flag));
    IS_NULL("index", connected_pairs(NULL, NULL, 0, NULL));
    IS_NULL("index", labels(NULL, NULL, 0, NULL));
    IS_NULL("index", component_of(NULL, 0, ids));
    IS_NULL("index", component_size(NULL, 0, &size));
    IS_NULL("index", members(NULL, 0, NULL, 0, &size));
    IS_NULL("index", path(NULL, 0, 0, NULL, 0, &size));
    IS_NULL("index", components(NULL, NULL, 0, &size));
    IS_NULL("index", largest(NULL, &flag, &component));
    IS_NULL("index", extent(NULL, 0, &extent));
    IS_NULL("index", wraps(NULL, 0, &flag, &flag));
    IS_NULL("index", touching(NULL, &PROBE, NULL, 0, &size));
    IS_NULL("index", any_touching(NULL, &PROBE, &flag, ids));
    IS_NULL("index", sample_touching(NULL, &PROBE, 0, &flag, ids));
    IS_NULL("index", spanning(NULL, &PROBE, &PROBE, &flag, ids));
    IS_NULL("index", poll_events(NULL, NULL, 0, &size));
    diskconn_index_free(NULL);
}

static void null_arguments(diskconn_index *index) {
    IS_NULL("out", new(NULL, NULL));
    IS_NULL("out", clone(index, NULL));
    IS_NULL("updates", apply(index, NULL, 1));
    IS_NULL("columns", put(index, NULL, 1));
    IS_NULL("out", get(index, NULL, 1, NULL));
    IS_NULL("out", connected(index, 0, 1, NULL));
    IS_NULL("pairs", connected_pairs(index, NULL, 1, &flag));
    IS_NULL("out", labels(index, NULL, 1, NULL));
    IS_NULL("out", members(index, 0, NULL, 1, &size));
    IS_NULL("count", members(index, 0, ids, 2, NULL));
    IS_NULL("in_y", wraps(index, 0, &flag, NULL));
    IS_NULL("probe", touching(index, NULL, ids, 2, &size));
    IS_NULL("found", any_touching(index, &PROBE, NULL, ids));
    IS_NULL("b", spanning(index, &PROBE, NULL, &flag, ids));

    OK(diskconn_index_get(index, NULL, 0, NULL));
    OK(diskconn_index_labels(index, NULL, 0, NULL));
    OK(diskconn_index_connected_pairs(index, NULL, 0, NULL));
}

static void counts_and_strides_that_overflow(diskconn_index *index) {
    const double value = 1;
    const diskconn_update update = {0, 0, 0, 1, DISKCONN_DISK, DISKCONN_REPLACE};
    const diskconn_columns good = {ids, &value, &value, &value, 0, 0, 0, 0, DISKCONN_DISK};
    TOO_MANY(apply(index, &update, SIZE_MAX / sizeof update + 2));
    TOO_MANY(put(index, &good, SIZE_MAX));
    TOO_MANY(get(index, NULL, SIZE_MAX, &shape));
    TOO_MANY(labels(index, ids, SIZE_MAX / 8 + 2, &label));
    TOO_MANY(connected_pairs(index, ids, SIZE_MAX / 2 + 1, &flag));

    /* Two steps of these run backwards, wrap round to the start, and pass the largest possible array. */
    const size_t strides[] = {(size_t)-8, SIZE_MAX / 2 + 1, SIZE_MAX / 4 + 1};
    const char *const names[] = {"id_stride", "x_stride", "y_stride", "r_stride"};
    for (size_t i = 0; i < COUNT(strides); i++) {
        for (size_t column = 0; column < 4; column++) {
            diskconn_columns bad = good;
            size_t *const stride[] = {&bad.id_stride, &bad.x_stride, &bad.y_stride, &bad.r_stride};
            *stride[column] = strides[i];
            FAILS(LIMIT_EXCEEDED, names[column], diskconn_index_put(index, &bad, 3));
        }
    }
}

static void bad_values(diskconn_index *index) {
    const double x[] = {50, NAN}, one = 1;
    diskconn_columns columns = {NULL, x, NULL, &one, 0, sizeof *x, 0, 0, DISKCONN_DISK};
    IS_NULL("columns.y", put(index, &columns, 1));
    columns.y = &one;
    FAILS(INVALID_SHAPE, "position 1, id 1: x is NaN", diskconn_index_put(index, &columns, 2));
    columns.kind = DISKCONN_WALL_X;
    FAILS(INVALID_ARGUMENT, "kind 256", diskconn_index_put(index, &columns, 1));

    const diskconn_shape wall = {0, 0, 0, DISKCONN_WALL_X}, odd = {0, 0, 0, 2};
    const diskconn_shape negative = {0, 0, -1, DISKCONN_DISK}, nowhere = {0, NAN, 0, DISKCONN_WALL_Y};
    FAILS(INVALID_ARGUMENT, "kind 256", diskconn_index_touching(index, &wall, ids, 2, &size));
    FAILS(INVALID_SHAPE, "negative", diskconn_index_any_touching(index, &negative, &flag, ids));
    FAILS(INVALID_ARGUMENT, "b: kind 2", diskconn_index_spanning(index, &wall, &odd, &flag, ids));
    FAILS(INVALID_SHAPE, "NaN", diskconn_index_spanning(index, &wall, &nowhere, &flag, ids));
    FAILS(UNKNOWN_ID, "id 41", diskconn_index_connected(index, 0, 41, &flag));
    FAILS(UNKNOWN_ID, "id 42", diskconn_index_members(index, 42, ids, 2, &size));
}

int main(void) {
    const double x[] = {0, 2};
    diskconn_index *index = row_of_disks(NULL, x, 2, 1);
    null_handles();
    null_arguments(index);
    counts_and_strides_that_overflow(index);
    bad_values(index);
    EXPECT(has_counts(index, 2, 1));
    diskconn_index_free(index);
    return 0;
}
