/* A radio network on the move. Two nodes are linked when their disks touch. Each step moves every node,
 * hands the new positions to the index, and asks what became of the network.
 *
 * Usage: radio [PICTURE.svg]
 */
#include "radio/network.h"
#include "support.h"

#include <math.h>

enum { STEPS = 12 };

/* Most nodes have a short range, and a few are relays. */
static void scatter(struct node *nodes, uint64_t *seed) {
    for (size_t i = 0; i < NODES; i++) {
        nodes[i].r = i % 40 == 0 ? 36 : 11 + 9 * uniform(seed);
        nodes[i].x = nodes[i].r + (WIDTH - 2 * nodes[i].r) * uniform(seed);
        nodes[i].y = nodes[i].r + (HEIGHT - 2 * nodes[i].r) * uniform(seed);
        nodes[i].heading = 2 * PI * uniform(seed);
    }
}

/* A node drifts off its course, and turns round at the edge of the field. */
static void wander(struct node *node, uint64_t *seed) {
    node->heading += uniform(seed) - 0.5;
    const double x = node->x + 3 * cos(node->heading), y = node->y + 3 * sin(node->heading);
    if (x < node->r || x > WIDTH - node->r || y < node->r || y > HEIGHT - node->r) {
        node->heading += PI;
    } else {
        node->x = x;
        node->y = y;
    }
}

static void report(diskconn_index *index, int step) {
    /* A list is asked for twice: first for its length, then with room for it. */
    size_t count, kinds[4] = {0};
    const diskconn_status status = diskconn_index_poll_events(index, NULL, 0, &count);
    check(status == DISKCONN_BUFFER_TOO_SMALL ? DISKCONN_OK : status);
    diskconn_event *events = resize(NULL, count, sizeof *events);
    check(diskconn_index_poll_events(index, events, count, &count));
    for (size_t i = 0; i < count; i++) {
        kinds[events[i].kind]++;
    }
    free(events);

    diskconn_component components[NODES];
    check(diskconn_index_components(index, components, NODES, &count));
    printf("%4d %11zu %7zu %7zu  ", step, count, kinds[DISKCONN_SPLIT], kinds[DISKCONN_MERGED]);
    for (size_t i = 0; i < count && i < 5; i++) {
        printf(" %4u", (unsigned)components[i].size);
    }
    putchar('\n');
}

int main(int argc, char **argv) {
    if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
        fputs("usage: radio [PICTURE.svg]\n", stderr);
        return 2;
    }
    const char *picture = argc == 2 ? argv[1] : "radio.svg";
    static struct node nodes[NODES];
    uint64_t seed = 1;
    scatter(nodes, &seed);

    diskconn_index *index;
    const diskconn_options options = {.struct_size = sizeof options, .track_components = 1};
    check(diskconn_index_new(&options, &index));

    /* The index reads the simulator's own array. A node's id is its position there. */
    const diskconn_frame frame = {
        .struct_size = sizeof frame,
        .count = NODES,
        .x = {&nodes[0].x, sizeof nodes[0], DISKCONN_F64},
        .y = {&nodes[0].y, sizeof nodes[0], DISKCONN_F64},
        .r = {&nodes[0].r, sizeof nodes[0], DISKCONN_F64},
    };

    puts("step  components  splits  merges    largest sizes");
    for (int step = 1; step <= STEPS; step++) {
        for (size_t i = 0; i < NODES; i++) {
            wander(&nodes[i], &seed);
        }
        check(diskconn_index_put_frame(index, &frame, NULL));
        report(index, step);
    }

    const bool drawn = draw(picture, index, nodes);
    if (drawn) {
        printf("The last step is drawn in %s\n", picture);
    } else {
        perror(picture);
    }
    diskconn_index_free(index);
    return !drawn;
}
