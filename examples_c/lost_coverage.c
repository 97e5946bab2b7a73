/* Which villages lose radio coverage as masts fail, and which does a relief mast win back? */
#include <inttypes.h>

#include "support.h"

enum { MASTS = 3, VILLAGES = 4 };

static void report(diskconn_reveal *reveal, const char *when) {
    uint64_t ids[VILLAGES], mast;
    size_t count;
    bool found;

    printf("%s\n", when);
    check(diskconn_reveal_poll(reveal, ids, VILLAGES, &count));
    for (size_t i = 0; i < count; i++) printf("  village %" PRIu64 " has lost coverage\n", ids[i]);
    check(diskconn_reveal_poll_covered(reveal, ids, VILLAGES, &count));
    for (size_t i = 0; i < count; i++) {
        check(diskconn_reveal_guard_of(reveal, ids[i], &found, &mast));
        printf("  village %" PRIu64 " is covered again, by mast %" PRIu64 "\n", ids[i], mast);
    }
}

static void change_mast(diskconn_reveal *reveal, diskconn_update update, const char *when) {
    check(diskconn_reveal_apply_guards(reveal, &update, 1));
    report(reveal, when);
}

int main(void) {
    /* id, x, y, r, in kilometres; the zeros that follow mean DISKCONN_DISK and DISKCONN_INSERT. */
    const diskconn_update masts[MASTS] = {{1, 0, 0, 5, 0, 0}, {2, 8, 0, 5, 0, 0}, {3, 16, 0, 5, 0, 0}};
    const diskconn_update villages[VILLAGES] = {
        {10, -3, 1, 0, 0, 0}, {11, 4, 3, 0, 0, 0}, {12, 8, -2, 0, 0, 0}, {13, 12, 1, 0, 0, 0}};
    diskconn_reveal *reveal;

    check(diskconn_reveal_new(NULL, &reveal));
    check(diskconn_reveal_apply_guards(reveal, masts, MASTS));
    check(diskconn_reveal_apply_targets(reveal, villages, VILLAGES));
    change_mast(reveal, (diskconn_update){.id = 2, .op = DISKCONN_REMOVE}, "mast 2 fails");
    change_mast(reveal, (diskconn_update){.id = 1, .op = DISKCONN_REMOVE}, "mast 1 fails");
    change_mast(reveal, (diskconn_update){.id = 4, .x = 6, .r = 4}, "mast 4 goes up");
    diskconn_reveal_free(reveal);
    return 0;
}
