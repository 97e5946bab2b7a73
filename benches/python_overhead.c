/* The C side of python_overhead.py: prints the seconds that clustering takes, and a sum of the labels.
 * Usage: python_overhead FILE COUNT R, where the file holds COUNT pairs of doubles. */
#define _POSIX_C_SOURCE 199309L
#include <diskconn.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    const size_t count = strtoul(argv[2], NULL, 10), stride = 2 * sizeof(double);
    const double r = strtod(argv[3], NULL);
    double *xy = malloc(count * stride);
    FILE *file = fopen(argv[1], "rb");
    if (!xy || !file || fread(xy, stride, count, file) != count) {
        perror(argv[1]);
        return 1;
    }

    const double start = now();
    const diskconn_frame frame = {
        .struct_size = sizeof frame,
        .count = count,
        .x = {xy, stride, DISKCONN_F64},
        .y = {xy + 1, stride, DISKCONN_F64},
        .r = {&r, 0, DISKCONN_F64},
    };
    uint32_t *labels = malloc(count * sizeof *labels);
    if (diskconn_cluster(NULL, &frame, labels, NULL)) {
        fprintf(stderr, "%s\n", diskconn_last_error());
        return 1;
    }
    const double seconds = now() - start;

    unsigned long long sum = 0;
    for (size_t i = 0; i < count; i++) sum += labels[i];
    printf("%.9f %llu\n", seconds, sum);
    return 0;
}
