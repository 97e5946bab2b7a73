/* Scenes that are the same, bit for bit, on every machine: all their numbers are whole. */
#ifndef TESTS_SAME_ANSWERS_SCENE_H
#define TESTS_SAME_ANSWERS_SCENE_H

#include "../expect.h"

/* Centres lie on a lattice with this spacing, so many shapes are tangent. A radius that is off by 1 then
 * misses or overlaps by less than single precision can see. */
#define CELL INT64_C(1048576)

/* On the globe, x runs south from the pole, and y east across the antimeridian, at about 1 length a unit. */
#define DEGREE 33554432.0
#define GLOBE_RADIUS 1922527850.0

enum { CROWD = 300 };

/* Lengths are in cells. */
typedef struct scene {
    const char *name;
    uint64_t hash;
    uint32_t space;
    size_t count;
    /* Along x, and along the other axes. */
    int64_t length, width;
    int64_t least_r, most_r, gap;
    /* Whether the other axes are periodic. */
    bool is_periodic;
    unsigned percent_squares;
    /* The first shapes are giants, and the next form crowds. */
    size_t giants, crowds;
    int64_t giant_r;
    double flattening;
} scene;

typedef struct shape {
    int64_t at[3], r;
    bool is_square, is_present;
} shape;

/* A number from 0 to below `bound`. */
static inline int64_t draw(uint64_t *random, int64_t bound) {
    *random = *random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (int64_t)(*random >> 24) % bound;
}

static inline int axes_of(const scene *s) { return s->space == DISKCONN_VOLUME ? 3 : 2; }

static inline shape new_shape(const scene *s, size_t id, uint64_t *random) {
    shape made = {.r = s->least_r * CELL, .is_present = true};
    if (id >= s->giants && id < s->giants + s->crowds * CROWD) {
        /* In a row, where only the outermost members of two crowds touch. */
        made.r = s->most_r * CELL;
        made.at[0] = (int64_t)((id - s->giants) / CROWD) * (2 * made.r + CELL / 4 - CELL / 512);
        for (int axis = 0; axis < axes_of(s); axis++) made.at[axis] += draw(random, CELL / 4) - 20 * CELL * axis;
        return made;
    }
    for (int axis = 0; axis < axes_of(s); axis++) made.at[axis] = draw(random, axis ? s->width : s->length) * CELL;
    made.is_square = draw(random, 100) < s->percent_squares;
    if (id < s->giants) {
        made.r = s->giant_r * CELL;
    } else if (s->most_r > s->least_r) {
        made.r += draw(random, s->most_r - s->least_r + 1) * CELL;
        made.r += draw(random, 3) - 1;
    } else {
        /* Equal shapes have filters of their own, so here it is the centre that is off. */
        made.at[1] += draw(random, 2);
    }
    return made;
}

/* Moves a shape by a cell at most, unless it is in a crowd. */
static inline void nudge(const scene *s, size_t id, shape *moved, uint64_t *random) {
    if (id >= s->giants && id < s->giants + s->crowds * CROWD) {
        *moved = new_shape(s, id, random);
    } else {
        const int64_t axis = draw(random, axes_of(s));
        moved->at[axis] = llabs(moved->at[axis] + (draw(random, 3) - 1) * CELL);
    }
}

static inline diskconn_update3 as_update(const scene *s, size_t id, const shape *given, uint32_t op) {
    const double x = (double)given->at[0], y = (double)given->at[1], z = (double)given->at[2];
    diskconn_update3 update = {id, x, y, z, (double)given->r, given->is_square ? DISKCONN_SQUARE : DISKCONN_DISK, op};
    if (s->space == DISKCONN_GLOBE) update.x = 170 + y / DEGREE, update.y = 90 - x / DEGREE;
    return update;
}

/* The globe may decide a tie either way, so its gap keeps clear of them. */
static inline double gap_of(const scene *s) { return (double)(s->gap * CELL) + (s->space == DISKCONN_GLOBE ? 0.5 : 0); }

#endif
