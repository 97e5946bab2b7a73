#include "header.h"

#include "name.h"
#include "text.h"

#include <diskconn.h>
#include <stdlib.h>
#include <string.h>

/* Longitude and latitude have several usual names, and any will do unless an option chose one. */
static bool is_name_of(const char *field, int column, const struct arguments *arguments) {
    const char *name = arguments->names[column];
    const bool is_degrees = arguments->space == DISKCONN_GLOBE && (column == COLUMN_X || column == COLUMN_Y);
    return name && (is_degrees && !arguments->is_named[column] ? is_synonym : is_same_name)(field, name);
}

/* Fills in the header if the record is one. */
static bool read_names(const struct record *record, const struct arguments *arguments, struct header *header) {
    const char *field = record->fields, *twice = NULL;
    *header = (struct header){.line = record->line, .count = record->count, .filled = record->filled};
    for (size_t i = 0; i < record->count; i++, field = next_field(field)) {
        for (int column = 0; column < COLUMNS; column++) {
            if (is_name_of(field, column, arguments)) {
                twice = header->has[column] ? arguments->names[column] : twice;
                header->has[column] = true;
                header->position[column] = i;
            }
        }
    }
    const bool found = header->has[COLUMN_X] && header->has[COLUMN_Y];
    if (found && twice) {
        stop(record->line, "two columns are named %s", twice);
    }
    return found;
}

/* Whether a line holds nothing but numbers, two or more. To skip it as a title would lose data. */
static bool is_data(const char *line) {
    return line[strspn(line, "0123456789+-.eE\" ,;\t")] == '\n' && line[strcspn(line, "0123456789\n")] != '\n' &&
           line[strcspn(line, ",;\t\n")] != '\n';
}

struct header find_header(struct cursor *cursor, const struct arguments *arguments) {
    struct record record = {0};
    struct cursor first = {NULL, 0};
    for (; *cursor->at; cursor->at = strchr(cursor->at, '\n') + 1, cursor->line++) {
        for (const char *separator = ",;\t"; *separator; separator++) {
            struct cursor after = *cursor;
            struct header header;
            if (!read_record(&after, *separator, &record) && read_names(&record, arguments, &header)) {
                header.separator = *separator;
                header.names = record.fields;
                *cursor = after;
                return header;
            }
        }
        if (!first.at && cursor->at[strspn(cursor->at, " ,;\t")] != '\n') {
            first = *cursor;
        }
        if (is_data(cursor->at)) {
            break;
        }
    }
    if (!first.at) {
        stop(0, "the file is empty");
    }
    const size_t length = strcspn(first.at, "\n");
    stop(first.line,
         "expected a header with columns named %s and %s, between commas, semicolons or tabs, but found '%.*s'; "
         "%s",
         arguments->names[COLUMN_X], arguments->names[COLUMN_Y], length < 60 ? (int)length : 60, first.at,
         arguments->space == DISKCONN_GLOBE
             ? "--lon-column and --lat-column take other names"
             : "--x-column and --y-column take other names, and --globe reads lon and lat");
}
