/* Finds the header, and from it the separator and the columns. */
#ifndef CLUSTER_HEADER_H
#define CLUSTER_HEADER_H

#include "record.h"

#include <stdbool.h>

enum column { COLUMN_T, COLUMN_ID, COLUMN_X, COLUMN_Y, COLUMN_R, COLUMNS };
extern const char *const COLUMN_NAMES[COLUMNS];

struct header {
    size_t line;
    char separator;
    size_t count, filled; /* as in a record */
    bool has[COLUMNS];
    size_t position[COLUMNS];
};

/* The header is the first line that names both x and y, in either case; a title may stand above it.
 * Moves the cursor past it, or stops the program. */
struct header find_header(struct cursor *cursor);

#endif
