/* The reveal's C layer: lists that do not fit, answers that do not exist, and bad arguments. */
#include "expect.h"

#define IS_NULL(name, call) FAILS(INVALID_ARGUMENT, name " is NULL", diskconn_reveal_##call)

int main(void) {
    const diskconn_update targets[] = {{9, 0, 0, 0, 0, 0}, {4, 1, 1, 0, 0, 0}, {6, 5, 5, 0, 0, 0}};
    const diskconn_update guard = {4, 0, 0, 1, DISKCONN_SQUARE, DISKCONN_INSERT};
    diskconn_reveal *reveal;
    uint64_t ids[3], held = 77;
    size_t n;
    bool found;
    OK(diskconn_reveal_new(NULL, &reveal));
    OK(diskconn_reveal_apply_targets(reveal, targets, 3));
    FAILS(BUFFER_TOO_SMALL, "3 elements", diskconn_reveal_poll(reveal, ids, 2, &n));
    EXPECT(n == 3);
    OK(diskconn_reveal_poll(reveal, ids, 3, &n));
    EXPECT(n == 3 && ids[0] == 4 && ids[1] == 6 && ids[2] == 9);

    OK(diskconn_reveal_apply_guards(reveal, &guard, 1));
    FAILS(BUFFER_TOO_SMALL, "2 elements", diskconn_reveal_poll_covered(reveal, NULL, 0, &n));
    OK(diskconn_reveal_poll_covered(reveal, ids, 3, &n));
    EXPECT(n == 2 && ids[0] == 4 && ids[1] == 9);
    OK(diskconn_reveal_guard_of(reveal, 6, &found, &held));
    EXPECT(!found && held == 77);
    OK(diskconn_reveal_guard_of(reveal, 9, &found, &held));
    EXPECT(found && held == 4);
    EXPECT(!diskconn_reveal_guard_count(reveal, &n) && n == 1);
    EXPECT(!diskconn_reveal_target_count(reveal, &n) && n == 3);
    EXPECT(!diskconn_reveal_bare_count(reveal, &n) && n == 1);

    FAILS(UNKNOWN_ID, "id 5", diskconn_reveal_guard_of(reveal, 5, &found, &held));
    FAILS(DUPLICATE_ID, "position 0, id 4", diskconn_reveal_apply_guards(reveal, &guard, 1));
    IS_NULL("reveal", apply_guards(NULL, NULL, 0));
    IS_NULL("reveal", poll(NULL, NULL, 0, &n));
    IS_NULL("updates", apply_targets(reveal, NULL, 1));
    IS_NULL("count", poll_covered(reveal, ids, 3, NULL));
    IS_NULL("found", guard_of(reveal, 9, NULL, &held));
    IS_NULL("out", memory_used(reveal, NULL));
    diskconn_reveal_free(reveal);
    diskconn_reveal_free(NULL);
    return 0;
}
