/* Questions about components and probes. */
#include "scenes.h"

#include <math.h>

/* At radius 1, the components are {0}, {1, 3, 4} and {2, 5}. */
static const double THREE_GROUPS[] = {-9, 0, 20, 2, 4, 22};

static bool near(double a, double b) {
    return fabs(a - b) < 1e-12;
}

static void connectivity(const diskconn_index *index) {
    bool joined[3];
    EXPECT(diskconn_index_connected(index, 1, 4, joined) == DISKCONN_OK && joined[0]);
    EXPECT(diskconn_index_connected(index, 1, 2, joined) == DISKCONN_OK && !joined[0]);

    const uint64_t pairs[] = {1, 4, 4, 5, 0, 0, 3, 66};
    OK(diskconn_index_connected_pairs(index, pairs, 3, joined));
    EXPECT(joined[0] && !joined[1] && joined[2]);
    FAILS(UNKNOWN_ID, "position 1, id 66", diskconn_index_connected_pairs(index, pairs + 4, 2, joined));

    uint32_t labels[6];
    OK(diskconn_index_labels(index, NULL, 6, labels));
    EXPECT(!memcmp(labels, (uint32_t[]){0, 1, 2, 1, 1, 2}, sizeof labels));
    OK(diskconn_index_labels(index, pairs, 6, labels));
    EXPECT(!memcmp(labels, (uint32_t[]){0, 0, 0, 1, 2, 2}, sizeof labels));

    uint64_t path[6];
    size_t count;
    OK(diskconn_index_path(index, 4, 1, path, 6, &count));
    EXPECT(count == 3 && path[0] == 4 && path[1] == 3 && path[2] == 1);
    EXPECT(diskconn_index_path(index, 4, 5, NULL, 0, &count) == DISKCONN_OK && count == 0);
}

static void components(const diskconn_index *index) {
    const uint32_t sets[] = {1 << 1 | 1 << 3 | 1 << 4, 1 << 2 | 1 << 5, 1 << 0};
    diskconn_component all[3], largest;
    size_t count;
    FAILS(BUFFER_TOO_SMALL, "capacity is 0", diskconn_index_components(index, NULL, 0, &count));
    EXPECT(count == 3);
    OK(diskconn_index_components(index, all, 3, &count));
    for (size_t i = 0; i < 3; i++) {
        uint64_t id, members[6];
        size_t size;
        OK(diskconn_index_component_of(index, all[i].member, &id));
        OK(diskconn_index_component_size(index, all[i].member, &size));
        OK(diskconn_index_members(index, all[i].member, members, 6, &count));
        EXPECT(id == all[i].id && size == 3 - i && all[i].size == size && as_set(members, count) == sets[i]);
    }
    bool found;
    OK(diskconn_index_largest(index, &found, &largest));
    EXPECT(found && largest.id == all[0].id && largest.size == 3 && sets[0] >> largest.member & 1);

    diskconn_extent at;
    OK(diskconn_index_extent(index, 3, &at));
    EXPECT(near(at.min_x, -1) && near(at.max_x, 5) && near(at.min_y, 4) && near(at.max_y, 6));
    EXPECT(near(at.centre_x, 2) && near(at.centre_y, 5) && near(at.gyration, sqrt(8.0 / 3)));
}

static void probes(const diskconn_index *index) {
    /* As a disk, the first would miss both 1 and 3. */
    const diskconn_shape hit = {1, 7, 1, DISKCONN_SQUARE}, miss = {1, 7, 1, DISKCONN_DISK};
    uint64_t ids[6], one = 99;
    size_t count;
    bool found = true;
    OK(diskconn_index_touching(index, &hit, ids, 6, &count));
    EXPECT(as_set(ids, count) == (1 << 1 | 1 << 3));
    EXPECT(diskconn_index_any_touching(index, &miss, &found, &one) == DISKCONN_OK && !found && one == 99);
    EXPECT(diskconn_index_sample_touching(index, &miss, 0, &found, &one) == DISKCONN_OK && !found && one == 99);
    EXPECT(diskconn_index_any_touching(index, &hit, &found, &one) == DISKCONN_OK && found && (one == 1 || one == 3));

    uint32_t drawn = 0;
    for (uint64_t seed = 0; seed < 64; seed++) {
        EXPECT(diskconn_index_sample_touching(index, &hit, seed, &found, &one) == DISKCONN_OK && found);
        drawn |= as_set(&one, 1);
    }
    EXPECT(drawn == (1 << 1 | 1 << 3));
}

/* The shape that witnesses the span, or -1. */
static int span(const diskconn_index *index, diskconn_shape a, diskconn_shape b) {
    bool found;
    uint64_t id;
    OK(diskconn_index_spanning(index, &a, &b, &found, &id));
    return found ? (int)id : -1;
}

static void spanning(void) {
    const double x[] = {1, 3, 5, 7, 9};
    const diskconn_shape west = {0, NAN, NAN, DISKCONN_WALL_X}, east = {10, NAN, NAN, DISKCONN_WALL_X};
    diskconn_index *index = row_of_disks(NULL, x, 5, 1);
    EXPECT(span(index, west, east) == 0 && span(index, east, west) == 4);
    EXPECT(span(index, (diskconn_shape){7, 7, 1, DISKCONN_DISK}, west) == 3);
    EXPECT(span(index, west, (diskconn_shape){NAN, 6, NAN, DISKCONN_WALL_Y}) == 0);
    EXPECT(span(index, west, (diskconn_shape){NAN, 7, NAN, DISKCONN_WALL_Y}) == -1);
    remove_shape(index, 2);
    EXPECT(span(index, west, east) == -1);
    diskconn_index_free(index);
}

static void a_periodic_box(void) {
    const diskconn_options box = {.struct_size = sizeof box, .period_x = 10, .period_y = 10};
    const double x[] = {7, 8, 9, 0, 1, 2, 3, 4, 5, 6};
    diskconn_index *seam = row_of_disks(&box, x, 7, 0.5), *ring = row_of_disks(&box, x, 10, 0.5);
    bool in_x, in_y;
    diskconn_extent at;
    EXPECT(diskconn_index_wraps(seam, 0, &in_x, &in_y) == DISKCONN_OK && !in_x && !in_y);
    EXPECT(diskconn_index_wraps(ring, 0, &in_x, &in_y) == DISKCONN_OK && in_x && !in_y);
    OK(diskconn_index_extent(seam, 0, &at));
    EXPECT(near(at.centre_x, 0) && near(at.gyration, 2) && near(at.min_x, -3.5) && near(at.max_x, 3.5));
    FAILS(UNSUPPORTED, "wrap", diskconn_index_extent(ring, 0, &at));
    diskconn_index_free(seam);
    diskconn_index_free(ring);
}

int main(void) {
    diskconn_index *index = row_of_disks(NULL, THREE_GROUPS, COUNT(THREE_GROUPS), 1);
    connectivity(index);
    components(index);
    probes(index);

    bool found = true;
    diskconn_component largest = {1, 2, 3};
    OK(diskconn_index_clear(index));
    EXPECT(diskconn_index_largest(index, &found, &largest) == DISKCONN_OK && !found && largest.size == 3);
    diskconn_index_free(index);

    spanning();
    a_periodic_box();
    return 0;
}
