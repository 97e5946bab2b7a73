#include "record.h"

#include "../support.h"

#include <string.h>

/* The bytes of the space at `at`, or 0. Spreadsheets and web pages leave no-break and zero-width ones. */
static size_t space_size(const char *at, char separator) {
    if (*at == ' ' || (*at == '\t' && separator != '\t')) {
        return 1;
    }
    if ((unsigned char)*at < 0x80) {
        return 0;
    }
    if (!strncmp(at, "\xc2\xa0", 2)) {
        return 2;
    }
    return !strncmp(at, "\xe2\x80\x8b", 3) || !strncmp(at, "\xef\xbb\xbf", 3) ? 3 : 0;
}

static const char *skip_spaces(const char *at, char separator) {
    for (size_t size; (size = space_size(at, separator)) > 0;) {
        at += size;
    }
    return at;
}

static void append(struct record *record, char c) {
    if (record->size == record->capacity) {
        record->capacity = 2 * record->capacity + 64;
        record->fields = resize(record->fields, record->capacity, 1);
    }
    record->fields[record->size++] = c;
}

/* Leaves the cursor on the separator or line end that follows the field. */
static const char *read_field(struct cursor *cursor, char separator, struct record *record) {
    const char *at = skip_spaces(cursor->at, separator);
    const bool quoted = *at == '"';
    const size_t start = record->size;
    size_t end = start;
    for (at = skip_spaces(at + quoted, separator); quoted || (*at != separator && *at != '\n');) {
        if (!*at) {
            return "a quote opens and never closes";
        }
        if (quoted && *at == '"' && *++at != '"') {
            at = skip_spaces(at, separator);
            break;
        }
        const size_t space = space_size(at, separator);
        cursor->line += *at == '\n';
        append(record, space ? ' ' : *at);
        at += space ? space : 1;
        end = space ? end : record->size;
    }
    if (*at != separator && *at != '\n') {
        return "text follows a closing quote; write a quote inside a field as two";
    }
    record->size = end;
    append(record, '\0');
    record->count++;
    record->filled = end > start ? record->count : record->filled;
    cursor->at = at;
    return NULL;
}

const char *read_record(struct cursor *cursor, char separator, struct record *record) {
    record->line = cursor->line;
    record->count = record->filled = record->size = 0;
    do {
        const char *fault = read_field(cursor, separator, record);
        if (fault) {
            return fault;
        }
    } while (*cursor->at++ == separator);
    cursor->line++;
    return NULL;
}

const char *next_field(const char *field) {
    return field + strlen(field) + 1;
}
