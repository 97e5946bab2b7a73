/* The calls of the globe, and what each refuses. Lengths are PROJ's. */
#include <math.h>

#include "scenes.h"

static const diskconn_options GLOBE = {.struct_size = sizeof GLOBE, .space = DISKCONN_GLOBE};
/* The first two lie 111.3195 m apart across the antimeridian, and the others 89.3552 m apart across a pole. */
static const diskconn_update PLACES[] = {
    {1, 179.9995, 0, 55.66, DISKCONN_DISK, DISKCONN_INSERT},
    {2, 540.0005, 0, 55.66, DISKCONN_DISK, DISKCONN_INSERT},
    {3, 0, 89.9996, 44.677, DISKCONN_DISK, DISKCONN_INSERT},
    {4, 180, 89.9996, 44.677, DISKCONN_DISK, DISKCONN_INSERT},
};

static diskconn_index *places(void) {
    diskconn_index *index;
    OK(diskconn_index_new(&GLOBE, &index));
    OK(diskconn_index_apply(index, PLACES, COUNT(PLACES)));
    EXPECT(has_counts(index, 4, 3));
    return index;
}

static void check_queries(void) {
    diskconn_index *index = places();
    diskconn_shape shape;
    OK(diskconn_index_get(index, (uint64_t[]){2}, 1, &shape));
    EXPECT(shape.x == 540.0005 && shape.y == 0 && shape.r == 55.66);

    diskconn_extent e;
    OK(diskconn_index_extent(index, 1, &e));
    EXPECT(fabs(e.min_x - 179.999) < 1e-5 && fabs(e.max_x + 179.999) < 1e-5 && fabs(e.max_y - 0.0005034) < 1e-5);
    EXPECT(fabs(fabs(e.centre_x) - 180) < 1e-9 && fabs(e.centre_y) < 1e-9 && fabs(e.gyration - 55.6597) < 1e-3);

    const diskconn_shape pole = {77, 90, 1, DISKCONN_DISK};
    uint64_t ids[4];
    size_t count;
    OK(diskconn_index_touching(index, &pole, ids, 4, &count));
    EXPECT(as_set(ids, count) == (1u << 3 | 1u << 4));
    bool found;
    OK(diskconn_index_spanning(index, &pole, &shape, &found, ids));
    EXPECT(!found);
    diskconn_index_free(index);
}

static void check_refusals(void) {
    diskconn_index *index = places();
    diskconn_update update = {9, 37.8, -122.4, 1, DISKCONN_DISK, DISKCONN_INSERT};
    FAILS(INVALID_SHAPE, "swapped", diskconn_index_apply(index, &update, 1));
    update.y = 0, update.kind = DISKCONN_SQUARE;
    FAILS(UNSUPPORTED, "square", diskconn_index_apply(index, &update, 1));

    const diskconn_shape square = {0, 0, 1, DISKCONN_SQUARE}, wall = {.kind = DISKCONN_WALL_X}, beyond = {.y = 91};
    uint64_t id;
    bool flag;
    FAILS(UNSUPPORTED, "square", diskconn_index_any_touching(index, &square, &flag, &id));
    FAILS(INVALID_SHAPE, "latitude", diskconn_index_any_touching(index, &beyond, &flag, &id));
    FAILS(UNSUPPORTED, "wall", diskconn_index_spanning(index, &wall, &wall, &flag, &id));
    FAILS(UNSUPPORTED, "globe", diskconn_index_wraps(index, 1, &flag, &flag));

    const diskconn_column zero = {&update.y, 0, DISKCONN_F64};
    diskconn_frame frame = {.struct_size = sizeof frame, .count = 1, .x = zero, .y = zero, .z = zero};
    FAILS(INVALID_ARGUMENT, "frame.z", diskconn_index_put_frame(index, &frame, NULL));
    frame.z.data = NULL, frame.box = &(diskconn_box){.period_x = 360};
    FAILS(UNSUPPORTED, "box", diskconn_index_put_frame(index, &frame, NULL));
    EXPECT(has_counts(index, 4, 3));
    diskconn_index_free(index);
}

/* Whether two points a degree apart along the meridian touch at this gap. */
static diskconn_status meridian(double radius, double flattening, double gap, size_t *components) {
    const diskconn_options options = {.struct_size = sizeof options,
                                      .gap = gap,
                                      .space = DISKCONN_GLOBE,
                                      .globe_radius = radius,
                                      .globe_flattening = flattening};
    const double at[] = {0, 1};
    const diskconn_frame frame = {
        .struct_size = sizeof frame, .count = 2, .x = {at, 0, DISKCONN_F64}, .y = {at, sizeof *at, DISKCONN_F64}};
    uint32_t labels[2];
    return diskconn_cluster(&options, &frame, labels, components);
}

static void check_ellipsoids(void) {
    /* WGS 84 in metres, the Moon and Mars in kilometres, and the sky in degrees. */
    const double cases[][3] = {
        {0, 0, 110574.38856}, {1737.4, 0, 30.32335}, {3396.19, 0.005886, 58.57912}, {57.29577951308232, 0, 1}};
    size_t count;
    for (size_t i = 0; i < COUNT(cases); i++) {
        EXPECT(!meridian(cases[i][0], cases[i][1], cases[i][2] + 1e-4, &count) && count == 1);
        EXPECT(!meridian(cases[i][0], cases[i][1], cases[i][2] - 1e-4, &count) && count == 2);
    }
    FAILS(INVALID_ARGUMENT, "radius", meridian(-1, 0, 0, &count));
    FAILS(INVALID_ARGUMENT, "radius", meridian(NAN, 0, 0, &count));
    FAILS(INVALID_ARGUMENT, "radius", meridian(0, 0.003, 0, &count));
    EXPECT(meridian(1, -0.003, 0, &count) && strstr(diskconn_last_error(), "flattening"));
    EXPECT(meridian(6378137, 298.257, 0, &count) && strstr(diskconn_last_error(), "flattening"));

    diskconn_index *index;
    const diskconn_options planar = {.struct_size = sizeof planar, .globe_radius = 1};
    EXPECT(diskconn_index_new(&planar, &index) && strstr(diskconn_last_error(), "globe"));
}

int main(void) {
    check_queries();
    check_refusals();
    check_ellipsoids();
    return 0;
}
