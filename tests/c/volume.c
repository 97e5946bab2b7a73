/* The calls of a volume, and what each refuses. */
#include <math.h>

#include "scenes.h"

static const diskconn_options VOLUME = {.struct_size = sizeof VOLUME, .space = DISKCONN_VOLUME};
/* The first two are tangent, the cube meets the second at its top, and the last lies above the first. */
static const diskconn_update3 SOLIDS[] = {
    {1, 0, 0, 0, 3, DISKCONN_DISK, DISKCONN_INSERT},
    {2, 2, 3, 6, 4, DISKCONN_DISK, DISKCONN_INSERT},
    {3, 2, 3, 11, 1, DISKCONN_SQUARE, DISKCONN_INSERT},
    {4, 0, 0, 40, 0.5, DISKCONN_DISK, DISKCONN_INSERT},
};

static diskconn_index *solids(void) {
    diskconn_index *index;
    OK(diskconn_index_new(&VOLUME, &index));
    OK(diskconn_index_apply3(index, SOLIDS, COUNT(SOLIDS)));
    EXPECT(has_counts(index, 4, 2));
    return index;
}

static void check_reading_back(void) {
    diskconn_index *index = solids(), *copy;
    diskconn_shape3 shape;
    OK(diskconn_index_get3(index, (uint64_t[]){3}, 1, &shape));
    EXPECT(shape.x == 2 && shape.y == 3 && shape.z == 11 && shape.r == 1 && shape.kind == DISKCONN_SQUARE);
    FAILS(UNKNOWN_ID, "9", diskconn_index_get3(index, (uint64_t[]){9}, 1, &shape));

    diskconn_update3 all[4];
    size_t count;
    EXPECT(diskconn_index_shapes3(index, all, 3, &count) == DISKCONN_BUFFER_TOO_SMALL && count == 4);
    OK(diskconn_index_shapes3(index, all, 4, &count));
    OK(diskconn_index_new(&VOLUME, &copy));
    OK(diskconn_index_apply3(copy, all, count));
    EXPECT(has_counts(copy, 4, 2));

    diskconn_extent3 e;
    OK(diskconn_index_extent3(copy, 1, &e));
    EXPECT(e.min_x == -3 && e.min_y == -3 && e.min_z == -3 && e.max_x == 6 && e.max_y == 7 && e.max_z == 12);
    EXPECT(fabs(e.centre_x - 4 / 3.0) + fabs(e.centre_y - 2) + fabs(e.centre_z - 17 / 3.0) < 1e-12);
    EXPECT(fabs(e.gyration * e.gyration - 208 / 9.0) < 1e-12);
    diskconn_index_free(copy);
    diskconn_index_free(index);
}

static bool spans(const diskconn_index *index, diskconn_shape3 a, diskconn_shape3 b) {
    bool found;
    uint64_t id;
    OK(diskconn_index_spanning3(index, &a, &b, &found, &id));
    return found;
}

static void check_probes(void) {
    diskconn_index *index = solids();
    const diskconn_shape3 top = {2, 3, 10, 0, DISKCONN_DISK};
    const diskconn_shape3 ball = {1, 1, 39, 0.6, DISKCONN_DISK}, cube = {1, 1, 39, 0.75, DISKCONN_SQUARE};
    uint64_t ids[4], id, drawn = 0;
    size_t count;
    bool found;
    OK(diskconn_index_touching3(index, &top, ids, 4, &count));
    EXPECT(as_set(ids, count) == (1u << 2 | 1u << 3));
    OK(diskconn_index_any_touching3(index, &ball, &found, &id));
    EXPECT(!found);
    OK(diskconn_index_any_touching3(index, &cube, &found, &id));
    EXPECT(found && id == 4);
    for (uint64_t seed = 0; seed < 40; seed++) {
        OK(diskconn_index_sample_touching3(index, &top, seed, &found, &id));
        drawn |= (uint64_t)found << id;
    }
    EXPECT(drawn == (1u << 2 | 1u << 3));

    const diskconn_shape3 bottom = {.z = -3, .kind = DISKCONN_WALL_Z};
    EXPECT(spans(index, bottom, (diskconn_shape3){.z = 12, .kind = DISKCONN_WALL_Z}));
    EXPECT(!spans(index, bottom, (diskconn_shape3){.z = 40, .kind = DISKCONN_WALL_Z}));
    EXPECT(spans(index, (diskconn_shape3){.x = 6, .kind = DISKCONN_WALL_X}, bottom));
    EXPECT(!spans(index, (diskconn_shape3){.y = 7.5, .kind = DISKCONN_WALL_Y}, bottom));
    FAILS(INVALID_ARGUMENT, "kind", diskconn_index_touching3(index, &bottom, ids, 4, &count));
    FAILS(INVALID_SHAPE, "z", diskconn_index_touching3(index, &(diskconn_shape3){.z = NAN}, ids, 4, &count));
    FAILS(INVALID_ARGUMENT, "NULL", diskconn_index_any_touching3(index, NULL, &found, &id));
    diskconn_index_free(index);
}

static void check_frames(void) {
    /* A line along the box's third vector. */
    float at[8][3];
    for (int i = 0; i < 8; i++) {
        at[i][0] = (float)i / 2, at[i][1] = 3, at[i][2] = (float)i;
    }
    const diskconn_box box = {8, 8, 8, 0, 4, 0, 0, 0, 0};
    const double r = 0.625;
    diskconn_frame frame = {
        .struct_size = sizeof frame,
        .count = 8,
        .x = {&at[0][0], sizeof *at, DISKCONN_F32},
        .y = {&at[0][1], sizeof *at, DISKCONN_F32},
        .z = {&at[0][2], sizeof *at, DISKCONN_F32},
        .r = {&r, 0, DISKCONN_F64},
        .box = &box,
    };
    diskconn_index *index = solids();
    diskconn_box got;
    diskconn_extent3 extent;
    bool x, y, z;
    OK(diskconn_index_put_frame(index, &frame, NULL));
    OK(diskconn_index_box(index, &got));
    OK(diskconn_index_wraps3(index, 0, &x, &y, &z));
    EXPECT(has_counts(index, 8, 1) && !memcmp(&got, &box, sizeof box) && !x && !y && z);
    FAILS(UNSUPPORTED, "wrap", diskconn_index_extent3(index, 0, &extent));
    FAILS(INVALID_ARGUMENT, "NULL", diskconn_index_wraps3(index, 0, &x, &y, NULL));

    frame.box = &(diskconn_box){.period_x = 8, .period_y = 8, .period_z = 2};
    FAILS(LIMIT_EXCEEDED, "period", diskconn_index_put_frame(index, &frame, NULL));
    frame.box = &(diskconn_box){.period_x = 8, .period_y = 8, .tilt_xz = 1};
    FAILS(INVALID_ARGUMENT, "tilt", diskconn_index_put_frame(index, &frame, NULL));
    frame.box = NULL;
    at[5][2] = INFINITY;
    FAILS(INVALID_SHAPE, "position 5, id 5: z", diskconn_index_put_frame(index, &frame, NULL));
    frame.z.type = DISKCONN_I32;
    FAILS(INVALID_ARGUMENT, "frame.z.type", diskconn_index_put_frame(index, &frame, NULL));
    frame.z.data = NULL;
    FAILS(INVALID_ARGUMENT, "frame.z", diskconn_index_put_frame(index, &frame, NULL));
    EXPECT(has_counts(index, 8, 1));
    diskconn_index_free(index);
}

#define NEEDS_VOLUME(call) FAILS(INVALID_ARGUMENT, "VOLUME", call)
#define NEEDS_TWIN(call) FAILS(INVALID_ARGUMENT, "volume", call)

static void check_planar_calls_in_a_volume(void) {
    diskconn_index *index = solids();
    diskconn_update update = {9, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT};
    const diskconn_columns columns = {.x = &update.x, .y = &update.y, .r = &update.r};
    diskconn_shape shape = {0, 0, 1, DISKCONN_DISK};
    diskconn_extent extent;
    uint64_t id = 1;
    size_t count;
    bool flag;
    NEEDS_TWIN(diskconn_index_apply(index, &update, 1));
    NEEDS_TWIN(diskconn_index_put(index, &columns, 1));
    NEEDS_TWIN(diskconn_index_get(index, &id, 1, &shape));
    NEEDS_TWIN(diskconn_index_shapes(index, &update, 1, &count));
    NEEDS_TWIN(diskconn_index_touching(index, &shape, &id, 1, &count));
    NEEDS_TWIN(diskconn_index_any_touching(index, &shape, &flag, &id));
    NEEDS_TWIN(diskconn_index_sample_touching(index, &shape, 0, &flag, &id));
    NEEDS_TWIN(diskconn_index_spanning(index, &shape, &shape, &flag, &id));
    NEEDS_TWIN(diskconn_index_extent(index, 1, &extent));
    NEEDS_TWIN(diskconn_index_wraps(index, 1, &flag, &flag));
    EXPECT(has_counts(index, 4, 2));
    diskconn_index_free(index);
}

static void check_twins_elsewhere(uint32_t space) {
    const diskconn_options options = {.struct_size = sizeof options, .space = space};
    diskconn_index *index = row_of_disks(&options, (double[]){0, 1}, 2, 1);
    diskconn_update3 update = SOLIDS[3];
    diskconn_shape3 shape = {0, 0, 0, 1, DISKCONN_DISK};
    diskconn_extent3 extent;
    uint64_t id = 1;
    size_t count;
    bool flag;
    NEEDS_VOLUME(diskconn_index_apply3(index, &update, 1));
    NEEDS_VOLUME(diskconn_index_get3(index, &id, 1, &shape));
    NEEDS_VOLUME(diskconn_index_shapes3(index, &update, 1, &count));
    NEEDS_VOLUME(diskconn_index_touching3(index, &shape, &id, 1, &count));
    NEEDS_VOLUME(diskconn_index_any_touching3(index, &shape, &flag, &id));
    NEEDS_VOLUME(diskconn_index_sample_touching3(index, &shape, 0, &flag, &id));
    NEEDS_VOLUME(diskconn_index_spanning3(index, &shape, &shape, &flag, &id));
    NEEDS_VOLUME(diskconn_index_extent3(index, 1, &extent));
    NEEDS_VOLUME(diskconn_index_wraps3(index, 1, &flag, &flag, &flag));
    diskconn_index_free(index);

    diskconn_reveal *reveal;
    OK(diskconn_reveal_new(&options, &reveal));
    NEEDS_VOLUME(diskconn_reveal_apply_guards3(reveal, &update, 1));
    NEEDS_VOLUME(diskconn_reveal_apply_targets3(reveal, &update, 1));
    diskconn_reveal_free(reveal);
}

static void check_revealing(void) {
    diskconn_reveal *reveal;
    const diskconn_update planar = {9, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT};
    uint64_t ids[4];
    size_t count;
    OK(diskconn_reveal_new(&VOLUME, &reveal));
    OK(diskconn_reveal_apply_guards3(reveal, SOLIDS + 1, 1));
    OK(diskconn_reveal_apply_targets3(reveal, SOLIDS, COUNT(SOLIDS)));
    OK(diskconn_reveal_poll(reveal, ids, 4, &count));
    EXPECT(count == 1 && ids[0] == 4);
    NEEDS_TWIN(diskconn_reveal_apply_guards(reveal, &planar, 1));
    NEEDS_TWIN(diskconn_reveal_apply_targets(reveal, &planar, 1));
    OK(diskconn_reveal_apply_guards3(reveal, &(diskconn_update3){.id = 2, .op = DISKCONN_REMOVE}, 1));
    OK(diskconn_reveal_poll(reveal, ids, 4, &count));
    EXPECT(as_set(ids, count) == (1u << 1 | 1u << 2 | 1u << 3));
    diskconn_reveal_free(reveal);
}

static void check_planar_structures(uint32_t space) {
    const diskconn_options options = {.struct_size = sizeof options, .space = space};
    diskconn_cover *cover;
    diskconn_arc_set *arcs;
    double length;
    FAILS(UNSUPPORTED, "plan", diskconn_cover_new(&options, &cover));
    FAILS(UNSUPPORTED, "plan", diskconn_arc_set_new(&options, &arcs));
    FAILS(UNSUPPORTED, "plan", diskconn_bottleneck_tree(&options, NULL, 0, NULL, &length));
}

int main(void) {
    check_reading_back();
    check_probes();
    check_frames();
    check_planar_calls_in_a_volume();
    check_twins_elsewhere(DISKCONN_PLANE);
    check_twins_elsewhere(DISKCONN_GLOBE);
    check_revealing();
    check_planar_structures(DISKCONN_VOLUME);
    check_planar_structures(DISKCONN_GLOBE);
    return 0;
}
