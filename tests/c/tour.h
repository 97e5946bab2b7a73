/* Every call of the library, on one scene, for tests that vary the conditions round the calls.
 * It does no floating-point arithmetic of its own, and allocates only in tour_open. */
#ifndef TESTS_TOUR_H
#define TESTS_TOUR_H

#include <stddef.h>

#include "expect.h"

typedef struct tour {
    const diskconn_update *disks; /* insertions, with ids 0, 1, 2, ... */
    size_t count;                 /* at least 4 */
    diskconn_index *index;
    diskconn_cover *cover;
    diskconn_reveal *reveal;
    diskconn_dbscan *dbscan;
    diskconn_arc_set *arcs;
    diskconn_envelope *envelopes[2];
    diskconn_update *batch;
    diskconn_arc_update *arc_batch;
    diskconn_motion *motions;
    void *out; /* room for any answer */
    size_t bytes;
    bool starved;    /* OUT_OF_MEMORY is allowed... */
    size_t refusals; /* ...and counted */
    uint64_t digest; /* of the answers that the library is not free to choose */
} tour;

static inline bool tour_passed(tour *t, diskconn_status status) {
    EXPECT(status == DISKCONN_OK || (t->starved && status == DISKCONN_OUT_OF_MEMORY));
    t->refusals += status != DISKCONN_OK;
    return status == DISKCONN_OK;
}

/* Adds the first `bytes` of each item to the digest, whatever their order. */
static inline void tour_mix(tour *t, const void *items, size_t count, size_t stride, size_t bytes) {
    t->digest = t->digest * 31 + count;
    for (size_t i = 0; i < count; i++) {
        uint64_t hash = 1;
        for (size_t k = 0; k < bytes; k++) hash = (hash ^ ((const uint8_t *)items)[i * stride + k]) * 0x100000001b3u;
        t->digest += hash;
    }
}

/* These use `t`, and LIST also `n`. */
#define TRY(call) tour_passed(t, diskconn_##call)
#define ANSWER(call, value) (TRY(call) ? tour_mix(t, &(value), 1, 0, sizeof(value)) : (void)0)
#define ITEMS(call, type, count, bytes) (TRY(call) ? tour_mix(t, t->out, count, sizeof(type), bytes) : (void)0)
#define ROOM(type) (type *)t->out, t->bytes / sizeof(type), &n
#define LIST(call, type, bytes) ITEMS(call, type, n, bytes)

/* Gives the shapes from `first`, `count` of them, the same op in every structure. */
static inline void tour_edit(tour *t, size_t first, size_t count, uint32_t op) {
    for (size_t i = 0; i < count; i++) {
        const diskconn_update d = t->disks[first + i];
        const diskconn_arc_update arc = {{d.id, d.x, d.y, d.r, 1, 4}, op};
        t->batch[i] = d, t->batch[i].op = op, t->arc_batch[i] = arc;
        for (int k = 0; k < 2; k++) {
            if (op == DISKCONN_INSERT) TRY(envelope_insert(t->envelopes[k], d.id, d.x, d.y));
            if (op == DISKCONN_REMOVE) TRY(envelope_remove(t->envelopes[k], d.id));
        }
    }
    TRY(index_apply(t->index, t->batch, count));
    TRY(cover_apply(t->cover, t->batch, count));
    TRY(reveal_apply_guards(t->reveal, t->batch, count));
    TRY(dbscan_apply(t->dbscan, t->batch, count));
    TRY(arc_set_apply(t->arcs, t->arc_batch, count));
}

/* Leaves every structure empty, but for the reveal's targets: the disks' centres. */
static inline void tour_open(tour *t, const diskconn_update *disks, size_t count) {
    const diskconn_options tracked = {.struct_size = sizeof tracked, .track_components = 1};
    *t = (tour){.disks = disks, .count = count, .bytes = 2000 * count + 100000};
    EXPECT((t->batch = calloc(count, sizeof *t->batch)) && (t->arc_batch = calloc(count, sizeof *t->arc_batch)));
    EXPECT((t->motions = calloc(count, sizeof *t->motions)) && (t->out = malloc(t->bytes)));
    for (size_t i = 0; i < count; i++) {
        t->motions[i] = (diskconn_motion){disks[i].x, disks[i].y, disks[i].y, disks[i].x};
        t->batch[i] = disks[i], t->batch[i].r = 0;
    }
    TRY(index_new(&tracked, &t->index));
    TRY(cover_new(NULL, &t->cover));
    TRY(reveal_new(NULL, &t->reveal));
    TRY(dbscan_new(&tracked, 3, &t->dbscan));
    TRY(arc_set_new(NULL, &t->arcs));
    TRY(envelope_new_lines(NULL, &t->envelopes[0]));
    TRY(envelope_new_arcs(NULL, disks[0].r, &t->envelopes[1]));
    TRY(reveal_apply_targets(t->reveal, t->batch, count));
}

static inline void tour_ask_index(tour *t, const diskconn_shape *probe) {
    const diskconn_shape wall = {t->disks[1].x, 0, 0, DISKCONN_WALL_X};
    const uint64_t pair[2] = {0, t->count - 1};
    diskconn_index *index = t->index, *clone = NULL;
    diskconn_component largest;
    diskconn_extent extent;
    uint64_t id;
    size_t n;
    bool yes, other;
    ANSWER(index_len(index, &n), n);
    ANSWER(index_contains(index, 1, &yes), yes);
    ANSWER(index_component_count(index, &n), n);
    ANSWER(index_connected(index, pair[0], pair[1], &yes), yes);
    ANSWER(index_connected_pairs(index, pair, 1, &yes), yes);
    ANSWER(index_component_of(index, 1, &id), id);
    ANSWER(index_component_size(index, 1, &n), n);
    ANSWER(index_largest(index, &yes, &largest), largest.size);
    ANSWER(index_extent(index, 1, &extent), extent.max_x);
    ANSWER(index_wraps(index, 1, &yes, &other), yes);
    ANSWER(index_any_touching(index, probe, &yes, &id), yes);
    ANSWER(index_sample_touching(index, probe, 1, &yes, &id), yes);
    ANSWER(index_spanning(index, probe, &wall, &yes, &id), yes);
    ITEMS(index_get(index, pair, 2, t->out), diskconn_shape, 2, offsetof(diskconn_shape, kind));
    ITEMS(index_labels(index, NULL, t->count, t->out), uint32_t, t->count, 4);
    LIST(index_shapes(index, ROOM(diskconn_update)), diskconn_update, sizeof(diskconn_update));
    LIST(index_members(index, 1, ROOM(uint64_t)), uint64_t, 8);
    LIST(index_components(index, ROOM(diskconn_component)), diskconn_component, 8);
    LIST(index_touching(index, probe, ROOM(uint64_t)), uint64_t, 8);
    TRY(index_path(index, pair[0], pair[1], ROOM(uint64_t)));
    TRY(index_memory_used(index, &n));
    /* A copy gives up the waiting events, and the index keeps its own. */
    if (TRY(index_clone(index, &clone))) {
        LIST(index_poll_events(clone, ROOM(diskconn_event)), diskconn_event, offsetof(diskconn_event, kind));
        TRY(index_clear(clone));
    }
    diskconn_index_free(clone);
}

static inline void tour_ask_cover(tour *t, const diskconn_shape *probe) {
    double value;
    size_t n;
    bool yes;
    ANSWER(cover_len(t->cover, &n), n);
    ANSWER(cover_contains(t->cover, 1, &yes), yes);
    ANSWER(cover_area(t->cover, &value), value);
    ANSWER(cover_perimeter(t->cover, &value), value);
    ANSWER(cover_covers(t->cover, probe->x, probe->y, &yes), yes);
    ITEMS(cover_get(t->cover, NULL, 2, t->out), diskconn_shape, 2, offsetof(diskconn_shape, kind));
    LIST(cover_shapes(t->cover, ROOM(diskconn_update)), diskconn_update, sizeof(diskconn_update));
    LIST(cover_boundary(t->cover, ROOM(diskconn_arc)), diskconn_arc, sizeof(diskconn_arc));
    LIST(cover_boundary_touching(t->cover, probe, ROOM(diskconn_arc)), diskconn_arc, 8);
    LIST(cover_rings(t->cover, ROOM(diskconn_ring_arc)), diskconn_ring_arc, 8);
    TRY(cover_added_area(t->cover, probe, &value));
    TRY(cover_memory_used(t->cover, &n));
    for (uint32_t format = DISKCONN_WKT_CURVES; format <= DISKCONN_SVG; format++) {
        TRY(cover_to_text(t->cover, format, 1e100, ROOM(char)));
    }
}

/* Every call that changes nothing. All the disks must be in. Returns the digest of the answers. */
static inline uint64_t tour_ask(tour *t) {
    const diskconn_shape probe = {t->disks[2].y, t->disks[2].x, t->disks[2].r, DISKCONN_DISK};
    uint32_t *labels = (uint32_t *)((diskconn_edge *)t->out + t->count);
    double range = 0;
    uint64_t id;
    size_t n;
    bool yes;
    t->digest = 0;
    tour_ask_index(t, &probe);
    tour_ask_cover(t, &probe);
    ANSWER(reveal_guard_count(t->reveal, &n), n);
    ANSWER(reveal_target_count(t->reveal, &n), n);
    ANSWER(reveal_bare_count(t->reveal, &n), n);
    ANSWER(reveal_guard_of(t->reveal, 1, &yes, &id), id);
    TRY(reveal_memory_used(t->reveal, &n));
    ANSWER(dbscan_cluster_count(t->dbscan, &n), n);
    ANSWER(dbscan_cluster_of(t->dbscan, 1, &yes, &id), yes);
    ITEMS(dbscan_labels(t->dbscan, NULL, t->count, t->out), uint32_t, t->count, 4);
    ITEMS(dbscan_roles(t->dbscan, NULL, t->count, t->out), uint32_t, t->count, 4);
    LIST(dbscan_cores(t->dbscan, ROOM(uint64_t)), uint64_t, 8);
    ANSWER(arc_set_len(t->arcs, &n), n);
    ANSWER(arc_set_contains(t->arcs, 1, &yes), yes);
    ITEMS(arc_set_get(t->arcs, NULL, 2, t->out), diskconn_arc, 2, sizeof(diskconn_arc));
    LIST(arc_set_arcs(t->arcs, ROOM(diskconn_arc)), diskconn_arc, sizeof(diskconn_arc));
    LIST(arc_set_touching(t->arcs, &probe, ROOM(uint64_t)), uint64_t, 8);
    TRY(arc_set_memory_used(t->arcs, &n));
    for (int k = 0; k < 2; k++) {
        ANSWER(envelope_lowest(t->envelopes[k], t->disks[0].x, &yes, &id), id);
        LIST(envelope_below(t->envelopes[k], probe.y, probe.x, ROOM(uint64_t)), uint64_t, 8);
    }
    ANSWER(bottleneck_tree(NULL, t->motions, t->count, t->out, &range), range);
    ANSWER(bottleneck_forest(NULL, t->motions, t->count, probe.r, t->out, labels, &n), n);
    return t->digest;
}

static inline void tour_poll(tour *t) {
    size_t n;
    LIST(index_poll_events(t->index, ROOM(diskconn_event)), diskconn_event, offsetof(diskconn_event, kind));
    LIST(reveal_poll(t->reveal, ROOM(uint64_t)), uint64_t, 8);
    LIST(reveal_poll_covered(t->reveal, ROOM(uint64_t)), uint64_t, 8);
}

static inline void tour_close(tour *t) {
    diskconn_index_free(t->index);
    diskconn_cover_free(t->cover);
    diskconn_reveal_free(t->reveal);
    diskconn_dbscan_free(t->dbscan);
    diskconn_arc_set_free(t->arcs);
    diskconn_envelope_free(t->envelopes[0]);
    diskconn_envelope_free(t->envelopes[1]);
    free(t->batch), free(t->arc_batch), free(t->motions), free(t->out);
}

/* A whole life: in by single edits and in bulk, every question, and out both ways. Returns a digest. */
static inline uint64_t tour_all(const diskconn_update *disks, size_t count) {
    const size_t stride = sizeof *disks, half = count / 2;
    const diskconn_columns columns = {NULL, &disks->x, &disks->y, &disks->r, 0, stride, stride, stride, DISKCONN_SQUARE};
    tour whole, *t = &whole;
    tour_open(t, disks, count);
    tour_poll(t);
    for (size_t i = 0; i < half; i++) tour_edit(t, i, 1, DISKCONN_INSERT);
    tour_edit(t, half, count - half, DISKCONN_INSERT);
    tour_ask(t);
    TRY(index_put(t->index, &columns, count));
    tour_poll(t);
    for (size_t i = 0; i < half; i++) tour_edit(t, count - 1 - i, 1, DISKCONN_REMOVE);
    tour_poll(t);
    tour_edit(t, 0, count - half, DISKCONN_REMOVE);
    tour_close(t);
    return t->digest;
}

#endif
