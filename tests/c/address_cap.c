/* Under a real cap on this process's address space, a call that needs too much fails and changes nothing. */
#define _XOPEN_SOURCE 700
#include <sys/resource.h>
#include <unistd.h>

#include "tour.h"

enum { DISKS = 2000, FLOOD = 600000, MIB = 1 << 20 };

/* Caps the address space at what is in use and `spare` bytes more. */
static void cap(size_t spare) {
    struct rlimit limit;
    unsigned long pages;
    FILE *usage = fopen("/proc/self/statm", "r");
    EXPECT(usage && fscanf(usage, "%lu", &pages) == 1 && !fclose(usage) && !getrlimit(RLIMIT_AS, &limit));
    limit.rlim_cur = pages * (size_t)sysconf(_SC_PAGESIZE) + spare;
    EXPECT(!setrlimit(RLIMIT_AS, &limit));
}

/* The cap counts the stack too, so it must have grown beforehand. */
static void grow_stack(void) {
    volatile char frame[512 << 10];
    for (size_t i = sizeof frame; i > 0; i -= 1024) frame[i - 1] = 0;
}

/* Takes every block that malloc has left, as a list. */
static void **hoard(void) {
    void **blocks = NULL, **block;
    for (size_t size = MIB; size >= sizeof *block; size = size > 2048 ? size / 2 : size - sizeof *block) {
        while ((block = malloc(size))) *block = blocks, blocks = block;
    }
    return blocks;
}

static void release(void **blocks) {
    while (blocks) {
        void **next = *blocks;
        free(blocks);
        blocks = next;
    }
}

#define REFUSED(call) FAILS(OUT_OF_MEMORY, "the system refused", diskconn_##call)

int main(void) {
#ifndef __linux__
    puts("skipped: only Linux is known to enforce RLIMIT_AS");
    return 0;
#endif
    static diskconn_update disks[DISKS + FLOOD];
    static diskconn_arc_update arcs[FLOOD];
    static diskconn_motion motions[FLOOD];
    static diskconn_edge edges[FLOOD];
    const diskconn_update *flood = disks + DISKS;
    for (uint64_t i = 0; i < COUNT(disks); i++) {
        const double x = (double)(i * 7919 % 797) / 10, y = (double)(i / 40);
        disks[i] = (diskconn_update){i, x, y, 0.6, DISKCONN_DISK, DISKCONN_INSERT};
        arcs[i % FLOOD] = (diskconn_arc_update){{i, x, y, 0.6, 0, 1}, DISKCONN_INSERT};
        motions[i % FLOOD] = (diskconn_motion){x, y, y, x};
    }
    tour whole, *t = &whole;
    tour_open(t, disks, DISKS);
    tour_edit(t, 0, DISKS, DISKCONN_INSERT);
    const uint64_t before = tour_ask(t);
    grow_stack();

    /* The shapes themselves fit under the second cap, so the batch fails further on. */
    for (size_t spare = 4 * MIB; spare <= 20 * MIB; spare += 16 * MIB) {
        double range;
        cap(spare);
        REFUSED(index_apply(t->index, flood, FLOOD));
        REFUSED(cover_apply(t->cover, flood, FLOOD));
        REFUSED(reveal_apply_guards(t->reveal, flood, FLOOD));
        REFUSED(reveal_apply_targets(t->reveal, flood, FLOOD));
        REFUSED(arc_set_apply(t->arcs, arcs, FLOOD));
        REFUSED(bottleneck_tree(NULL, motions, FLOOD, edges, &range));
        EXPECT(tour_ask(t) == before);
    }

    /* With no memory at all, every call still returns. */
    void **blocks = hoard();
    diskconn_index *index;
    uint64_t last = DISKS;
    t->starved = true;
    REFUSED(index_new(NULL, &index));
    REFUSED(index_apply(t->index, flood, 1000));
    REFUSED(cover_apply(t->cover, flood, 1000));
    REFUSED(reveal_apply_guards(t->reveal, flood, 1000));
    while (TRY(envelope_insert(t->envelopes[0], last, 1, 1))) last++;
    while (last > DISKS) OK(diskconn_envelope_remove(t->envelopes[0], --last));
    void **freed = hoard();
    tour_ask(t);
    EXPECT(t->refusals > 10);
    release(blocks), release(freed);

    t->starved = false;
    EXPECT(tour_ask(t) == before);
    tour_edit(t, 0, DISKS, DISKCONN_REMOVE);
    tour_close(t);
    return 0;
}
