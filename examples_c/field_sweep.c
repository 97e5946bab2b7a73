/* Agents sweep a field. Prints the area covered after each step, and draws it in field_sweep.svg. */
#include <diskconn.h>

#include <stdio.h>
#include <stdlib.h>

enum { AGENTS = 4, STEPS = 60 };
static const double FIELD = 40.0, SIGHT = 1.5;

static void check(diskconn_status status) {
    if (status != DISKCONN_OK) {
        fprintf(stderr, "%s: %s\n", diskconn_status_name(status), diskconn_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Moves along one axis, and turns back at the field's edge. */
static void advance(double *position, double *speed) {
    if (*position + *speed < SIGHT || *position + *speed > FIELD - SIGHT) *speed = -*speed;
    *position += *speed;
}

static void save_svg(const diskconn_cover *cover, const char *path) {
    /* The first call only asks for the size. */
    size_t size = 0;
    diskconn_status status = diskconn_cover_to_text(cover, DISKCONN_SVG, 0, NULL, 0, &size);
    if (status != DISKCONN_BUFFER_TOO_SMALL) check(status);
    char *text = malloc(size);
    check(text ? diskconn_cover_to_text(cover, DISKCONN_SVG, 0, text, size, &size) : DISKCONN_OUT_OF_MEMORY);

    FILE *file = fopen(path, "w");
    if (!file || fputs(text, file) == EOF || fclose(file) == EOF) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    free(text);
}

int main(void) {
    struct {
        double x, y, dx, dy;
    } agents[AGENTS] = {{2, 2, 1.3, 0.7}, {38, 5, -0.6, 1.4}, {20, 38, 1.1, -1.0}, {4, 25, 1.5, -0.3}};

    diskconn_cover *cover = NULL;
    check(diskconn_cover_new(NULL, &cover));

    uint64_t next_id = 0;
    for (int step = 1; step <= STEPS; step++) {
        /* Each sighting is a new disk, so ground once seen stays covered. */
        diskconn_update seen[AGENTS];
        for (int i = 0; i < AGENTS; i++) {
            advance(&agents[i].x, &agents[i].dx);
            advance(&agents[i].y, &agents[i].dy);
            const double x = agents[i].x, y = agents[i].y;
            seen[i] = (diskconn_update){next_id++, x, y, SIGHT, DISKCONN_DISK, DISKCONN_INSERT};
        }
        check(diskconn_cover_apply(cover, seen, AGENTS));

        double area = 0;
        check(diskconn_cover_area(cover, &area));
        printf("step %2d: %7.2f covered, %4.1f%% of the field\n", step, area, 100 * area / (FIELD * FIELD));
    }

    save_svg(cover, "field_sweep.svg");
    puts("wrote field_sweep.svg");
    diskconn_cover_free(cover);
    return EXIT_SUCCESS;
}
