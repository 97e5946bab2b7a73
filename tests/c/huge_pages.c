/* Huge pages are asked for only under memory that a handle counts, and the advice goes with the handle. */
#include "expect.h"

#ifdef __GLIBC__
#include <malloc.h>

/* The bytes of this process that are marked for huge pages. */
static size_t advised(void) {
    char line[512];
    size_t total = 0, kib = 0;
    FILE *maps = fopen("/proc/self/smaps", "r");
    EXPECT(maps != NULL);
    while (fgets(line, sizeof line, maps)) {
        sscanf(line, "Size: %zu", &kib);
        if (!strncmp(line, "VmFlags:", 8) && strstr(line, " hg")) total += kib << 10;
    }
    fclose(maps);
    return total;
}

static bool has_huge_pages(void) {
    FILE *setting = fopen("/sys/kernel/mm/transparent_hugepage/enabled", "r");
    return setting && !fclose(setting);
}

/* Returns the bytes that were advised while the index lived. */
static size_t check(size_t count, uint64_t id_step) {
    diskconn_update *disks = malloc(count * sizeof *disks);
    EXPECT(disks != NULL);
    for (size_t i = 0; i < count; i++) {
        disks[i] = (diskconn_update){.id = i * id_step, .x = (double)(i % 500), .y = (double)(i / 500), .r = 0.5};
    }
    const size_t before = advised();
    diskconn_index *index;
    size_t used;
    OK(diskconn_index_new(NULL, &index));
    OK(diskconn_index_apply(index, disks, count));
    OK(diskconn_index_memory_used(index, &used));
    const size_t during = advised() - before;
    EXPECT(during <= used + used / 8);
    diskconn_index_free(index);
    EXPECT(advised() == before);
    free(disks);
    return during;
}

int main(void) {
    /* As in a host that has run for a while: large blocks come from the heap, and it is not given back. */
    EXPECT(mallopt(M_MMAP_MAX, 0) && mallopt(M_TRIM_THRESHOLD, 1 << 30));
    for (size_t count = 33000; count < 200000; count += count / 4) check(count, 1);
    /* Sparse ids take an array of their own, on the heap. Large arrays still get their huge pages. */
    EXPECT(check(600000, 1000003) >= 600000 * 24 || !has_huge_pages());
    return 0;
}
#else
int main(void) { return 77; /* skipped */ }
#endif
