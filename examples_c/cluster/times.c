#include "times.h"

#include "../support.h"
#include "text.h"

#include <string.h>

static int by_time_and_line(const void *first, const void *second) {
    const struct row *a = first, *b = second;
    if (a->t != b->t) {
        return a->t < b->t ? -1 : 1;
    }
    return (a->line > b->line) - (a->line < b->line);
}

static int by_id_and_time(const void *first, const void *second) {
    const struct row *a = first, *b = second;
    if (a->id != b->id) {
        return a->id < b->id ? -1 : 1;
    }
    return by_time_and_line(a, b);
}

/* A copy of the rows, disk after disk, with the times numbered 0, 1, 2, ... Returns the last such number. */
static double list_tracks(const struct table *table, struct row **out) {
    struct row *rows = memcpy(resize(NULL, table->count, sizeof *rows), table->rows, table->count * sizeof *rows);
    double number = 0;
    for (size_t i = 0; i < table->count; i++) {
        number += i > 0 && table->rows[i].t != table->rows[i - 1].t;
        rows[i].t = number;
    }
    qsort(rows, table->count, sizeof *rows, by_id_and_time);
    *out = rows;
    return number;
}

/* The first row with the id and the time of the one before it, or NULL. */
static const struct row *find_repeat(const struct row *tracks, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (tracks[i].id == tracks[i - 1].id && tracks[i].t == tracks[i - 1].t) {
            return &tracks[i];
        }
    }
    return NULL;
}

/* The last row of a disk that stops early, or NULL. A disk that skips a time shows that these are reports. */
static const struct row *find_leaver(const struct row *tracks, size_t count, double last_time) {
    const struct row *leaver = NULL;
    for (size_t i = 0; i < count; i++) {
        const bool goes_on = i + 1 < count && tracks[i + 1].id == tracks[i].id;
        if (goes_on && tracks[i + 1].t > tracks[i].t + 1) {
            return NULL;
        }
        if (!goes_on && !leaver && tracks[i].t < last_time) {
            leaver = &tracks[i];
        }
    }
    return leaver;
}

void sort_frames(struct table *table) {
    struct row *tracks;
    qsort(table->rows, table->count, sizeof *table->rows, by_time_and_line);
    list_tracks(table, &tracks);
    const struct row *repeat = find_repeat(tracks, table->count);
    if (repeat) {
        stop(repeat->line, "the time and the id are those of line %zu, and a frame has each id once", repeat[-1].line);
    }
    free(tracks);
}

void check_reports(const struct table *table) {
    struct row *tracks;
    const double last_time = list_tracks(table, &tracks);
    const struct row *repeat = find_repeat(tracks, table->count);
    const struct row *leaver = find_leaver(tracks, table->count, last_time);
    if (repeat) {
        warning("lines %zu and %zu have the same time and id; of such rows, all but the last are ignored",
                repeat[-1].line, repeat->line);
    }
    if (leaver) {
        warning("the disk of line %zu has no later row, and stays there to the end; pass --frames if it has left",
                leaver->line);
    }
    free(tracks);
}
