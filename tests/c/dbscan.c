/* DBSCAN's C layer: roles, lists, events, the twins, and bad arguments. */
#include "expect.h"

#define IS_NULL(name, call) FAILS(INVALID_ARGUMENT, name " is NULL", diskconn_dbscan_##call)

static void in_the_plane(void) {
    const double x[] = {0, 1, 2, 9}, y = 0;
    const diskconn_frame frame = {
        .struct_size = sizeof frame, .count = 4, .x = {x, sizeof *x, DISKCONN_F64}, .y = {&y, 0, DISKCONN_F64}};
    const diskconn_options options = {.struct_size = sizeof options, .gap = 1, .track_components = 1};
    const diskconn_update leave = {.id = 0, .op = DISKCONN_REMOVE};
    diskconn_dbscan *dbscan;
    diskconn_event events[2];
    diskconn_update shapes[4];
    uint32_t out[4];
    uint64_t cluster = 77, core;
    size_t n;
    bool found;
    FAILS(INVALID_ARGUMENT, "min_samples", diskconn_dbscan_new(&options, 0, &dbscan));
    OK(diskconn_dbscan_new(&options, 3, &dbscan));
    OK(diskconn_dbscan_put_frame(dbscan, &frame, out));
    EXPECT(out[0] == 0 && out[2] == 0 && out[3] == DISKCONN_NOISE && (int32_t)out[3] == -1);
    OK(diskconn_dbscan_roles(dbscan, NULL, 4, out));
    EXPECT(out[0] == DISKCONN_ROLE_BORDER && out[1] == DISKCONN_ROLE_CORE && out[3] == DISKCONN_ROLE_NOISE);
    EXPECT(!diskconn_dbscan_cores(dbscan, &core, 1, &n) && n == 1 && core == 1);
    EXPECT(!diskconn_dbscan_cluster_of(dbscan, 3, &found, &cluster) && !found && cluster == 77);
    EXPECT(!diskconn_dbscan_cluster_of(dbscan, 0, &found, &cluster) && found);
    FAILS(BUFFER_TOO_SMALL, "4 elements", diskconn_dbscan_shapes(dbscan, shapes, 3, &n));

    OK(diskconn_dbscan_apply(dbscan, &leave, 1));
    FAILS(BUFFER_TOO_SMALL, "2 elements", diskconn_dbscan_poll_events(dbscan, events, 1, &n));
    OK(diskconn_dbscan_poll_events(dbscan, events, 2, &n));
    EXPECT(events[0].kind == DISKCONN_CREATED && events[0].target == cluster);
    EXPECT(events[1].kind == DISKCONN_ENDED && events[1].source == cluster && events[1].batch == 2);
    EXPECT(!diskconn_dbscan_len(dbscan, &n) && n == 3);
    EXPECT(!diskconn_dbscan_contains(dbscan, 0, &found) && !found);
    EXPECT(!diskconn_dbscan_memory_used(dbscan, &n) && n > 0);

    FAILS(UNKNOWN_ID, "no ids were given", diskconn_dbscan_labels(dbscan, NULL, 3, out));
    FAILS(UNKNOWN_ID, "position 0, id 0", diskconn_dbscan_apply(dbscan, &leave, 1));
    FAILS(INVALID_ARGUMENT, "", diskconn_dbscan_apply3(dbscan, NULL, 0));
    FAILS(LIMIT_EXCEEDED, "", diskconn_dbscan_roles(dbscan, NULL, SIZE_MAX, out));
    IS_NULL("dbscan", apply(NULL, NULL, 0));
    IS_NULL("updates", apply(dbscan, NULL, 1));
    IS_NULL("frame", put_frame(dbscan, NULL, NULL));
    IS_NULL("out", new(NULL, 1, NULL));
    IS_NULL("out", labels(dbscan, NULL, 1, NULL));
    IS_NULL("count", cores(dbscan, &core, 1, NULL));
    IS_NULL("found", cluster_of(dbscan, 1, NULL, &cluster));
    OK(diskconn_dbscan_put_frame(dbscan, &frame, NULL));
    EXPECT(!diskconn_dbscan_cluster_count(dbscan, &n) && n == 1);
    diskconn_dbscan_free(dbscan);
    diskconn_dbscan_free(NULL);
}

static void in_a_volume(void) {
    const diskconn_options options = {.struct_size = sizeof options, .gap = 1, .space = DISKCONN_VOLUME};
    const diskconn_update3 points[] = {{.id = 7}, {.id = 8, .z = 1}, {.id = 9, .z = 3}};
    const uint64_t ids[] = {9, 8, 7};
    diskconn_update3 shapes[3];
    diskconn_dbscan *dbscan;
    uint32_t labels[3];
    size_t n;
    OK(diskconn_dbscan_new(&options, 2, &dbscan));
    OK(diskconn_dbscan_apply3(dbscan, points, 3));
    OK(diskconn_dbscan_labels(dbscan, ids, 3, labels));
    EXPECT(labels[0] == DISKCONN_NOISE && labels[1] == 0 && labels[2] == 0);
    EXPECT(!diskconn_dbscan_shapes3(dbscan, shapes, 3, &n) && shapes[0].z + shapes[1].z + shapes[2].z == 4);
    FAILS(INVALID_ARGUMENT, "volume", diskconn_dbscan_apply(dbscan, NULL, 0));
    FAILS(UNSUPPORTED, "track_components", diskconn_dbscan_poll_events(dbscan, NULL, 0, &n));
    diskconn_dbscan_free(dbscan);
}

int main(void) {
    in_the_plane();
    in_a_volume();
    return 0;
}
