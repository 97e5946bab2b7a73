/* The C snippets of the manual, word for word, with what their comments say checked. */
#include "expect.h"

static void list_of_any_length(void) {
    const diskconn_update pair[] = {{4, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT}, {5, 1, 0, 1, DISKCONN_DISK, DISKCONN_INSERT}};
    const uint64_t id = 4;
    diskconn_index *index;
    OK(diskconn_index_new(NULL, &index));
    OK(diskconn_index_apply(index, pair, 2));
    uint64_t *ids = NULL;
    size_t capacity = 0, count;
    diskconn_status status;
    while ((status = diskconn_index_members(index, id, ids, capacity, &count)) == DISKCONN_BUFFER_TOO_SMALL) {
        free(ids);
        if (!(ids = malloc(count * sizeof *ids))) break;
        capacity = count;
    }
    EXPECT(status == DISKCONN_OK && count == 2 && ids[0] + ids[1] == 9);
    free(ids);
    diskconn_index_free(index);
}

static void bottleneck_tree(void) {
    const diskconn_motion points[3] = {{0, 0, 0, 0}, {1, 0, 3, 0}, {3, 0, 1, 0}}; /* x0, y0, x1, y1 */
    diskconn_edge edges[2];
    uint32_t labels[3];
    size_t components;
    double bottleneck;

    diskconn_bottleneck_tree(NULL, points, 3, edges, &bottleneck);                /* bottleneck is 3 */
    diskconn_bottleneck_forest(NULL, points, 3, 2.0, edges, labels, &components); /* labels are 0, 1, 1 */
    EXPECT(bottleneck == 3 && components == 2 && labels[0] == 0 && labels[1] == 1 && labels[2] == 1);
}

static void frame_of_structs(void) {
    const struct { int32_t tag; float x, y; } atoms[] = {{7, 0, 0}, {3, 5, 0}, {9, 1, 0}};
    const size_t count = COUNT(atoms);
    uint32_t labels[COUNT(atoms)];
    diskconn_index *index;
    OK(diskconn_index_new(NULL, &index));
    const double radius = 0.5;
    const diskconn_frame frame = {
        .struct_size = sizeof frame,
        .count = count,
        .id = {&atoms[0].tag, sizeof atoms[0], DISKCONN_I32},
        .x = {&atoms[0].x, sizeof atoms[0], DISKCONN_F32},
        .y = {&atoms[0].y, sizeof atoms[0], DISKCONN_F32},
        .r = {&radius, 0, DISKCONN_F64},
    };
    diskconn_status status = diskconn_index_put_frame(index, &frame, labels); /* room for count, or NULL */
    EXPECT(status == DISKCONN_OK && labels[0] == 0 && labels[1] == 1 && labels[2] == 0);
    diskconn_index_free(index);
}

static int envelope_of_arcs(void) {
    diskconn_envelope *envelope;
    uint64_t id;
    bool found;
    if (diskconn_envelope_new_arcs(NULL, 5.0, &envelope) != DISKCONN_OK) return 1;
    diskconn_envelope_insert(envelope, 7, 0.0, 0.0);      /* centred on the origin */
    diskconn_envelope_lowest(envelope, 3.0, &found, &id); /* found, and id is 7 */
    diskconn_envelope_free(envelope);
    EXPECT(found && id == 7);
    return 0;
}

static void lost_guard(void) {
    const diskconn_update mast = {1, 0, 0, 5, DISKCONN_DISK, DISKCONN_INSERT};
    const diskconn_update village = {7, 3, 4, 0, DISKCONN_DISK, DISKCONN_INSERT};
    const diskconn_update failure = {.id = 1, .op = DISKCONN_REMOVE};
    diskconn_reveal *reveal;
    uint64_t ids[1];
    size_t count;

    diskconn_reveal_new(NULL, &reveal);
    diskconn_reveal_apply_guards(reveal, &mast, 1);
    diskconn_reveal_apply_targets(reveal, &village, 1);
    diskconn_reveal_apply_guards(reveal, &failure, 1);
    diskconn_reveal_poll(reveal, ids, 1, &count); /* count is 1, and ids[0] is 7 */
    diskconn_reveal_free(reveal);
    EXPECT(count == 1 && ids[0] == 7);
}

static void density(void) {
    const double x[] = {0, 1, 0, 1, 9}, y[] = {0, 0, 1, 1, 9};
    const size_t n = COUNT(x);
    uint32_t labels[COUNT(x)];
    const diskconn_options options = {.struct_size = sizeof options, .gap = 1.5};
    const diskconn_frame frame = {.struct_size = sizeof frame, .count = n,
                                  .x = {x, sizeof *x, DISKCONN_F64}, .y = {y, sizeof *y, DISKCONN_F64}};
    diskconn_dbscan *dbscan = NULL;
    if (diskconn_dbscan_new(&options, 4, &dbscan) || diskconn_dbscan_put_frame(dbscan, &frame, labels)) {
        fprintf(stderr, "%s\n", diskconn_last_error());
    }
    diskconn_dbscan_free(dbscan);
    EXPECT(labels[0] == 0 && labels[3] == 0 && labels[4] == DISKCONN_NOISE);
}

int main(void) {
    list_of_any_length();
    bottleneck_tree();
    frame_of_structs();
    lost_guard();
    density();
    return envelope_of_arcs();
}
