/* The simulated field and its nodes. */
#ifndef RADIO_NETWORK_H
#define RADIO_NETWORK_H

#include <diskconn.h>

enum { NODES = 680, WIDTH = 1200, HEIGHT = 560 };

struct node {
    double x, y, r, heading;
};

/* Writes the network as an SVG file. On failure it returns false, and errno says why. */
bool draw(const char *path, const diskconn_index *index, const struct node *nodes);

#endif
