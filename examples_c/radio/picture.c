/* Draws the network: a colour for each large component, and a route across the largest. */
#include "../support.h"
#include "network.h"

enum { MARGIN = 24, CAPTION = 44 };

static const char *const COLOURS[] = {"#38bdf8", "#fb7185", "#fbbf24", "#4ade80",
                                      "#c084fc", "#fb923c", "#2dd4bf", "#f472b6"};
static const size_t COLOUR_COUNT = sizeof COLOURS / sizeof *COLOURS;
static const char *const GREY = "#64748b";
static const char *const NIGHT = "#0b1222";

static void draw_links(FILE *svg, const diskconn_index *index, const struct node *nodes, uint64_t id) {
    const struct node *from = &nodes[id];
    const diskconn_shape probe = {from->x, from->y, from->r, DISKCONN_DISK};
    uint64_t near[NODES];
    size_t count;
    check(diskconn_index_touching(index, &probe, near, NODES, &count));
    for (size_t i = 0; i < count; i++) {
        if (near[i] > id) {
            fprintf(svg, "M%.1f %.1fL%.1f %.1f", from->x, from->y, nodes[near[i]].x, nodes[near[i]].y);
        }
    }
}

static void draw_component(FILE *svg, const diskconn_index *index, const struct node *nodes, uint64_t member,
                           const char *colour) {
    uint64_t ids[NODES];
    size_t count;
    check(diskconn_index_members(index, member, ids, NODES, &count));

    /* Opacity on the group shades the union evenly, however many disks overlap. */
    fprintf(svg, "<g fill='%s' opacity='.24'>", colour);
    for (size_t i = 0; i < count; i++) {
        const struct node *node = &nodes[ids[i]];
        fprintf(svg, "<circle cx='%.1f' cy='%.1f' r='%.1f'/>", node->x, node->y, node->r);
    }
    fprintf(svg, "</g>\n<path stroke='%s' stroke-opacity='.6' d='", colour);
    for (size_t i = 0; i < count; i++) {
        draw_links(svg, index, nodes, ids[i]);
    }
    /* A stroke of no length with round caps is a dot. */
    fprintf(svg, "'/>\n<path stroke='%s' stroke-width='4.5' d='", colour);
    for (size_t i = 0; i < count; i++) {
        fprintf(svg, "M%.1f %.1fh.01", nodes[ids[i]].x, nodes[ids[i]].y);
    }
    fputs("'/>\n", svg);
}

/* Joins the westernmost and easternmost nodes of a component, and returns the number of hops. */
static size_t draw_route(FILE *svg, const diskconn_index *index, const struct node *nodes, uint64_t member) {
    uint64_t ids[NODES], ends[2] = {member, member};
    size_t count;
    check(diskconn_index_members(index, member, ids, NODES, &count));
    for (size_t i = 0; i < count; i++) {
        ends[0] = nodes[ids[i]].x < nodes[ends[0]].x ? ids[i] : ends[0];
        ends[1] = nodes[ids[i]].x > nodes[ends[1]].x ? ids[i] : ends[1];
    }
    check(diskconn_index_path(index, ends[0], ends[1], ids, NODES, &count));

    fputs("<path stroke='#fff' stroke-width='2.5' d='", svg);
    for (size_t i = 0; i < count; i++) {
        fprintf(svg, "%c%.1f %.1f", i ? 'L' : 'M', nodes[ids[i]].x, nodes[ids[i]].y);
    }
    fputs("'/>\n", svg);
    for (int i = 0; i < 2; i++) {
        fprintf(svg, "<circle cx='%.1f' cy='%.1f' r='6' fill='%s' stroke='#fff' stroke-width='2.5'/>\n",
                nodes[ends[i]].x, nodes[ends[i]].y, NIGHT);
    }
    return count - 1;
}

static void draw_caption(FILE *svg, const diskconn_component *components, size_t count, size_t hops) {
    const int y = HEIGHT + CAPTION - 4, keys = WIDTH - 62 * (int)COLOUR_COUNT;
    fputs("<g font-family='Helvetica,Arial,sans-serif' font-size='16' fill='#cbd5e1'>\n", svg);
    fprintf(svg, "<text y='%d'>%d radios in %zu components, and a route of %zu hops</text>\n", y, NODES, count,
            hops);
    fprintf(svg, "<text x='%d' y='%d' text-anchor='end' fill='#94a3b8'>largest sizes</text>\n", keys - 10, y);
    for (size_t i = 0; i < count && i < COLOUR_COUNT; i++) {
        const int x = keys + 62 * (int)i + 14;
        fprintf(svg, "<circle cx='%d' cy='%d' r='6' fill='%s'/><text x='%d' y='%d'>%u</text>\n", x, y - 6,
                COLOURS[i], x + 12, y, (unsigned)components[i].size);
    }
    fputs("</g>\n", svg);
}

bool draw(const char *path, const diskconn_index *index, const struct node *nodes) {
    diskconn_component components[NODES];
    size_t count;
    check(diskconn_index_components(index, components, NODES, &count));

    FILE *svg = fopen(path, "w");
    if (!svg) {
        return false;
    }
    const int width = WIDTH + 2 * MARGIN, height = HEIGHT + CAPTION + 2 * MARGIN;
    fprintf(svg, "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d'>\n", width, height);
    fputs("<title>A radio network, coloured by component</title>\n", svg);
    fprintf(svg, "<rect width='%d' height='%d' rx='14' fill='%s'/>\n", width, height, NIGHT);
    fprintf(svg, "<g transform='translate(%d %d)' fill='none' stroke-linecap='round' stroke-linejoin='round'>\n",
            MARGIN, MARGIN);
    for (size_t i = 0; i < count; i++) {
        draw_component(svg, index, nodes, components[i].member, i < COLOUR_COUNT ? COLOURS[i] : GREY);
    }
    draw_caption(svg, components, count, draw_route(svg, index, nodes, components[0].member));
    fputs("</g>\n</svg>\n", svg);
    const bool written = !ferror(svg);
    return fclose(svg) == 0 && written;
}
