/* Frames through the C layer: every type of column, in place and unaligned, and boxes. */
#include "scenes.h"

enum { ROWS = 3, STRIDE = 33 };

/* Stores a value at any address, as the type says. */
static void store(char *at, uint32_t type, double value) {
    union {
        double f64;
        float f32;
        uint64_t u64;
        uint32_t u32;
    } as;
    const bool wide = type == DISKCONN_F64 || type == DISKCONN_U64 || type == DISKCONN_I64;
    if (type == DISKCONN_F64) {
        as.f64 = value;
    } else if (type == DISKCONN_F32) {
        as.f32 = (float)value;
    } else if (wide) {
        as.u64 = (uint64_t)value;
    } else {
        as.u32 = (uint32_t)value;
    }
    memcpy(at, &as, wide ? 8 : 4);
}

static void check_types(uint32_t real, uint32_t whole, double large_id) {
    const double rows[ROWS][4] = {{large_id, 0, 0, 2}, {7, 9, 9, 0.5}, {0, 3, 4, 3}};
    char *block = calloc(ROWS, STRIDE);
    EXPECT(block);
    diskconn_frame frame = {.struct_size = sizeof frame, .count = ROWS};
    diskconn_column *columns[] = {&frame.id, &frame.x, &frame.y, &frame.r};
    for (size_t k = 0; k < COUNT(columns); k++) {
        *columns[k] = (diskconn_column){block + 1 + 8 * k, STRIDE, k ? real : whole};
        for (size_t i = 0; i < ROWS; i++) store(block + 1 + 8 * k + STRIDE * i, columns[k]->type, rows[i][k]);
    }

    diskconn_index *index;
    const uint32_t expected[ROWS] = {0, 1, 0};
    uint32_t labels[ROWS], once[ROWS];
    size_t count;
    OK(diskconn_index_new(NULL, &index));
    OK(diskconn_index_put_frame(index, &frame, labels));
    OK(diskconn_cluster(NULL, &frame, once, &count));
    EXPECT(!memcmp(labels, expected, sizeof labels) && !memcmp(once, expected, sizeof once) && count == 2);

    /* Nothing of the caller's is kept. */
    free(block);
    bool connected;
    OK(diskconn_index_connected(index, (uint64_t)large_id, 0, &connected));
    EXPECT(connected);
    diskconn_index_free(index);
}

static void check_leavers(void) {
    const double x[] = {0, 2, 1}, y = 0;
    const diskconn_options options = {.struct_size = sizeof options, .gap = 1};
    diskconn_frame frame = {.struct_size = sizeof frame, .count = 3, .x = {x, sizeof *x, DISKCONN_F64}};
    frame.y.data = &y;
    diskconn_index *index;
    OK(diskconn_index_new(&options, &index));
    OK(diskconn_index_put_frame(index, &frame, NULL));
    EXPECT(has_counts(index, 3, 1));

    frame.count = 2;
    frame.keep_others = 1;
    OK(diskconn_index_put_frame(index, &frame, NULL));
    EXPECT(has_counts(index, 3, 1));
    frame.keep_others = 0;
    OK(diskconn_index_put_frame(index, &frame, NULL));
    EXPECT(has_counts(index, 2, 2));

    const diskconn_frame empty = {.struct_size = sizeof empty};
    size_t count = 9;
    OK(diskconn_index_put_frame(index, &empty, NULL));
    OK(diskconn_cluster(NULL, &empty, NULL, &count));
    EXPECT(has_counts(index, 0, 0) && count == 0);
    diskconn_index_free(index);
}

static void check_boxes(void) {
    const double x[] = {1, 4, 1}, y[] = {0.25, 9.75, 9.75};
    const diskconn_box upright = {.period_x = 10, .period_y = 10};
    const diskconn_box tilted = {.period_x = 10, .period_y = 10, .tilt_xy = 13, .origin_x = -5, .origin_y = -4};
    const diskconn_options options = {.struct_size = sizeof options, .gap = 1, .period_x = 10, .period_y = 10};
    diskconn_frame frame = {
        .struct_size = sizeof frame, .count = 3, .x = {x, sizeof *x, DISKCONN_F64}, .y = {y, sizeof *y, DISKCONN_F64}};
    diskconn_index *index;
    diskconn_box box;
    uint32_t labels[3];
    OK(diskconn_index_new(&options, &index));
    OK(diskconn_index_put_frame(index, &frame, labels));
    OK(diskconn_index_box(index, &box));
    EXPECT(labels[1] == 1 && labels[2] == 0 && !memcmp(&box, &upright, sizeof box));

    frame.box = &tilted;
    OK(diskconn_cluster(&options, &frame, labels, NULL));
    EXPECT(labels[1] == 0 && labels[2] == 1);
    OK(diskconn_index_put_frame(index, &frame, NULL));
    frame.box = NULL;
    OK(diskconn_index_put_frame(index, &frame, labels));
    OK(diskconn_index_box(index, &box));
    EXPECT(labels[1] == 0 && labels[2] == 1 && !memcmp(&box, &tilted, sizeof box));
    diskconn_index_free(index);
}

int main(void) {
    for (uint32_t real = DISKCONN_F64; real <= DISKCONN_F32; real++) {
        check_types(real, DISKCONN_U64, 0x1p63);
        check_types(real, DISKCONN_I64, 0x1p62);
        check_types(real, DISKCONN_U32, UINT32_MAX);
        check_types(real, DISKCONN_I32, INT32_MAX);
    }
    check_leavers();
    check_boxes();
    return 0;
}
