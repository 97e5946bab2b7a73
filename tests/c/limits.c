/* Input past a stated limit is refused at once, and input right at it is not. */
#include <math.h>

#include "tour.h"

#define TOO_MANY(call) FAILS(LIMIT_EXCEEDED, "at most", diskconn_##call)
#define TOO_LARGE(call) FAILS(LIMIT_EXCEEDED, "1e100", diskconn_##call)

/* `nothing` is the end of a block, so Valgrind sees any read or write through it. */
static void too_many(tour *t, size_t count, void *nothing) {
    const diskconn_columns columns = {nothing, nothing, nothing, nothing, 0, 0, 0, 0, DISKCONN_DISK};
    double range;
    size_t n;
    TOO_MANY(index_apply(t->index, nothing, count));
    TOO_MANY(index_put(t->index, &columns, count));
    TOO_MANY(index_get(t->index, nothing, count, nothing));
    TOO_MANY(index_labels(t->index, NULL, count, nothing));
    TOO_MANY(index_connected_pairs(t->index, nothing, count, nothing));
    TOO_MANY(cover_apply(t->cover, nothing, count));
    TOO_MANY(cover_get(t->cover, nothing, count, nothing));
    TOO_MANY(reveal_apply_guards(t->reveal, nothing, count));
    TOO_MANY(reveal_apply_targets(t->reveal, nothing, count));
    TOO_MANY(arc_set_apply(t->arcs, nothing, count));
    TOO_MANY(arc_set_get(t->arcs, NULL, count, nothing));
    TOO_MANY(bottleneck_tree(NULL, nothing, count, nothing, &range));
    TOO_MANY(bottleneck_forest(NULL, nothing, count, 1, nothing, nothing, &n));
}

static void too_large(tour *t, double x, double y, double r) {
    const diskconn_update disk = {9, x, y, r, DISKCONN_DISK, DISKCONN_INSERT};
    const diskconn_arc_update arc = {{9, x, y, r, 0, 1}, DISKCONN_INSERT};
    const diskconn_shape probe = {x, y, r, DISKCONN_DISK};
    const diskconn_motion points[2] = {{0, 0, 0, 0}, {x, y, r, 0}};
    double value;
    size_t n;
    TOO_LARGE(index_apply(t->index, &disk, 1));
    TOO_LARGE(index_touching(t->index, &probe, ROOM(uint64_t)));
    TOO_LARGE(cover_apply(t->cover, &disk, 1));
    TOO_LARGE(cover_added_area(t->cover, &probe, &value));
    TOO_LARGE(reveal_apply_guards(t->reveal, &disk, 1));
    TOO_LARGE(reveal_apply_targets(t->reveal, &disk, 1));
    TOO_LARGE(arc_set_apply(t->arcs, &arc, 1));
    TOO_LARGE(arc_set_touching(t->arcs, &probe, ROOM(uint64_t)));
    TOO_LARGE(envelope_insert(t->envelopes[0], 9, x + r, y));
    TOO_LARGE(bottleneck_tree(NULL, points, 2, t->out, &value));
}

static void a_quarter_of_the_period(void) {
    const diskconn_options options = {.struct_size = sizeof options, .period_y = 8, .gap = 1};
    diskconn_update disk = {0, 0, 0, 1.5, DISKCONN_DISK, DISKCONN_INSERT};
    diskconn_reveal *reveal;
    OK(diskconn_reveal_new(&options, &reveal));
    FAILS(LIMIT_EXCEEDED, "quarter", diskconn_reveal_apply_targets(reveal, &disk, 1));
    disk.r = nextafter(disk.r, 0);
    OK(diskconn_reveal_apply_targets(reveal, &disk, 1));
    diskconn_reveal_free(reveal);
}

int main(void) {
    const double most = 1e100, past = nextafter(most, INFINITY);
    const diskconn_update corners[] = {
        {0, most, most, most, 0, 0}, {1, -most, most, most, 0, 0}, {2, -most, -most, most, 0, 0}, {3, most, -most, 0, 0, 0}};
    /* The first past the limit, and those whose size in bytes wraps round to almost nothing. */
    const size_t counts[] = {1000000001, SIZE_MAX / 40 + 1, SIZE_MAX / 32 + 1, SIZE_MAX / 8 + 1, SIZE_MAX / 2 + 1, SIZE_MAX};
    tour whole, *t = &whole;
    size_t components;
    char *block = malloc(16);
    EXPECT(block);
    tour_open(t, corners, 4);
    tour_edit(t, 0, 4, DISKCONN_INSERT);
    OK(diskconn_index_component_count(t->index, &components));
    EXPECT(components == 2);

    const uint64_t before = tour_ask(t);
    for (size_t i = 0; i < COUNT(counts); i++) too_many(t, counts[i], block + 16);
    too_large(t, -past, 0, 0);
    too_large(t, 0, past, 0);
    too_large(t, 0, 0, past);
    a_quarter_of_the_period();
    FAILS(INVALID_ARGUMENT, "misaligned", diskconn_cover_apply(t->cover, (const void *)(block + 1), 1));
    EXPECT(tour_ask(t) == before);
    tour_close(t);
    free(block);
    return 0;
}
