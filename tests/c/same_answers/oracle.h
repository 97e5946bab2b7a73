/* Labels by a sweep along x, in whole numbers but on the globe, which must be a sphere. */
#ifndef TESTS_SAME_ANSWERS_ORACLE_H
#define TESTS_SAME_ANSWERS_ORACLE_H

#include <math.h>

#include "scene.h"

typedef struct entry {
    shape shape;
    uint32_t row;
    /* On the globe, from its centre. */
    double direction[3];
} entry;

static inline bool touch_on_a_sphere(const scene *s, const entry *a, const entry *b) {
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double step = a->direction[axis] - b->direction[axis];
        squared += step * step;
    }
    const double reach = ((double)(a->shape.r + b->shape.r) + gap_of(s)) / GLOBE_RADIUS;
    if (squared > 2 * reach * reach) return false;
    const double excess = 2 * asin(sqrt(squared) / 2) - reach;
    EXPECT(fabs(excess) > 1e-12);
    return excess < 0;
}

/* Each shape is a box grown by a radius. */
static inline bool touch(const scene *s, const shape *a, const shape *b) {
    const int64_t halves = (a->is_square ? a->r : 0) + (b->is_square ? b->r : 0);
    const int64_t reach = a->r + b->r - halves + s->gap * CELL, period = s->width * CELL;
    int64_t squared = 0;
    for (int axis = 2; axis >= 0; axis--) {
        int64_t step = llabs(a->at[axis] - b->at[axis]);
        if (axis && s->is_periodic) step = llabs((step + period / 2) % period - period / 2);
        step = step > halves ? step - halves : 0;
        if (step > reach) return false;
        squared += step * step;
    }
    return squared <= reach * reach;
}

static inline int64_t left_of(const entry *e) { return e->shape.at[0] - e->shape.r; }

static inline int by_left(const void *a, const void *b) {
    return (left_of(a) > left_of(b)) - (left_of(a) < left_of(b));
}

static inline uint32_t root(uint32_t *parents, uint32_t row) {
    while (parents[row] != row) row = parents[row] = parents[parents[row]];
    return row;
}

/* Numbers the components of the shapes `ids` from 0, in order of first appearance. */
static inline void oracle_labels(const scene *s, const shape *shapes, const uint64_t *ids, size_t count,
                                 uint32_t *labels) {
    const bool is_globe = s->space == DISKCONN_GLOBE;
    const double radian = DEGREE * 180 / acos(-1);
    entry *entries = malloc(count * sizeof *entries);
    uint32_t *parents = malloc(count * sizeof *parents), components = 0;
    EXPECT(entries && parents);
    for (uint32_t row = 0; row < count; row++) {
        const shape own = shapes[ids[row]];
        const double south = (double)own.at[0] / radian, east = (double)own.at[1] / radian;
        entries[row] = (entry){own, row, {0, 0, 0}};
        if (is_globe) entries[row] = (entry){own, row, {sin(south) * cos(east), sin(south) * sin(east), cos(south)}};
        parents[row] = row;
    }
    qsort(entries, count, sizeof *entries, by_left);
    for (const entry *a = entries, *end = entries + count; a < end; a++) {
        /* The extra cell is for the globe's rounding. */
        const int64_t right = a->shape.at[0] + a->shape.r + (s->gap + is_globe) * CELL;
        for (const entry *b = a + 1; b < end && left_of(b) <= right; b++) {
            if (!(is_globe ? touch_on_a_sphere(s, a, b) : touch(s, &a->shape, &b->shape))) continue;
            const uint32_t first = root(parents, a->row), second = root(parents, b->row);
            parents[first > second ? first : second] = first > second ? second : first;
        }
    }
    for (uint32_t row = 0; row < count; row++) {
        labels[row] = parents[row] == row ? components++ : labels[root(parents, row)];
    }
    free(entries), free(parents);
}

#endif
