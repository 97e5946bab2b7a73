/* Frozen: written by tests/abi/freeze.py, which only ever adds to it. */
#include <diskconn.h>

#define CONSTANT(name, value) _Static_assert(name == value, #name " has changed");
#define SIZE(name, relation, size, alignment) \
    _Static_assert(sizeof(name) relation size && _Alignof(name) == alignment, #name " has changed");
#define FIELD(name, field, type, offset)                                                            \
    _Static_assert(offsetof(name, field) == offset && _Generic(&((name *)0)->field, type *: 1, default: 0), \
                   #name "." #field " has changed");

_Static_assert(_Generic((diskconn_status)0, int32_t: 1, default: 0), "diskconn_status has changed");

CONSTANT(DISKCONN_BUFFER_TOO_SMALL, 5)
CONSTANT(DISKCONN_CREATED, 0)
CONSTANT(DISKCONN_DISK, 0)
CONSTANT(DISKCONN_DUPLICATE_ID, 4)
CONSTANT(DISKCONN_ENDED, 1)
CONSTANT(DISKCONN_GEOJSON, 2)
CONSTANT(DISKCONN_INSERT, 0)
CONSTANT(DISKCONN_INTERNAL, 9)
CONSTANT(DISKCONN_INVALID_ARGUMENT, 1)
CONSTANT(DISKCONN_INVALID_SHAPE, 2)
CONSTANT(DISKCONN_LIMIT_EXCEEDED, 7)
CONSTANT(DISKCONN_MERGED, 3)
CONSTANT(DISKCONN_OK, 0)
CONSTANT(DISKCONN_OUT_OF_MEMORY, 6)
CONSTANT(DISKCONN_REMOVE, 2)
CONSTANT(DISKCONN_REPLACE, 1)
CONSTANT(DISKCONN_SPLIT, 2)
CONSTANT(DISKCONN_SQUARE, 1)
CONSTANT(DISKCONN_SVG, 3)
CONSTANT(DISKCONN_UNKNOWN_ID, 3)
CONSTANT(DISKCONN_UNSUPPORTED, 8)
CONSTANT(DISKCONN_WALL_X, 256)
CONSTANT(DISKCONN_WALL_Y, 257)
CONSTANT(DISKCONN_WKT, 1)
CONSTANT(DISKCONN_WKT_CURVES, 0)

SIZE(diskconn_arc, ==, 48, 8)
FIELD(diskconn_arc, id, uint64_t, 0)
FIELD(diskconn_arc, x, double, 8)
FIELD(diskconn_arc, y, double, 16)
FIELD(diskconn_arc, r, double, 24)
FIELD(diskconn_arc, start, double, 32)
FIELD(diskconn_arc, sweep, double, 40)

SIZE(diskconn_arc_update, ==, 56, 8)
FIELD(diskconn_arc_update, arc, struct diskconn_arc, 0)
FIELD(diskconn_arc_update, op, uint32_t, 48)

SIZE(diskconn_columns, ==, 72, 8)
FIELD(diskconn_columns, id, const uint64_t *, 0)
FIELD(diskconn_columns, x, const double *, 8)
FIELD(diskconn_columns, y, const double *, 16)
FIELD(diskconn_columns, r, const double *, 24)
FIELD(diskconn_columns, id_stride, size_t, 32)
FIELD(diskconn_columns, x_stride, size_t, 40)
FIELD(diskconn_columns, y_stride, size_t, 48)
FIELD(diskconn_columns, r_stride, size_t, 56)
FIELD(diskconn_columns, kind, uint32_t, 64)

SIZE(diskconn_component, ==, 24, 8)
FIELD(diskconn_component, id, uint64_t, 0)
FIELD(diskconn_component, member, uint64_t, 8)
FIELD(diskconn_component, size, uint64_t, 16)

SIZE(diskconn_edge, ==, 16, 8)
FIELD(diskconn_edge, a, uint64_t, 0)
FIELD(diskconn_edge, b, uint64_t, 8)

SIZE(diskconn_event, ==, 32, 8)
FIELD(diskconn_event, batch, uint64_t, 0)
FIELD(diskconn_event, source, uint64_t, 8)
FIELD(diskconn_event, target, uint64_t, 16)
FIELD(diskconn_event, kind, uint32_t, 24)

SIZE(diskconn_extent, ==, 56, 8)
FIELD(diskconn_extent, min_x, double, 0)
FIELD(diskconn_extent, min_y, double, 8)
FIELD(diskconn_extent, max_x, double, 16)
FIELD(diskconn_extent, max_y, double, 24)
FIELD(diskconn_extent, centre_x, double, 32)
FIELD(diskconn_extent, centre_y, double, 40)
FIELD(diskconn_extent, gyration, double, 48)

SIZE(diskconn_motion, ==, 32, 8)
FIELD(diskconn_motion, x0, double, 0)
FIELD(diskconn_motion, y0, double, 8)
FIELD(diskconn_motion, x1, double, 16)
FIELD(diskconn_motion, y1, double, 24)

SIZE(diskconn_options, >=, 56, 8)
FIELD(diskconn_options, struct_size, uint32_t, 0)
FIELD(diskconn_options, threads, uint32_t, 4)
FIELD(diskconn_options, seed, uint64_t, 8)
FIELD(diskconn_options, memory_limit, uint64_t, 16)
FIELD(diskconn_options, period_x, double, 24)
FIELD(diskconn_options, period_y, double, 32)
FIELD(diskconn_options, gap, double, 40)
FIELD(diskconn_options, track_components, uint32_t, 48)
FIELD(diskconn_options, reserved, uint32_t, 52)

SIZE(diskconn_ring_arc, ==, 56, 8)
FIELD(diskconn_ring_arc, arc, struct diskconn_arc, 0)
FIELD(diskconn_ring_arc, ring, uint32_t, 48)
FIELD(diskconn_ring_arc, outer, uint32_t, 52)

SIZE(diskconn_shape, ==, 32, 8)
FIELD(diskconn_shape, x, double, 0)
FIELD(diskconn_shape, y, double, 8)
FIELD(diskconn_shape, r, double, 16)
FIELD(diskconn_shape, kind, uint32_t, 24)

SIZE(diskconn_update, ==, 40, 8)
FIELD(diskconn_update, id, uint64_t, 0)
FIELD(diskconn_update, x, double, 8)
FIELD(diskconn_update, y, double, 16)
FIELD(diskconn_update, r, double, 24)
FIELD(diskconn_update, kind, uint32_t, 32)
FIELD(diskconn_update, op, uint32_t, 36)
