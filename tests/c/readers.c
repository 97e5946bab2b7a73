/* A writer flips each structure between three scenes, while readers check that they only ever see one of them. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "expect.h"

enum { DISKS = 400, READERS = 3, LEAST_FLIPS = 60 };

static diskconn_index *chain;
static diskconn_cover *cover;
static diskconn_reveal *reveal;
static diskconn_arc_set *arcs;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int readers_content;
static bool finished;

/* A row of unit disks, each touching the next. Every `step`th is inserted or removed. */
static void flip(size_t first, size_t step, uint32_t op) {
    static diskconn_update disks[DISKS];
    static diskconn_arc_update circles[DISKS];
    size_t count = 0;
    for (size_t id = first; id < DISKS; id += step, count++) {
        disks[count] = (diskconn_update){id, 2.0 * (double)id, 0, 1, DISKCONN_DISK, op};
        circles[count] = (diskconn_arc_update){{id, 2.0 * (double)id, 0, 1, 0, 3}, op};
    }
    OK(diskconn_index_apply(chain, disks, count));
    OK(diskconn_cover_apply(cover, disks, count));
    OK(diskconn_reveal_apply_guards(reveal, disks, count));
    OK(diskconn_arc_set_apply(arcs, circles, count));
}

/* Whole batches leave out no disk, 4 of them (by edits), or 100 (in bulk). Returns a bit for which. */
static unsigned whole(size_t missing) {
    EXPECT(missing == 0 || missing == DISKS / 100 || missing == DISKS / 4);
    return missing == 0 ? 1 : missing == DISKS / 4 ? 2 : 4;
}

static unsigned look(void) {
    const diskconn_shape everywhere = {0, 0, 1e4, DISKCONN_DISK};
    diskconn_component components[DISKS];
    uint64_t ids[DISKS], members = 0;
    unsigned seen = 0;
    double perimeter;
    size_t n;
    OK(diskconn_index_component_count(chain, &n));
    seen |= whole(n - 1);
    OK(diskconn_index_touching(chain, &everywhere, ids, DISKS, &n));
    seen |= whole(DISKS - n);
    /* This may have to build something, and then takes the lock alone. */
    OK(diskconn_index_components(chain, components, DISKS, &n));
    for (size_t i = 0; i < n; i++) members += components[i].size;
    EXPECT(whole(n - 1) == whole(DISKS - members));
    OK(diskconn_cover_perimeter(cover, &perimeter));
    seen |= whole(DISKS - (size_t)(perimeter / 6.283185307179586 + 0.5));
    OK(diskconn_reveal_bare_count(reveal, &n));
    seen |= whole(n);
    OK(diskconn_arc_set_touching(arcs, &everywhere, ids, DISKS, &n));
    return seen | whole(DISKS - n);
}

static void *reader(void *argument) {
    char name[32];
    const uint64_t absent = DISKS + (uintptr_t)argument;
    unsigned seen = 0;
    size_t n;
    snprintf(name, sizeof name, "id %u:", (unsigned)absent);
    FAILS(UNKNOWN_ID, name, diskconn_index_component_size(chain, absent, &n));
    for (bool stop = false; !stop;) {
        const unsigned before = seen;
        seen |= look();
        pthread_mutex_lock(&mutex);
        readers_content += seen == 7 && before != 7;
        stop = finished;
        pthread_mutex_unlock(&mutex);
    }
    /* Each thread has a last error of its own. */
    EXPECT(strstr(diskconn_last_error(), name));
    return NULL;
}

int main(void) {
    static diskconn_update centres[DISKS];
    pthread_t readers[READERS];
    for (size_t id = 0; id < DISKS; id++) centres[id] = (diskconn_update){.id = id, .x = 2.0 * (double)id};
    OK(diskconn_index_new(NULL, &chain));
    OK(diskconn_cover_new(NULL, &cover));
    OK(diskconn_reveal_new(NULL, &reveal));
    OK(diskconn_arc_set_new(NULL, &arcs));
    OK(diskconn_reveal_apply_targets(reveal, centres, DISKS));
    flip(0, 1, DISKCONN_INSERT);

    for (uintptr_t i = 0; i < READERS; i++) EXPECT(!pthread_create(&readers[i], NULL, reader, (void *)i));
    /* Until every reader has seen all three scenes, so that the threads really did overlap. */
    for (int flips = 1; !finished; flips++) {
        const size_t step = flips % 2 ? 100 : 4;
        flip(1, step, DISKCONN_REMOVE);
        flip(1, step, DISKCONN_INSERT);
        pthread_mutex_lock(&mutex);
        finished = flips >= LEAST_FLIPS && readers_content == READERS;
        pthread_mutex_unlock(&mutex);
    }
    for (int i = 0; i < READERS; i++) EXPECT(!pthread_join(readers[i], NULL));
    diskconn_index_free(chain);
    diskconn_cover_free(cover);
    diskconn_reveal_free(reveal);
    diskconn_arc_set_free(arcs);
    return 0;
}
