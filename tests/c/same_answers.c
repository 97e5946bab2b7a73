/* One set of scenes gives the same labels, lasting ids and events on every machine, kernel and number of
 * threads. An oracle checks the labels, and a hash pins the rest. scripts/cross runs it on other machines.
 *
 * A change that numbers new components or orders events in another way changes the hashes. The test then
 * prints the new ones: copy them here, and run scripts/cross. */
#include "same_answers/oracle.h"

/* It takes 65,536 shapes for the library to start a thread. */
enum { MOST = 70000 };

#define PLANE DISKCONN_PLANE
#define VOLUME DISKCONN_VOLUME
#define GLOBE DISKCONN_GLOBE

static const scene scenes[] = {
    {"equal disks", 0x55c1ba66970ca8dc, PLANE, 4000, 800, 400, 5, 5, .is_periodic = true},
    {"equal squares", 0xf74c3f42e8ddb7fc, PLANE, 4000, 600, 300, 3, 3, .percent_squares = 100},
    {"disks and squares", 0x50a01e7db8aeaedc, PLANE, 4000, 800, 400, 1, 6, .gap = 1, .percent_squares = 30},
    {"crowds and giants", 0x912ce0bd135a856a, PLANE, 24000, 2000, 600, 2, 4,
     .giants = 2, .giant_r = 350, .crowds = 6},
    {"many disks", 0xfaaaa7c049465015, PLANE, MOST, 16000, 200, 2, 5, .is_periodic = true},
    {"equal balls", 0xd61c7f7e381aa382, VOLUME, 4000, 600, 100, 5, 5, .is_periodic = true},
    {"equal cubes", 0x088a35b87916f187, VOLUME, 4000, 500, 80, 3, 3, .percent_squares = 100},
    {"balls and cubes", 0x8784f1f9cfa53ed1, VOLUME, 4000, 600, 100, 1, 6, .gap = 1, .percent_squares = 30},
    {"crowds and giant balls", 0x0cb6bae2c871b90a, VOLUME, 24000, 600, 160, 2, 4,
     .giants = 2, .giant_r = 110, .crowds = 6},
    {"many balls", 0x9bb95c8a15b62095, VOLUME, MOST, 20000, 50, 2, 5, .gap = 0},
    {"equal caps", 0x9dc06a6e0a70cfba, GLOBE, 4000, 2000, 400, 5, 5, .gap = 0},
    {"crowds and giant caps", 0xf9b56b193624359f, GLOBE, 24000, 3000, 600, 2, 4,
     .giants = 2, .giant_r = 350, .crowds = 6},
    {"many caps", 0x3e2f20a56fc08331, GLOBE, MOST, 5700, 700, 1, 4, .gap = 0},
    {"an ellipsoid", 0x238352740c59e0ed, GLOBE, 4000, 5000, 11000, 10, 50, .flattening = 0.01},
};

/* The indexes that play a scene side by side. */
enum { UNTRACKED, TRACKED, THREADED, INDEXES };

typedef struct play {
    const scene *scene;
    diskconn_index *indexes[INDEXES];
    uint64_t random, hashes[INDEXES];
    /* Those created, less those ended. */
    size_t components[INDEXES];
} play;

static shape shapes[MOST];
static diskconn_update3 updates[MOST];

static void mix(uint64_t *hash, uint64_t value) {
    *hash = (*hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    *hash ^= *hash >> 32;
}

static void hash_events(play *p, int which) {
    static diskconn_event events[4 * MOST];
    size_t count, components;
    OK(diskconn_index_poll_events(p->indexes[which], events, COUNT(events), &count));
    for (const diskconn_event *e = events; e < events + count; e++) {
        const uint64_t fields[] = {e->batch, e->kind, e->source, e->target};
        for (size_t i = 0; i < COUNT(fields); i++) mix(&p->hashes[which], fields[i]);
        p->components[which] += e->kind == DISKCONN_CREATED;
        p->components[which] -= e->kind == DISKCONN_ENDED;
    }
    OK(diskconn_index_component_count(p->indexes[which], &components));
    EXPECT(components == p->components[which]);
}

static void check(play *p) {
    static uint64_t ids[MOST];
    static uint32_t expected[MOST], labels[MOST];
    size_t count = 0;
    for (size_t id = 0; id < p->scene->count; id++) {
        if (shapes[id].is_present) ids[count++] = id;
    }
    if (p->scene->flattening) {
        OK(diskconn_index_labels(p->indexes[UNTRACKED], ids, count, expected));
    } else {
        oracle_labels(p->scene, shapes, ids, count, expected);
    }
    for (int which = 0; which < INDEXES; which++) {
        OK(diskconn_index_labels(p->indexes[which], ids, count, labels));
        EXPECT(!memcmp(labels, expected, count * sizeof *labels));
        if (which == UNTRACKED) continue;
        hash_events(p, which);
        for (size_t row = 0; row < count; row++) {
            uint64_t component;
            OK(diskconn_index_component_of(p->indexes[which], ids[row], &component));
            mix(&p->hashes[which], labels[row]), mix(&p->hashes[which], component);
        }
    }
}

static void apply(play *p, size_t count) {
    static diskconn_update planar[MOST];
    for (size_t i = 0; i < count; i++) {
        const diskconn_update3 u = updates[i];
        planar[i] = (diskconn_update){u.id, u.x, u.y, u.r, u.kind, u.op};
    }
    for (int which = 0; which < INDEXES; which++) {
        OK(p->scene->space == VOLUME ? diskconn_index_apply3(p->indexes[which], updates, count)
                                     : diskconn_index_apply(p->indexes[which], planar, count));
    }
}

static void put_frame(play *p) {
    const diskconn_frame frame = {
        .struct_size = sizeof frame,
        .kind = updates->kind,
        .count = p->scene->count,
        .x = {&updates->x, sizeof *updates, DISKCONN_F64},
        .y = {&updates->y, sizeof *updates, DISKCONN_F64},
        .z = {p->scene->space == VOLUME ? &updates->z : NULL, sizeof *updates, DISKCONN_F64},
        .r = {&updates->r, sizeof *updates, DISKCONN_F64},
    };
    for (int which = 0; which < INDEXES; which++) OK(diskconn_index_put_frame(p->indexes[which], &frame, NULL));
}

/* Every shape moves a little, or comes in. A frame can say that only if all are of one kind. */
static void step_all(play *p) {
    const scene *s = p->scene;
    for (size_t id = 0; id < s->count; id++) {
        const uint32_t op = shapes[id].is_present ? DISKCONN_REPLACE : DISKCONN_INSERT;
        if (op == DISKCONN_INSERT) shapes[id] = new_shape(s, id, &p->random);
        nudge(s, id, &shapes[id], &p->random);
        updates[id] = as_update(s, id, &shapes[id], op);
    }
    if (s->percent_squares % 100) {
        apply(p, s->count);
    } else {
        put_frame(p);
    }
    check(p);
}

/* Batches in which shapes go, come back, jump or move a little. */
static void edit(play *p, int batches, size_t count) {
    const scene *s = p->scene;
    for (int batch = 0; batch < batches; batch++) {
        for (size_t i = 0; i < count; i++) {
            const bool is_giant = s->giants && i == 0 && batch % 16 == 0;
            const size_t id = (size_t)draw(&p->random, (int64_t)(is_giant ? s->giants : s->count));
            const int64_t choice = draw(&p->random, 3);
            const uint32_t op = !shapes[id].is_present ? DISKCONN_INSERT : choice ? DISKCONN_REPLACE : DISKCONN_REMOVE;
            if (choice == 1) shapes[id] = new_shape(s, id, &p->random);
            nudge(s, id, &shapes[id], &p->random);
            shapes[id].is_present = op != DISKCONN_REMOVE;
            updates[i] = as_update(s, id, &shapes[id], op);
        }
        apply(p, count);
    }
    check(p);
}

static uint64_t hash_of(const scene *s) {
    const double period = s->is_periodic ? (double)(s->width * CELL) : 0;
    const diskconn_box box = {.period_y = period, .period_z = s->space == VOLUME ? period : 0};
    play p = {.scene = s, .random = 1};
    for (int which = 0; which < INDEXES; which++) {
        const diskconn_options options = {
            .struct_size = sizeof options,
            .threads = which == TRACKED ? 1 : 2,
            .track_components = which != UNTRACKED,
            .gap = gap_of(s),
            .space = s->space,
            .box = &box,
            .globe_radius = s->space == GLOBE ? GLOBE_RADIUS : 0,
            .globe_flattening = s->flattening,
        };
        OK(diskconn_index_new(&options, &p.indexes[which]));
    }
    memset(shapes, 0, sizeof shapes);
    step_all(&p);
    edit(&p, 100, 1);
    edit(&p, 10, 40);
    step_all(&p);
    EXPECT(p.hashes[TRACKED] == p.hashes[THREADED]);
    /* A scene that is all one component, or all dust, would show little. */
    EXPECT(p.components[TRACKED] > s->count / 50 && p.components[TRACKED] < s->count / 4 * 3);
    for (int which = 0; which < INDEXES; which++) diskconn_index_free(p.indexes[which]);
    return p.hashes[TRACKED];
}

int main(void) {
    int failures = 0;
    for (const scene *s = scenes; s < scenes + COUNT(scenes); s++) {
        printf("%s: ", s->name), fflush(stdout);
        const uint64_t hash = hash_of(s);
        printf("0x%016llx%s\n", (unsigned long long)hash, hash == s->hash ? "" : ", which is not the expected hash");
        failures += hash != s->hash;
    }
    return failures != 0;
}
