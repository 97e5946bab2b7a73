/* Estimates the percolation threshold of disks and of aligned squares on a torus.
 *
 * A trial finds how many random shapes it takes for a component to wrap in x. At the threshold, that
 * has happened in 52.1% of the trials on a large torus (Pinson, 1994), so the estimate is that quantile
 * of the filling factor: the shapes' total area over the torus's.
 *
 * Usage: percolation [SIDE [TRIALS [SEED]]], with SIDE in diameters
 */
#include "support.h"

#include <errno.h>
#include <math.h>

#define WRAPPED_AT_THRESHOLD 0.521058

struct model {
    const char *name;
    uint32_t kind;
    double area;      /* of one shape, 1 across */
    double published; /* Mertens and Moore, 2012 */
};

/* The index holds the first `placed` of a trial's shapes. */
struct trial {
    diskconn_index *index;
    diskconn_update *shapes;
    diskconn_component *components;
    size_t capacity, placed, side;
};

static bool wraps_with(struct trial *trial, size_t count) {
    const bool grow = count > trial->placed;
    const size_t first = grow ? trial->placed : count, end = grow ? count : trial->placed;
    for (size_t i = first; i < end; i++) {
        trial->shapes[i].op = grow ? DISKCONN_INSERT : DISKCONN_REMOVE;
    }
    check(diskconn_index_apply(trial->index, trial->shapes + first, end - first));
    trial->placed = count;

    /* It takes at least `side` shapes to go round, and the list has the largest first. */
    bool in_x = false, in_y;
    check(diskconn_index_components(trial->index, trial->components, trial->capacity, &count));
    for (size_t i = 0; i < count && !in_x && trial->components[i].size >= trial->side; i++) {
        check(diskconn_index_wraps(trial->index, trial->components[i].member, &in_x, &in_y));
    }
    return in_x;
}

/* The fewest shapes that wrap, by bisection. The rare trial that needs more than `capacity` counts as
 * needing that many, which does not move a quantile near the middle. */
static size_t run_trial(struct trial *trial, uint32_t kind, uint64_t *seed) {
    check(diskconn_index_clear(trial->index));
    trial->placed = 0;
    for (size_t i = 0; i < trial->capacity; i++) {
        const double x = (double)trial->side * uniform(seed), y = (double)trial->side * uniform(seed);
        trial->shapes[i] = (diskconn_update){i, x, y, 0.5, kind, DISKCONN_INSERT};
    }
    size_t too_few = 0, enough = trial->capacity;
    while (enough - too_few > 1) {
        const size_t middle = (too_few + enough) / 2;
        *(wraps_with(trial, middle) ? &enough : &too_few) = middle;
    }
    return enough;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(const double *sorted, size_t count, double share) {
    return sorted[(size_t)(share * (double)count)];
}

static void estimate(const struct model *model, size_t side, size_t trials, uint64_t seed) {
    const double torus = (double)side * (double)side;
    struct trial trial = {.capacity = (size_t)(1.6 * torus / model->area), .side = side};
    trial.shapes = resize(NULL, trial.capacity, sizeof *trial.shapes);
    trial.components = resize(NULL, trial.capacity, sizeof *trial.components);
    const diskconn_options options = {
        .struct_size = sizeof options, .period_x = (double)side, .period_y = (double)side};
    check(diskconn_index_new(&options, &trial.index));

    double *filling = resize(NULL, trials, sizeof *filling);
    for (size_t done = 1; done <= trials; done++) {
        filling[done - 1] = (double)run_trial(&trial, model->kind, &seed) * model->area / torus;
        if (100 * done / trials != 100 * (done - 1) / trials) {
            fprintf(stderr, "\r%s: trial %zu of %zu", model->name, done, trials);
        }
    }
    fprintf(stderr, "\r%40s\r", "");

    /* The share of trials below the true quantile has a standard error of about 0.5 / sqrt(trials).
     * The slope is measured over two of those on either side. */
    qsort(filling, trials, sizeof *filling, ascending);
    const double at = WRAPPED_AT_THRESHOLD, spread = 1 / sqrt((double)trials);
    const double error = (quantile(filling, trials, at + spread) - quantile(filling, trials, at - spread)) / 4;
    printf("%-8s %9.5f %15.5f %10.5f\n", model->name, quantile(filling, trials, at), error, model->published);
    fflush(stdout);

    free(filling);
    free(trial.components);
    free(trial.shapes);
    diskconn_index_free(trial.index);
}

static size_t argument(const char *text, const char *name, long least, long most) {
    char *end;
    errno = 0;
    const long value = strtol(text, &end, 10);
    if (end == text || *end || errno || value < least || value > most) {
        fprintf(stderr, "usage: percolation [SIDE [TRIALS [SEED]]]\n%s is a whole number from %ld to %ld, not '%s'\n",
                name, least, most, text);
        exit(2);
    }
    return (size_t)value;
}

int main(int argc, char **argv) {
    const struct model models[] = {{"disks", DISKCONN_DISK, PI / 4, 1.12809},
                                   {"squares", DISKCONN_SQUARE, 1, 1.09884}};
    if (argc > 4) {
        fputs("usage: percolation [SIDE [TRIALS [SEED]]]\n", stderr);
        return 2;
    }
    const size_t side = argc > 1 ? argument(argv[1], "SIDE", 8, 20000) : 32;
    const size_t trials = argc > 2 ? argument(argv[2], "TRIALS", 10, 10000000) : 1000;
    const uint64_t seed = argc > 3 ? argument(argv[3], "SEED", 0, 2000000000) : 1;

    printf("%zu trials on a torus of side %zu; published values from Mertens and Moore (2012)\n", trials, side);
    puts("shapes   threshold  standard error  published");
    fflush(stdout);
    for (size_t i = 0; i < 2; i++) {
        estimate(&models[i], side, trials, seed);
    }
    return 0;
}
