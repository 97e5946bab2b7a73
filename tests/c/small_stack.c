/* Every call fits a 256 KiB stack, on scenes that make trees deep and chains long. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>

#include "tour.h"

enum { MOST = 6000 };

typedef struct scene {
    size_t count;
    diskconn_update (*disk)(double i);
} scene;

static diskconn_update disk(double x, double y, double r) { return (diskconn_update){.x = x, .y = y, .r = r}; }

/* A size class each, from the subnormals to near the limit, round one point. */
static diskconn_update nested(double i) { return disk(0, 0, ldexp(1, (int)i - 1070)); }
/* The same classes, largest first, each disk touching the next. */
static diskconn_update shrinking(double i) { return disk(ldexp(3, 329 - (int)i), 0, ldexp(1, 329 - (int)i)); }
/* Points that part from the rest one bit at a time. */
static diskconn_update halving(double i) { return disk(ldexp(1, 329 - (int)i), ldexp(1, 328 - (int)i), 0); }
static diskconn_update chain(double i) { return disk(i, 0, 0.5); }
static diskconn_update copies(double i) { return disk(1, 2, 3 + 0 * i); }
/* All in one crowd, and all on the boundary of the union. */
static diskconn_update rosette(double i) { return disk(9 + cos(i) / 9, 9 + sin(i) / 9, 1); }

static void *visit(void *argument) {
    static diskconn_update disks[MOST];
    scene *s = argument;
    for (size_t i = 0; i < s->count; i++) disks[i] = s->disk((double)i), disks[i].id = i;
    tour_all(disks, s->count);
    return NULL;
}

int main(void) {
    scene scenes[] = {{1400, nested}, {1400, shrinking}, {1400, halving},
                      {MOST, chain},  {MOST, copies},    {600, rosette}};
    pthread_attr_t small;
    EXPECT(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 256 << 10));
    for (size_t i = 0; i < COUNT(scenes); i++) {
        pthread_t thread;
        EXPECT(!pthread_create(&thread, &small, visit, &scenes[i]) && !pthread_join(thread, NULL));
    }
    pthread_attr_destroy(&small);
    return 0;
}
