/* Options from an older or a newer caller, at every call that takes them. */
#include <math.h>
#include <stddef.h>

#include "expect.h"

/* Each makes something, gives it a few shapes, and frees it. */
#define USER(name, type, make, fill)                               \
    static diskconn_status name(const diskconn_options *options) { \
        diskconn_##type *it = NULL;                                \
        diskconn_status status = make;                             \
        EXPECT((status == DISKCONN_OK) == (it != NULL));           \
        if (it) status = fill;                                     \
        diskconn_##type##_free(it);                                \
        return status;                                             \
    }

static const diskconn_update DISK = {0, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT};
static const diskconn_arc_update ARC = {{0, 0, 0, 1, 0, 1}, DISKCONN_INSERT};

USER(use_index, index, diskconn_index_new(options, &it), diskconn_index_apply(it, &DISK, 1))
USER(use_cover, cover, diskconn_cover_new(options, &it), diskconn_cover_apply(it, &DISK, 1))
USER(use_reveal, reveal, diskconn_reveal_new(options, &it), diskconn_reveal_apply_guards(it, &DISK, 1))
USER(use_arc_set, arc_set, diskconn_arc_set_new(options, &it), diskconn_arc_set_apply(it, &ARC, 1))
USER(use_lines, envelope, diskconn_envelope_new_lines(options, &it), diskconn_envelope_insert(it, 0, 1, 1))
USER(use_arcs, envelope, diskconn_envelope_new_arcs(options, 1, &it), diskconn_envelope_insert(it, 0, 1, 1))

static const diskconn_motion POINTS[2] = {{0, 0, 0, 0}, {1, 1, 2, 2}};

static diskconn_status use_tree(const diskconn_options *options) {
    diskconn_edge edge;
    double range;
    return diskconn_bottleneck_tree(options, POINTS, 2, &edge, &range);
}

static diskconn_status use_forest(const diskconn_options *options) {
    diskconn_edge edge;
    uint32_t labels[2];
    size_t count;
    return diskconn_bottleneck_forest(options, POINTS, 2, 1, &edge, labels, &count);
}

typedef diskconn_status (*user)(const diskconn_options *);

/* Passes a block of exactly `size` bytes, so that Valgrind sees any read past it. */
static diskconn_status with_size(user use, diskconn_options options, uint32_t size, char last_byte) {
    char *block = calloc(size, 1);
    EXPECT(block);
    options.struct_size = size;
    memcpy(block, &options, size < sizeof options ? size : sizeof options);
    block[size - 1] |= last_byte;
    const diskconn_status status = use((const diskconn_options *)block);
    free(block);
    return status;
}

static void check(user use) {
    const diskconn_options plain = {0}, tight = {.memory_limit = 1};
    const uint32_t full = sizeof plain, limit_at = offsetof(diskconn_options, memory_limit);
    OK(use(NULL));

    /* An older caller's struct ends after any field, and what lies beyond it is not read. */
    const uint32_t ends[] = {4, 8, 16, 24, 32, 40, 48, 52, 56};
    for (size_t i = 0; i < COUNT(ends); i++) {
        EXPECT(with_size(use, tight, ends[i], 0) == (ends[i] > limit_at ? DISKCONN_OUT_OF_MEMORY : DISKCONN_OK));
    }
    const diskconn_options beyond = {.struct_size = limit_at, .memory_limit = 1, .gap = NAN, .reserved = 1};
    OK(use(&beyond));

    /* A newer caller's works until it sets a field that is unknown here. */
    for (uint32_t size = full + 4; size <= full + 64; size += 20) {
        OK(with_size(use, plain, size, 0));
        FAILS(OUT_OF_MEMORY, "memory_limit", with_size(use, tight, size, 0));
        FAILS(UNSUPPORTED, "does not know", with_size(use, plain, size, 1));
    }

    const uint32_t senseless[] = {0, 3, limit_at + 4, full + 1, UINT32_MAX - 3};
    for (size_t i = 0; i < COUNT(senseless); i++) {
        FAILS(INVALID_ARGUMENT, "struct_size", use(&(diskconn_options){.struct_size = senseless[i]}));
    }
    FAILS(INVALID_ARGUMENT, "reserved", use(&(diskconn_options){.struct_size = full, .reserved = 1}));
    EXPECT(use(&(diskconn_options){.struct_size = full, .gap = NAN}) != DISKCONN_OK);
    EXPECT(use(&(diskconn_options){.struct_size = full, .period_y = -1}) != DISKCONN_OK);
}

int main(void) {
    const user users[] = {use_index, use_cover, use_reveal, use_arc_set, use_lines, use_arcs, use_tree, use_forest};
    for (size_t i = 0; i < COUNT(users); i++) check(users[i]);
    return 0;
}
