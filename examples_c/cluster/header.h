/* Finds the header, and from it the separator and the columns. */
#ifndef CLUSTER_HEADER_H
#define CLUSTER_HEADER_H

#include "arguments.h"
#include "record.h"

#include <stdbool.h>

struct header {
    size_t line;
    char separator;
    size_t count, filled; /* as in a record */
    char *names;          /* as a record's fields; for the caller to free */
    bool has[COLUMNS];
    size_t position[COLUMNS];
};

/* The header is the first line that has the names of both x and y, in either case; a title may stand above it.
 * Moves the cursor past it, or stops the program. */
struct header find_header(struct cursor *cursor, const struct arguments *arguments);

#endif
