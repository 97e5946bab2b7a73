/* The command line. */
#ifndef CLUSTER_ARGUMENTS_H
#define CLUSTER_ARGUMENTS_H

#include "columns.h"

#include <stdbool.h>
#include <stdint.h>

struct arguments {
    const char *path;
    double radius, gap, box;
    uint32_t space; /* DISKCONN_PLANE, _VOLUME or _GLOBE */
    double globe_radius, flattening;
    bool has_radius, labels, frames;
    char decimal_mark; /* 0 if none was given */
    const char *names[COLUMNS]; /* NULL for a column that is not looked for */
    bool is_named[COLUMNS];     /* by an option, so the file must have it */
};

/* Stops the program with a message if the command line is wrong. */
struct arguments parse_arguments(int argc, char **argv);

#endif
