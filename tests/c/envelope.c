/* The C layer of the envelope: both families, the list convention, and refusals. */
#include <math.h>

#include "expect.h"

static bool is_lowest(const diskconn_envelope *envelope, double x, uint64_t expected) {
    uint64_t id;
    bool found;
    OK(diskconn_envelope_lowest(envelope, x, &found, &id));
    return id == expected && found == (expected != 0);
}

static void lines(void) {
    diskconn_envelope *envelope;
    uint64_t ids[2];
    size_t count;
    OK(diskconn_envelope_new_lines(NULL, &envelope));
    EXPECT(is_lowest(envelope, 0, 0));
    OK(diskconn_envelope_insert(envelope, UINT64_MAX, 1, 0));
    OK(diskconn_envelope_insert(envelope, 2, -1, 4));
    EXPECT(is_lowest(envelope, 2, UINT64_MAX) && is_lowest(envelope, nextafter(2, 3), 2));
    FAILS(BUFFER_TOO_SMALL, "2 elements", diskconn_envelope_below(envelope, 2, 2, NULL, 0, &count));
    OK(diskconn_envelope_below(envelope, 2, 2, ids, count, &count));
    EXPECT(count == 2 && ids[0] == 2 && ids[1] == UINT64_MAX);
    FAILS(DUPLICATE_ID, "id 2", diskconn_envelope_insert(envelope, 2, 0, 0));
    FAILS(INVALID_SHAPE, "NaN", diskconn_envelope_insert(envelope, 3, NAN, 0));
    FAILS(INVALID_ARGUMENT, "found", diskconn_envelope_lowest(envelope, 0, NULL, ids));
    OK(diskconn_envelope_remove(envelope, 2));
    FAILS(UNKNOWN_ID, "id 2", diskconn_envelope_remove(envelope, 2));
    EXPECT(is_lowest(envelope, 3, UINT64_MAX));
    diskconn_envelope_free(envelope);
}

static void arcs(void) {
    diskconn_envelope *envelope;
    FAILS(INVALID_SHAPE, "negative", diskconn_envelope_new_arcs(NULL, -1, &envelope));
    OK(diskconn_envelope_new_arcs(NULL, 5, &envelope));
    OK(diskconn_envelope_insert(envelope, 1, 0, 0));
    OK(diskconn_envelope_insert(envelope, 2, 6, 0));
    EXPECT(is_lowest(envelope, 3, 1) && is_lowest(envelope, 11, 2) && is_lowest(envelope, 11.5, 0));
    diskconn_envelope_free(envelope);
}

int main(void) {
    lines();
    arcs();
    FAILS(INVALID_ARGUMENT, "envelope is NULL", diskconn_envelope_remove(NULL, 1));
    diskconn_envelope_free(NULL);
    return 0;
}
