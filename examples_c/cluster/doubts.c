#include "doubts.h"

#include "../support.h"
#include "name.h"
#include "text.h"

#include <math.h>
#include <string.h>

static const char *field_at(const char *fields, size_t position) {
    while (position--) {
        fields = next_field(fields);
    }
    return fields;
}

static int by_text(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* How many fields of a column are filled in, and how many of those differ. */
struct tally {
    size_t filled, distinct;
};

static struct tally tally_column(const struct header *header, struct cursor body, size_t rows, size_t position) {
    struct tally tally = {0, 0};
    struct record record = {0};
    char **values = resize(NULL, rows, sizeof *values);
    while (*body.at) {
        read_record(&body, header->separator, &record);
        const char *field = position < record.filled ? field_at(record.fields, position) : "";
        if (*field) {
            values[tally.filled++] = strcpy(resize(NULL, strlen(field) + 1, 1), field);
        }
    }
    qsort(values, tally.filled, sizeof *values, by_text);
    for (size_t i = 0; i < tally.filled; i++) {
        tally.distinct += i + 1 == tally.filled || strcmp(values[i], values[i + 1]);
        free(values[i]);
    }
    free(values);
    free(record.fields);
    return tally;
}

static bool is_read(const struct header *header, size_t position) {
    for (int column = 0; column < COLUMNS; column++) {
        if (header->has[column] && header->position[column] == position) {
            return true;
        }
    }
    return false;
}

static void check_ignored_columns(const struct arguments *arguments, const struct header *header, struct cursor body,
                                  const struct table *table) {
    const char *name = header->names, *id_name = arguments->names[COLUMN_ID];
    for (size_t i = 0; i < header->count; i++, name = next_field(name)) {
        const enum meaning meaning = id_name && is_same_name(name, id_name) ? MEANS_ID : meaning_of(name);
        /* A replay has its time and its id already. */
        const bool is_time_or_id = !table->timed && (meaning == MEANS_TIME || meaning == MEANS_ID);
        const bool matters = is_time_or_id || (meaning == MEANS_Z && !header->has[COLUMN_Z]);
        if (!matters || is_read(header, i)) {
            continue;
        }
        const struct tally tally = tally_column(header, body, table->count, i);
        if (meaning == MEANS_Z && tally.distinct > 1) {
            warning("column '%s' looks like a z and is ignored, so disks above one another touch%s", name,
                    arguments->space == DISKCONN_PLANE ? "; --z-column reads it" : "");
        } else if (meaning == MEANS_TIME && tally.distinct > 1) {
            warning("column '%s' looks like a time and is ignored, so its %zu values form one scene; "
                    "pass it to --t-column to replay them, with --frames if each time lists the whole scene",
                    name, tally.distinct);
        } else if (meaning == MEANS_ID && tally.distinct < tally.filled) {
            warning("column '%s' looks like an id and is ignored, so each of its %zu rows is a disk, "
                    "though only %zu ids differ", name, tally.filled, tally.distinct);
        }
    }
}

static void check_degrees(const struct arguments *arguments, const struct table *table) {
    const char *x_name = arguments->names[COLUMN_X], *y_name = arguments->names[COLUMN_Y];
    const enum meaning x = meaning_of(x_name), y = meaning_of(y_name);
    bool degrees = (x == MEANS_LONGITUDE && y == MEANS_LATITUDE) || (x == MEANS_LATITUDE && y == MEANS_LONGITUDE);
    for (size_t i = 0; degrees && i < table->count; i++) {
        degrees = fabs(table->rows[i].x) <= 360 && fabs(table->rows[i].y) <= 360;
    }
    if (degrees) {
        warning("columns '%s' and '%s' look like degrees, but are read as lengths on a plane, in the radius's unit; "
                "pass them to --lon-column and --lat-column", x_name, y_name);
    }
}

static void check_globe(const struct arguments *arguments) {
    const char *lon = arguments->names[COLUMN_X], *lat = arguments->names[COLUMN_Y];
    if (meaning_of(lon) == MEANS_LATITUDE && meaning_of(lat) == MEANS_LONGITUDE) {
        warning("column '%s' is read as longitude and '%s' as latitude, which looks swapped", lon, lat);
    }
    const char *size = arguments->names[arguments->is_named[COLUMN_DIAMETER] ? COLUMN_DIAMETER : COLUMN_R];
    if (size && meaning_of(size) == MEANS_KILOMETRES && !arguments->globe_radius) {
        warning("column '%s' looks like kilometres, but is read as metres on the Earth; "
                "--globe-radius gives another unit or another globe", size);
    }
}

/* A spreadsheet's last row may sum up the others, and say so only in a column that is ignored. */
static void check_last_row(const struct header *header, struct cursor body, const struct table *table) {
    static const char *const SUMMARIES[] = {"total", "totals", "grand total", "sum", "mean", "average"};
    struct record record = {0};
    do {
        read_record(&body, header->separator, &record);
    } while (record.line < table->rows[table->count - 1].line);
    const char *field = record.fields;
    for (size_t i = 0; i < record.count; i++, field = next_field(field)) {
        for (size_t word = 0; word < sizeof SUMMARIES / sizeof *SUMMARIES; word++) {
            if (is_same_name(field, SUMMARIES[word])) {
                warning("line %zu says '%s', and is read as a disk; remove it if it is not one", record.line, field);
            }
        }
    }
    free(record.fields);
}

void warn_of_doubts(const struct arguments *arguments, const struct header *header, struct cursor body,
                    const struct table *table) {
    check_ignored_columns(arguments, header, body, table);
    if (arguments->space == DISKCONN_GLOBE) {
        check_globe(arguments);
    } else {
        check_degrees(arguments, table);
    }
    check_last_row(header, body, table);
}
