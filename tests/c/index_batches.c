/* Changing an index, and reading its shapes back. */
#include "scenes.h"

static bool is_shape(diskconn_shape shape, double x, double y, double r, uint32_t kind) {
    return shape.x == x && shape.y == y && shape.r == r && shape.kind == kind;
}

static void a_batch_applies_in_order_or_not_at_all(void) {
    diskconn_update batch[] = {
        {UINT64_MAX, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT}, {7, 9, 9, 1, DISKCONN_DISK, DISKCONN_INSERT},
        {7, 2, 0.5, 1, DISKCONN_SQUARE, DISKCONN_REPLACE},     {8, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT},
        {8, 0, 0, 0, DISKCONN_DISK, DISKCONN_REMOVE},          {8, 0, 0, 1, DISKCONN_DISK, DISKCONN_REPLACE},
    };
    diskconn_index *index = row_of_disks(NULL, NULL, 0, 0);
    FAILS(UNKNOWN_ID, "position 5, id 8", diskconn_index_apply(index, batch, 6));
    EXPECT(has_counts(index, 0, 0));
    OK(diskconn_index_apply(index, batch, 5));
    EXPECT(has_counts(index, 2, 1));

    bool present;
    EXPECT(diskconn_index_contains(index, UINT64_MAX, &present) == DISKCONN_OK && present);
    EXPECT(diskconn_index_contains(index, 8, &present) == DISKCONN_OK && !present);

    const uint64_t ids[] = {7, UINT64_MAX, 8};
    diskconn_shape shapes[3];
    OK(diskconn_index_get(index, ids, 2, shapes));
    EXPECT(is_shape(shapes[0], 2, 0.5, 1, DISKCONN_SQUARE) && is_shape(shapes[1], 0, 0, 1, DISKCONN_DISK));
    FAILS(UNKNOWN_ID, "position 2, id 8", diskconn_index_get(index, ids, 3, shapes));
    diskconn_index_free(index);
}

/* The block ends with the last value, so a read past it is a finding for Valgrind. */
static void put_reads_packed_records_in_place(void) {
    enum { ROWS = 300, STRIDE = 33 };
    unsigned char *records = malloc(ROWS * STRIDE);
    uint64_t ids[ROWS];
    for (size_t i = 0; i < ROWS; i++) {
        const double values[] = {3.0 * (double)i, -(double)i, 0.25 + (double)(i % 2)};
        ids[i] = 1000003 * i + 5;
        memcpy(records + i * STRIDE + 1, &ids[i], 8);
        memcpy(records + i * STRIDE + 9, values, 24);
    }
    const void *id = records + 1, *x = records + 9, *y = records + 17, *r = records + 25;
    const diskconn_columns columns = {id, x, y, r, STRIDE, STRIDE, STRIDE, STRIDE, DISKCONN_SQUARE};

    diskconn_index *index = row_of_disks(NULL, NULL, 0, 0);
    OK(diskconn_index_put(index, &columns, ROWS / 2));
    OK(diskconn_index_put(index, &columns, ROWS));
    free(records);
    EXPECT(has_counts(index, ROWS, ROWS));
    diskconn_shape shapes[ROWS];
    OK(diskconn_index_get(index, ids, ROWS, shapes));
    for (size_t i = 0; i < ROWS; i++) {
        EXPECT(is_shape(shapes[i], 3.0 * (double)i, -(double)i, 0.25 + (double)(i % 2), DISKCONN_SQUARE));
    }
    diskconn_index_free(index);
}

static void the_last_row_of_a_repeated_id_wins(void) {
    const uint64_t id = 0;
    const double x[] = {1, 2, 3}, y = 4, r = 5;
    const diskconn_columns columns = {&id, x, &y, &r, 0, sizeof *x, 0, 0, DISKCONN_DISK};
    diskconn_index *index = row_of_disks(NULL, NULL, 0, 0);
    OK(diskconn_index_put(index, &columns, 3));
    diskconn_shape shape;
    OK(diskconn_index_get(index, NULL, 1, &shape));
    EXPECT(has_counts(index, 1, 1) && is_shape(shape, 3, 4, 5, DISKCONN_DISK));
    diskconn_index_free(index);
}

static void the_listed_shapes_restore_a_cleared_index(void) {
    const double x[] = {0, 2, 7};
    diskconn_index *index = row_of_disks(NULL, x, 3, 1);
    diskconn_update saved[3];
    size_t count;
    FAILS(BUFFER_TOO_SMALL, "3 elements", diskconn_index_shapes(index, saved, 2, &count));
    EXPECT(count == 3);
    OK(diskconn_index_shapes(index, saved, 3, &count));
    OK(diskconn_index_clear(index));
    EXPECT(has_counts(index, 0, 0));
    OK(diskconn_index_apply(index, saved, count));
    diskconn_shape shapes[3];
    OK(diskconn_index_get(index, NULL, 3, shapes));
    EXPECT(has_counts(index, 3, 2) && is_shape(shapes[2], 7, 5, 1, DISKCONN_DISK));
    diskconn_index_free(index);
}

static void a_clone_keeps_the_options_and_goes_its_own_way(void) {
    const diskconn_options options = {.struct_size = sizeof options, .gap = 1};
    const double x[] = {0, 3, 6};
    diskconn_index *index = row_of_disks(&options, x, 3, 1), *clone;
    OK(diskconn_index_clone(index, &clone));
    remove_shape(index, 1);
    EXPECT(has_counts(index, 2, 2));
    diskconn_index_free(index);
    remove_shape(clone, 0);
    EXPECT(has_counts(clone, 2, 1));
    diskconn_index_free(clone);
}

static void the_bytes_in_use_cover_the_shapes(void) {
    double x[2000];
    for (size_t i = 0; i < COUNT(x); i++) {
        x[i] = (double)i;
    }
    diskconn_index *empty = row_of_disks(NULL, x, 0, 1), *full = row_of_disks(NULL, x, COUNT(x), 1);
    size_t few, many;
    OK(diskconn_index_memory_used(empty, &few));
    OK(diskconn_index_memory_used(full, &many));
    EXPECT(few > 0 && many >= few + 16 * COUNT(x));
    diskconn_index_free(empty);
    diskconn_index_free(full);
}

int main(void) {
    a_batch_applies_in_order_or_not_at_all();
    put_reads_packed_records_in_place();
    the_last_row_of_a_repeated_id_wins();
    the_listed_shapes_restore_a_cleared_index();
    a_clone_keeps_the_options_and_goes_its_own_way();
    the_bytes_in_use_cover_the_shapes();
    return 0;
}
