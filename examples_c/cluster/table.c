#include "table.h"

#include "../support.h"
#include "doubts.h"
#include "header.h"
#include "number.h"
#include "text.h"
#include "times.h"

#include <math.h>
#include <string.h>

/* From here on, a double cannot tell neighbouring whole numbers apart. */
#define GREATEST_TIME 9007199254740992.0

/* What a column's numbers so far say about the point. */
struct points {
    bool decimal;         /* some point can only be a decimal mark */
    size_t doubtful_line; /* the first line with one that could also separate thousands, or 0 */
    char doubtful[16];
};

static void note_point(struct points *points, const char *number, size_t line) {
    if (!could_be_grouped(number)) {
        points->decimal |= strchr(number, '.') != NULL;
    } else if (!points->doubtful_line) {
        points->doubtful_line = line;
        snprintf(points->doubtful, sizeof points->doubtful, "%s", number);
    }
}

/* A decimal point in another column is a hint and no proof, as each column may have its own format. */
static void check_points(const struct points points[COLUMNS]) {
    bool any_decimal = false;
    const struct points *first = NULL;
    for (const struct points *column = points; column < points + COLUMNS; column++) {
        any_decimal |= column->decimal;
        if (column->doubtful_line && !column->decimal && (!first || column->doubtful_line < first->doubtful_line)) {
            first = column;
        }
    }
    if (first && !any_decimal) {
        stop(first->doubtful_line,
             "the point in '%s' could separate thousands; remove it if so, or else pass --decimal-point",
             first->doubtful);
    }
    if (first) {
        warning("the point in '%s' on line %zu is read as decimal, but could separate thousands; "
                "remove it if so, or else pass --decimal-point", first->doubtful, first->doubtful_line);
    }
}

/* Drops the columns that this run does not read, and checks that the rest are enough. */
static void choose_columns(struct header *header, const struct arguments *arguments) {
    for (int column = 0; column < COLUMNS; column++) {
        if (arguments->is_named[column] && !header->has[column]) {
            stop(header->line, "there is no column named %s, which --%s-column asks for", arguments->names[column],
                 COLUMN_ROLES[column]);
        }
    }
    if (arguments->space == DISKCONN_VOLUME && !header->has[COLUMN_Z]) {
        stop(header->line, "there is no column named z, which --volume needs; --z-column names another");
    }
    if (arguments->frames && !header->has[COLUMN_T]) {
        stop(header->line, "there is no column of times, which --frames needs; --t-column names it");
    }
    if (!arguments->frames && header->has[COLUMN_T] && !header->has[COLUMN_ID]) {
        stop(header->line,
             "there is a column %s but none named id, and a replay needs both; --id-column names another, "
             "or pass --frames if each time lists the whole scene",
             arguments->names[COLUMN_T]);
    }
    if (!header->has[COLUMN_R] && !header->has[COLUMN_DIAMETER] && !arguments->has_radius) {
        stop(header->line, "there is no column named r; pass --radius, --diameter, --r-column or --diameter-column");
    }
    header->has[COLUMN_ID] &= header->has[COLUMN_T];
    header->has[COLUMN_R] &= !arguments->has_radius;
}

static const char *parse_field(const char *field, enum column column, const struct arguments *arguments,
                               struct row *row) {
    if (column == COLUMN_ID) {
        return parse_id(field, &row->id);
    }
    double *const values[COLUMNS] = {&row->t, NULL, &row->x, &row->y, &row->z, &row->r, &row->r};
    const char *fault = parse_number(field, arguments->decimal_mark, values[column]);
    if (!fault && values[column] == &row->r && row->r < 0) {
        return "is negative";
    }
    if (!fault && column == COLUMN_Y && arguments->space == DISKCONN_GLOBE && fabs(row->y) > 90) {
        return "is a latitude beyond 90 degrees; are longitude and latitude swapped?";
    }
    if (column == COLUMN_DIAMETER) {
        row->r /= 2;
    }
    if (!fault && column == COLUMN_T && fabs(row->t) >= GREATEST_TIME) {
        return "is too large to tell from the next; use a coarser unit or a later origin";
    }
    return fault;
}

static void parse_row(const struct record *record, const struct header *header, const struct arguments *arguments,
                      struct row *row, struct points points[COLUMNS]) {
    /* Only empty fields at the end may come or go: any other difference could shift the columns. */
    if (record->count < header->filled || record->filled > header->filled) {
        stop(record->line, "the header names %zu fields, and this row has %zu", header->filled, record->count);
    }
    const char *field = record->fields;
    for (size_t i = 0; i < record->count; i++, field = next_field(field)) {
        for (int column = 0; column < COLUMNS; column++) {
            const bool wanted = header->has[column] && header->position[column] == i;
            const char *fault = wanted ? parse_field(field, (enum column)column, arguments, row) : NULL;
            if (fault) {
                stop(record->line, "%s '%.60s' %s", arguments->names[column], field, fault);
            }
            if (wanted) {
                note_point(&points[column], field, record->line);
            }
        }
    }
}

struct table read_table(const struct arguments *arguments) {
    char *text = load_text(arguments->path);
    struct cursor cursor = {text, 1};
    struct header header = find_header(&cursor, arguments);
    const struct cursor body = cursor;
    choose_columns(&header, arguments);

    struct table table = {.timed = header.has[COLUMN_T]};
    struct record record = {0};
    struct points points[COLUMNS] = {{0}};
    for (size_t capacity = 0; *cursor.at;) {
        const char *fault = read_record(&cursor, header.separator, &record);
        if (fault) {
            stop(record.line, "%s", fault);
        }
        if (!record.filled) {
            continue;
        }
        if (table.count == capacity) {
            capacity = 2 * capacity + 1024;
            table.rows = resize(table.rows, capacity, sizeof *table.rows);
        }
        struct row *row = &table.rows[table.count];
        *row = (struct row){.line = record.line, .id = table.count, .r = arguments->radius};
        parse_row(&record, &header, arguments, row, points);
        if (table.count++ && !arguments->frames && row->t < row[-1].t) {
            const char *time = arguments->names[COLUMN_T];
            stop(row->line,
                 "%s is earlier than on line %zu; sort the rows by %s, "
                 "or pass --frames if each time lists the whole scene",
                 time, row[-1].line, time);
        }
    }
    if (!table.count) {
        stop(header.line, "no rows follow the header");
    }
    /* Semicolons come from the countries that write a thousand as 1.000. */
    if (header.separator == ';' && !arguments->decimal_mark) {
        check_points(points);
    }
    warn_of_doubts(arguments, &header, body, &table);
    if (arguments->frames) {
        sort_frames(&table);
    } else if (table.timed) {
        check_reports(&table);
    }
    free(header.names);
    free(record.fields);
    free(text);
    return table;
}
