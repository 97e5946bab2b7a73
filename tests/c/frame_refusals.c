/* Bad frames and boxes. Each is refused with its cause, by both calls, and the index is as it was. */
#include <math.h>
#include <stddef.h>

#include "scenes.h"

static const double X[] = {0, 4}, SEAM[] = {0.25, 9.5};
static const diskconn_box BOX = {.period_x = 10, .period_y = 10}, WIDER = {.period_x = 20, .period_y = 20};
static const diskconn_options OPTIONS = {.struct_size = sizeof OPTIONS, .gap = 1, .box = &BOX};
/* To accept it would part the two shapes, and change the box. */
static const diskconn_frame GOOD = {
    .struct_size = sizeof GOOD, .count = 2, .x = {X, 8, DISKCONN_F64}, .y = {X, 8, DISKCONN_F64}, .box = &WIDER};

static diskconn_index *subject;

static diskconn_status refusal(const diskconn_frame *frame) {
    char message[256];
    uint32_t labels[2];
    diskconn_box box;
    const diskconn_status status = diskconn_cluster(&OPTIONS, frame, labels, NULL);
    snprintf(message, sizeof message, "%s", diskconn_last_error());
    EXPECT(diskconn_index_put_frame(subject, frame, labels) == status && !strcmp(message, diskconn_last_error()));
    OK(diskconn_index_box(subject, &box));
    EXPECT(has_counts(subject, 2, 1) && !memcmp(&box, &BOX, sizeof box));
    return status;
}

/* GOOD with one change. */
#define REFUSED(status, words, ...)            \
    do {                                       \
        diskconn_frame frame = GOOD;           \
        frame.__VA_ARGS__;                     \
        FAILS(status, words, refusal(&frame)); \
    } while (0)

static void check_columns(void) {
    const int32_t narrow[] = {5, -1};
    const int64_t wide[] = {5, INT64_MIN}, twice[] = {INT64_MAX, INT64_MAX};
    const float bad[] = {0, NAN}, negative[] = {0, -1};
    REFUSED(INVALID_ARGUMENT, "kind", kind = DISKCONN_WALL_X);
    REFUSED(LIMIT_EXCEEDED, "frame", count = SIZE_MAX);
    REFUSED(LIMIT_EXCEEDED, "frame.x.stride", x.stride = SIZE_MAX - 7);
    REFUSED(INVALID_ARGUMENT, "frame.x.data is NULL", x.data = NULL);
    REFUSED(INVALID_ARGUMENT, "frame.y.data is NULL", y.data = NULL);
    REFUSED(INVALID_ARGUMENT, "frame.z", z = GOOD.x);
    REFUSED(INVALID_ARGUMENT, "frame.x.type", x.type = DISKCONN_I64);
    REFUSED(INVALID_ARGUMENT, "frame.y.type", y.type = 99);
    REFUSED(INVALID_ARGUMENT, "frame.r.type", r = (diskconn_column){narrow, 4, DISKCONN_U32});
    /* The type was left at zero. */
    REFUSED(INVALID_ARGUMENT, "frame.id.type", id.data = wide);
    REFUSED(INVALID_ARGUMENT, "negative", id = (diskconn_column){narrow, 4, DISKCONN_I32});
    REFUSED(INVALID_ARGUMENT, "position 1", id = (diskconn_column){wide, 8, DISKCONN_I64});
    REFUSED(DUPLICATE_ID, "position 1, id 9223372036854775807", id = (diskconn_column){twice, 8, DISKCONN_I64});
    REFUSED(DUPLICATE_ID, "position 1, id 5", id = (diskconn_column){narrow, 0, DISKCONN_I32});
    REFUSED(INVALID_SHAPE, "position 1, id 1: y", y = (diskconn_column){bad, 4, DISKCONN_F32});
    REFUSED(INVALID_SHAPE, "position 1", r = (diskconn_column){negative, 4, DISKCONN_F32});
}

static void check_box(diskconn_status status, const char *words, diskconn_box box) {
    diskconn_frame frame = GOOD;
    frame.box = &box;
    EXPECT(refusal(&frame) == status && strstr(diskconn_last_error(), words));

    const diskconn_options options = {.struct_size = sizeof options, .box = &box};
    diskconn_index *index = NULL;
    diskconn_reveal *reveal = NULL;
    EXPECT(diskconn_index_new(&options, &index) == status && diskconn_reveal_new(&options, &reveal) == status);
}

static void check_boxes(void) {
    const diskconn_status invalid = DISKCONN_INVALID_ARGUMENT;
    check_box(invalid, "period", (diskconn_box){.period_x = -1});
    check_box(invalid, "period", (diskconn_box){.period_y = NAN});
    check_box(invalid, "tilt", (diskconn_box){.period_x = 10, .tilt_xy = 1});
    check_box(invalid, "tilt", (diskconn_box){.period_x = 10, .period_y = 10, .tilt_xy = NAN});
    check_box(invalid, "origin", (diskconn_box){.period_x = 10, .origin_x = INFINITY});
    check_box(invalid, "in the plane", (diskconn_box){.period_z = 10});
    check_box(invalid, "in the plane", (diskconn_box){.tilt_xz = 1});
    check_box(invalid, "in the plane", (diskconn_box){.tilt_yz = 1});
    check_box(invalid, "in the plane", (diskconn_box){.origin_z = 1});
    check_box(DISKCONN_LIMIT_EXCEEDED, "million", (diskconn_box){.period_x = 10, .period_y = 10, .tilt_xy = 2e7});

    const diskconn_box small = {.period_x = 2}, tilted = {.period_x = 10, .period_y = 10, .tilt_xy = 1};
    const double far[] = {0, 2e7};
    REFUSED(LIMIT_EXCEEDED, "period", box = &small);
    REFUSED(LIMIT_EXCEEDED, "position 1", box = &tilted, frame.y.data = far);
}

static void check_options(void) {
    diskconn_options options = OPTIONS;
    diskconn_index *index = NULL;
    uint32_t labels[2];
    options.period_y = 10;
    FAILS(INVALID_ARGUMENT, "box", diskconn_index_new(&options, &index));
    FAILS(INVALID_ARGUMENT, "box", diskconn_cluster(&options, &GOOD, labels, NULL));
    options = (diskconn_options){.struct_size = sizeof options, .space = 99};
    FAILS(UNSUPPORTED, "options", diskconn_index_new(&options, &index));
    options = (diskconn_options){.struct_size = sizeof options, .reserved2 = 1};
    FAILS(UNSUPPORTED, "options", diskconn_index_new(&options, &index));

    options = (diskconn_options){.struct_size = sizeof options, .box = &BOX};
    diskconn_cover *cover = NULL;
    diskconn_arc_set *arcs = NULL;
    diskconn_envelope *envelope = NULL;
    double range;
    FAILS(UNSUPPORTED, "", diskconn_cover_new(&options, &cover));
    FAILS(UNSUPPORTED, "", diskconn_arc_set_new(&options, &arcs));
    FAILS(UNSUPPORTED, "", diskconn_envelope_new_lines(&options, &envelope));
    FAILS(UNSUPPORTED, "", diskconn_bottleneck_tree(&options, NULL, 0, NULL, &range));
}

static void check_sizes_and_pointers(void) {
    REFUSED(INVALID_ARGUMENT, "sizeof(diskconn_frame)", struct_size = 0);
    REFUSED(INVALID_ARGUMENT, "struct_size", struct_size = offsetof(diskconn_frame, keep_others));
    REFUSED(INVALID_ARGUMENT, "struct_size", struct_size = UINT32_MAX - 3);

    /* A newer caller's frame works until it sets a field that is unknown here. */
    struct {
        diskconn_frame frame;
        uint64_t later;
    } newer = {GOOD, 1};
    uint32_t labels[2];
    newer.frame.struct_size = sizeof newer;
    FAILS(UNSUPPORTED, "does not know", refusal(&newer.frame));
    newer.later = 0;
    OK(diskconn_cluster(NULL, &newer.frame, labels, NULL));
    EXPECT(labels[0] == 0 && labels[1] == 1);

    diskconn_box box;
    FAILS(INVALID_ARGUMENT, "frame", refusal(NULL));
    FAILS(INVALID_ARGUMENT, "labels", diskconn_cluster(NULL, &GOOD, NULL, NULL));
    FAILS(INVALID_ARGUMENT, "index", diskconn_index_put_frame(NULL, &GOOD, labels));
    FAILS(INVALID_ARGUMENT, "index", diskconn_index_box(NULL, &box));
    FAILS(INVALID_ARGUMENT, "out", diskconn_index_box(subject, NULL));
}

int main(void) {
    subject = row_of_disks(&OPTIONS, SEAM, 2, 0);
    check_columns();
    check_boxes();
    check_options();
    check_sizes_and_pointers();
    OK(diskconn_index_put_frame(subject, &GOOD, NULL));
    EXPECT(has_counts(subject, 2, 2));
    diskconn_index_free(subject);
    return 0;
}
