/* When NULL stands for the ids 0, 1, 2, ... and one is absent, the message says where it came from. */
#include "expect.h"

static const char ADVICE[] = "no ids were given, so 0 to 1 were assumed (position 0, id 0: the id is not present); "
                             "pass your own ids";

int main(void) {
    const diskconn_update disks[] = {{.id = 1, .r = 1}, {.id = 2, .r = 1}};
    const uint64_t given[] = {1, 0};
    uint32_t labels[2];
    diskconn_shape shapes[2];
    diskconn_arc arcs[2];
    diskconn_index *index;
    diskconn_cover *cover;
    diskconn_arc_set *set;
    OK(diskconn_index_new(NULL, &index));
    OK(diskconn_index_apply(index, disks, 2));
    OK(diskconn_cover_new(NULL, &cover));
    OK(diskconn_arc_set_new(NULL, &set));

    FAILS(UNKNOWN_ID, ADVICE, diskconn_index_labels(index, NULL, 2, labels));
    FAILS(UNKNOWN_ID, ADVICE, diskconn_index_get(index, NULL, 2, shapes));
    FAILS(UNKNOWN_ID, ADVICE, diskconn_cover_get(cover, NULL, 2, shapes));
    FAILS(UNKNOWN_ID, ADVICE, diskconn_arc_set_get(set, NULL, 2, arcs));
    EXPECT(diskconn_index_labels(index, given, 2, labels) == DISKCONN_UNKNOWN_ID);
    EXPECT(!strcmp(diskconn_last_error(), "position 1, id 0: the id is not present"));

    diskconn_arc_set_free(set);
    diskconn_cover_free(cover);
    diskconn_index_free(index);
    return 0;
}
