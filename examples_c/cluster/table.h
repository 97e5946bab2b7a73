/* Reads a whole file of disks, so that a fault is found before anything is printed. */
#ifndef CLUSTER_TABLE_H
#define CLUSTER_TABLE_H

#include "arguments.h"

#include <stddef.h>
#include <stdint.h>

struct row {
    size_t line;
    uint64_t id; /* without times or ids, the row's position */
    double t, x, y, z, r;
};

struct table {
    struct row *rows; /* in order of time, then of line; for the caller to free */
    size_t count;
    bool timed;
};

/* Stops the program with the line and the cause if anything in the file is unclear. */
struct table read_table(const struct arguments *arguments);

#endif
