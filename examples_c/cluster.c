/* Clusters the disks or balls of a CSV file, or replays a file of moving ones. `cluster --help` says how. */
#include "cluster/arguments.h"
#include "cluster/table.h"
#include "cluster/text.h"
#include "support.h"

/* The rows become the whole scene, straight from the table. */
static diskconn_status put_frame(diskconn_index *index, bool has_z, const struct row *rows, size_t count) {
    const diskconn_frame frame = {
        .struct_size = sizeof frame,
        .count = count,
        .id = {&rows->id, sizeof *rows, DISKCONN_U64},
        .x = {&rows->x, sizeof *rows, DISKCONN_F64},
        .y = {&rows->y, sizeof *rows, DISKCONN_F64},
        .z = {has_z ? &rows->z : NULL, sizeof *rows, DISKCONN_F64},
        .r = {&rows->r, sizeof *rows, DISKCONN_F64},
    };
    return diskconn_index_put_frame(index, &frame, NULL);
}

/* `put` has no z, so each row is an update of its own. */
static diskconn_status put_balls(diskconn_index *index, const struct row *rows, size_t count) {
    diskconn_status status = DISKCONN_OK;
    for (const struct row *row = rows; row < rows + count && status == DISKCONN_OK; row++) {
        bool is_present;
        check(diskconn_index_contains(index, row->id, &is_present));
        const diskconn_update3 update = {
            row->id, row->x, row->y, row->z, row->r, DISKCONN_DISK, is_present ? DISKCONN_REPLACE : DISKCONN_INSERT};
        status = diskconn_index_apply3(index, &update, 1);
    }
    return status;
}

/* Reports leave the other disks alone, and the last of an id's rows wins. */
static diskconn_status put_reports(diskconn_index *index, bool has_z, const struct row *rows, size_t count) {
    if (has_z) {
        return put_balls(index, rows, count);
    }
    const diskconn_columns columns = {
        .id = &rows->id, .id_stride = sizeof *rows,
        .x = &rows->x, .x_stride = sizeof *rows,
        .y = &rows->y, .y_stride = sizeof *rows,
        .r = &rows->r, .r_stride = sizeof *rows,
        .kind = DISKCONN_DISK,
    };
    return diskconn_index_put(index, &columns, count);
}

static void print_counts(const diskconn_index *index) {
    size_t shapes, components;
    bool found;
    diskconn_component largest = {0, 0, 0};
    check(diskconn_index_len(index, &shapes));
    check(diskconn_index_component_count(index, &components));
    check(diskconn_index_largest(index, &found, &largest));
    printf("%zu,%zu,%zu\n", shapes, components, (size_t)largest.size);
}

static void print_labels(const diskconn_index *index, const struct table *table, size_t first, size_t end) {
    uint64_t *ids = resize(NULL, end - first, sizeof *ids);
    uint32_t *labels = resize(NULL, end - first, sizeof *labels);
    for (size_t i = first; i < end; i++) {
        ids[i - first] = table->rows[i].id;
    }
    check(diskconn_index_labels(index, ids, end - first, labels));
    for (size_t i = first; i < end; i++) {
        printf("%zu,%lu\n", table->rows[i].line, (unsigned long)labels[i - first]);
    }
    free(labels);
    free(ids);
}

/* Prints 0.1 as 0.1, and still tells any two times apart. */
static void print_time(double t) {
    char text[32];
    snprintf(text, sizeof text, "%.15g", t);
    printf("%.*g,", strtod(text, NULL) == t ? 15 : 17, t);
}

int main(int argc, char **argv) {
    const struct arguments arguments = parse_arguments(argc, argv);
    const struct table table = read_table(&arguments);
    const bool are_reports = table.timed && !arguments.frames;
    const bool has_z = arguments.space == DISKCONN_VOLUME;

    diskconn_index *index;
    const diskconn_box box = {.period_x = arguments.box, .period_y = arguments.box, .period_z = has_z * arguments.box};
    const diskconn_options options = {
        .struct_size = sizeof options,
        .gap = arguments.gap,
        .space = arguments.space,
        .box = arguments.box ? &box : NULL,
        .globe_radius = arguments.globe_radius,
        .globe_flattening = arguments.flattening,
    };
    check(diskconn_index_new(&options, &index));

    puts(arguments.labels ? "line,label" : table.timed ? "t,shapes,components,largest" : "shapes,components,largest");
    /* Rows of the same time make one batch. A file without times has them all at 0. */
    for (size_t first = 0, end = 0; first < table.count; first = end) {
        while (end < table.count && table.rows[end].t == table.rows[first].t) {
            end++;
        }
        const struct row *rows = &table.rows[first];
        if ((are_reports ? put_reports : put_frame)(index, has_z, rows, end - first) != DISKCONN_OK) {
            stop(rows->line, "the batch that starts here was refused: %s", diskconn_last_error());
        }
        if (arguments.labels) {
            print_labels(index, &table, first, end);
            continue;
        }
        if (table.timed) {
            print_time(table.rows[first].t);
        }
        print_counts(index);
    }

    diskconn_index_free(index);
    free(table.rows);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("cluster: cannot write the result");
        return 1;
    }
    return 0;
}
