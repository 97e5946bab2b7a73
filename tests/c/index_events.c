/* Lasting component ids, and the polling of events. */
#include "scenes.h"

struct events {
    diskconn_event items[8];
    size_t count;
};

static struct events take(diskconn_index *index) {
    struct events events;
    OK(diskconn_index_poll_events(index, events.items, COUNT(events.items), &events.count));
    return events;
}

static bool has(const struct events *events, uint64_t batch, uint32_t kind, uint64_t source, uint64_t target) {
    for (const diskconn_event *e = events->items; e < events->items + events->count; e++) {
        if (e->batch == batch && e->kind == kind && e->source == source && e->target == target) {
            return true;
        }
    }
    return false;
}

static uint64_t component_of(const diskconn_index *index, uint64_t id) {
    uint64_t component;
    OK(diskconn_index_component_of(index, id, &component));
    return component;
}

int main(void) {
    const diskconn_options tracking = {.struct_size = sizeof tracking, .track_components = 1};
    const double x[] = {0, 2, 4, 6};
    diskconn_index *index = row_of_disks(&tracking, x, 4, 1), *clone;
    const uint64_t whole = component_of(index, 0);
    remove_shape(index, 1);
    const uint64_t piece = component_of(index, 0);

    /* Neither a short buffer nor a bad pointer consumes anything. */
    diskconn_event room[3];
    size_t count;
    FAILS(BUFFER_TOO_SMALL, "3 elements", diskconn_index_poll_events(index, room, 2, &count));
    EXPECT(count == 3);
    FAILS(INVALID_ARGUMENT, "count is NULL", diskconn_index_poll_events(index, room, 3, NULL));
    FAILS(INVALID_ARGUMENT, "out is NULL", diskconn_index_poll_events(index, NULL, 3, &count));

    OK(diskconn_index_clone(index, &clone));
    struct events events = take(index);
    EXPECT(events.count == 3 && events.items[0].batch == 1 && has(&events, 1, DISKCONN_CREATED, whole, whole));
    EXPECT(has(&events, 2, DISKCONN_SPLIT, whole, piece) && has(&events, 2, DISKCONN_CREATED, piece, piece));
    EXPECT(take(index).count == 0 && take(clone).count == 3 && component_of(clone, 0) == piece);
    diskconn_index_free(clone);

    /* An empty batch takes a number too. */
    const diskconn_update back = {1, 2, 5, 1, DISKCONN_DISK, DISKCONN_INSERT};
    OK(diskconn_index_put(index, NULL, 0));
    OK(diskconn_index_apply(index, &back, 1));
    OK(diskconn_index_clear(index));
    events = take(index);
    EXPECT(events.count == 3 && has(&events, 4, DISKCONN_MERGED, piece, whole));
    EXPECT(has(&events, 4, DISKCONN_ENDED, piece, piece) && has(&events, 5, DISKCONN_ENDED, whole, whole));
    diskconn_index_free(index);

    index = row_of_disks(NULL, x, 4, 1);
    FAILS(UNSUPPORTED, "track_components", diskconn_index_poll_events(index, room, 3, &count));
    diskconn_index_free(index);
    return 0;
}
