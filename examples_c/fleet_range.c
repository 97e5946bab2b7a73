/* What radio range keeps a moving fleet connected by fixed links, and who is cut off with less? */
#include <diskconn.h>
#include <inttypes.h>
#include <stdio.h>

enum { SHIPS = 5 };

static int fail(void) {
    fprintf(stderr, "%s\n", diskconn_last_error());
    return 1;
}

int main(void) {
    const diskconn_motion fleet[SHIPS] = {
        /* x0, y0, x1, y1, in kilometres */
        {0, 0, 0, 0}, /* at anchor */
        {3, 4, 6, 8},
        {6, 4, 9, 8},
        {5, 9, 12, 12},
        {8, 9, 15, 16},
    };
    const double radio = 6;
    diskconn_edge links[SHIPS - 1];
    uint32_t labels[SHIPS];
    size_t components;
    double range;

    if (diskconn_bottleneck_tree(NULL, fleet, SHIPS, links, &range)) return fail();
    printf("a range of %g km is enough, with these links:\n", range); /* 10 */
    for (int i = 0; i < SHIPS - 1; i++) printf("  %" PRIu64 " - %" PRIu64 "\n", links[i].a, links[i].b);

    if (diskconn_bottleneck_forest(NULL, fleet, SHIPS, radio, links, labels, &components)) return fail();
    printf("a range of %g km leaves %zu components:\n", radio, components); /* 2 */
    for (int i = 0; i < SHIPS; i++) printf("  ship %d is in component %" PRIu32 "\n", i, labels[i]);
    return 0;
}
