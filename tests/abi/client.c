/* A program from the first release, built against the frozen header. Every later library must run it.
 * It passes each struct across the boundary, in or out. Do not edit it. */
#include "../c/expect.h"

/* Ids 0 and 1 are tangent, and 2 is a gap of 1 beyond them. */
static const diskconn_update DISKS[] = {{0, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT},
                                        {1, 2, 0, 1, DISKCONN_DISK, DISKCONN_INSERT},
                                        {2, 6, 0, 2, DISKCONN_DISK, DISKCONN_INSERT}};
static const diskconn_update REMOVAL = {1, 0, 0, 0, DISKCONN_DISK, DISKCONN_REMOVE};
static uint64_t ids[4];
static size_t n;
static bool found;

static void use_index(void) {
    /* The size is the first release's, whatever the struct has grown to. */
    const diskconn_options options = {.struct_size = 56, .gap = 1, .track_components = 1};
    const diskconn_columns columns = {NULL, &DISKS->x, &DISKS->y, &DISKS->r, 0, 40, 40, 40, DISKCONN_SQUARE};
    diskconn_index *index;
    diskconn_component largest;
    diskconn_extent extent;
    diskconn_shape shapes[3];
    diskconn_event events[4];
    OK(diskconn_index_new(&options, &index));
    OK(diskconn_index_put(index, &columns, 3));
    OK(diskconn_index_largest(index, &found, &largest));
    EXPECT(found && largest.size == 3 && largest.member < 3);
    OK(diskconn_index_extent(index, 0, &extent));
    EXPECT(extent.min_x == -1 && extent.min_y == -2 && extent.max_x == 8 && extent.max_y == 2);
    OK(diskconn_index_get(index, NULL, 3, shapes));
    EXPECT(shapes[2].x == 6 && shapes[2].r == 2 && shapes[2].kind == DISKCONN_SQUARE);
    EXPECT(diskconn_index_touching(index, &shapes[1], NULL, 0, &n) == DISKCONN_BUFFER_TOO_SMALL && n == 3);

    OK(diskconn_index_poll_events(index, events, 4, &n));
    OK(diskconn_index_apply(index, &REMOVAL, 1));
    EXPECT(diskconn_index_apply(index, &REMOVAL, 1) == DISKCONN_UNKNOWN_ID);
    OK(diskconn_index_poll_events(index, events, 4, &n));
    const diskconn_event *split = &events[events[0].kind != DISKCONN_SPLIT];
    EXPECT(n == 2 && split->kind == DISKCONN_SPLIT && split->batch == 2 && split->source == largest.id);
    diskconn_index_free(index);
}

static void use_cover_and_arcs(void) {
    diskconn_cover *cover;
    diskconn_arc_set *set;
    diskconn_ring_arc rings[2];
    double area;
    OK(diskconn_cover_new(NULL, &cover));
    OK(diskconn_cover_apply(cover, DISKS + 1, 2));
    OK(diskconn_cover_area(cover, &area));
    EXPECT(area > 15.7079 && area < 15.7080);
    OK(diskconn_cover_rings(cover, rings, 2, &n));
    EXPECT(n == 2 && rings[1].ring == 1 && rings[1].outer == 1 && rings[1].arc.sweep > 6.28);
    diskconn_cover_free(cover);

    const diskconn_arc_update arcs[] = {{rings[0].arc, DISKCONN_INSERT}, {rings[1].arc, DISKCONN_INSERT}};
    const diskconn_shape probe = {9, 0, 1.5, DISKCONN_DISK};
    OK(diskconn_arc_set_new(NULL, &set));
    OK(diskconn_arc_set_apply(set, arcs, 2));
    OK(diskconn_arc_set_touching(set, &probe, ids, 4, &n));
    EXPECT(n == 1 && ids[0] == 2);
    diskconn_arc_set_free(set);
}

static void use_the_rest(void) {
    diskconn_reveal *reveal;
    OK(diskconn_reveal_new(NULL, &reveal));
    OK(diskconn_reveal_apply_guards(reveal, DISKS, 1));
    OK(diskconn_reveal_apply_targets(reveal, DISKS, 3));
    OK(diskconn_reveal_poll(reveal, ids, 4, &n));
    EXPECT(n == 1 && ids[0] == 2);
    diskconn_reveal_free(reveal);

    diskconn_envelope *envelope;
    OK(diskconn_envelope_new_lines(NULL, &envelope));
    OK(diskconn_envelope_insert(envelope, 7, 1, 0));
    OK(diskconn_envelope_insert(envelope, 8, -1, 4));
    OK(diskconn_envelope_below(envelope, 3, 1, ids, 4, &n));
    EXPECT(n == 1 && ids[0] == 8);
    diskconn_envelope_free(envelope);

    const diskconn_motion points[] = {{0, 0, 1, 1}, {1, 0, 4, 5}};
    diskconn_edge edge;
    double range;
    OK(diskconn_bottleneck_tree(NULL, points, 2, &edge, &range));
    EXPECT(range == 5 && edge.a == 0 && edge.b == 1);
}

int main(void) {
    EXPECT(diskconn_version_number() >= DISKCONN_VERSION_NUMBER);
    use_index();
    use_cover_and_arcs();
    use_the_rest();
    return 0;
}
