/* The C layers of the cover and of arc search: each call once, the list convention, and refusals. */
#include <math.h>

#include "expect.h"

static const double PI = 3.14159265358979323846;

static void text(const diskconn_cover *cover) {
    static const char *const starts[] = {"MULTISURFACE (", "MULTIPOLYGON (", "{\"type\"", "<svg "};
    const uint32_t formats[] = {DISKCONN_WKT_CURVES, DISKCONN_WKT, DISKCONN_GEOJSON, DISKCONN_SVG};
    size_t count;
    for (int i = 0; i < 4; i++) {
        FAILS(BUFFER_TOO_SMALL, "capacity", diskconn_cover_to_text(cover, formats[i], 0.1, NULL, 0, &count));
        char *out = malloc(count);
        OK(diskconn_cover_to_text(cover, formats[i], 0.1, out, count, &count));
        EXPECT(strlen(out) + 1 == count && strstr(out, starts[i]) == out);
        free(out);
    }
    FAILS(INVALID_ARGUMENT, "format 4", diskconn_cover_to_text(cover, 4, 0.1, NULL, 0, &count));
    FAILS(INVALID_ARGUMENT, "tolerance", diskconn_cover_to_text(cover, DISKCONN_WKT, 0, NULL, 0, &count));
}

static void cover(void) {
    diskconn_cover *cover;
    diskconn_options options = {.struct_size = sizeof options, .gap = 1};
    FAILS(UNSUPPORTED, "gap", diskconn_cover_new(&options, &cover));
    OK(diskconn_cover_new(NULL, &cover));

    /* Four disks round a hole. */
    diskconn_update disks[4], listed[4];
    for (int i = 0; i < 4; i++) {
        disks[i] = (diskconn_update){(uint64_t)i, i & 2, i % 2 * 2, 1.25, DISKCONN_DISK, DISKCONN_INSERT};
    }
    OK(diskconn_cover_apply(cover, disks, 4));
    disks[0] = (diskconn_update){9, 0, 0, 1, DISKCONN_SQUARE, DISKCONN_INSERT};
    FAILS(UNSUPPORTED, "squares", diskconn_cover_apply(cover, disks, 1));

    const diskconn_shape plug = {1, 1, 0.5, DISKCONN_DISK};
    double area, perimeter, added;
    OK(diskconn_cover_area(cover, &area));
    OK(diskconn_cover_perimeter(cover, &perimeter));
    OK(diskconn_cover_added_area(cover, &plug, &added));
    EXPECT(fabs(perimeter - 10 * (PI - 2 * acos(0.8))) < 1e-12);
    EXPECT(fabs(area + added - (7 + 3.125 * (1.5 * PI - 2 * acos(0.8)))) < 1e-12 && added > 0.1);

    bool in_hole, on_rim, present;
    OK(diskconn_cover_covers(cover, 1, 1, &in_hole));
    OK(diskconn_cover_covers(cover, -1.25, 0, &on_rim));
    OK(diskconn_cover_contains(cover, 3, &present));
    EXPECT(!in_hole && on_rim && present);

    diskconn_arc arcs[8];
    diskconn_ring_arc rings[8];
    size_t count;
    FAILS(BUFFER_TOO_SMALL, "8 elements", diskconn_cover_boundary(cover, arcs, 7, &count));
    OK(diskconn_cover_boundary_touching(cover, &plug, arcs, 8, &count));
    EXPECT(count == 4 && arcs[0].sweep < 1);
    OK(diskconn_cover_rings(cover, rings, 8, &count));
    EXPECT(count == 8 && rings[3].ring == 0 && rings[4].ring == 1 && rings[4].outer == 0);
    text(cover);

    diskconn_shape shapes[2];
    OK(diskconn_cover_get(cover, NULL, 2, shapes));
    OK(diskconn_cover_shapes(cover, listed, 4, &count));
    EXPECT(shapes[1].y == 2 && count == 4 && listed[3].r == 1.25 && listed[3].op == DISKCONN_INSERT);
    OK(diskconn_cover_len(cover, &count));
    EXPECT(count == 4);
    OK(diskconn_cover_memory_used(cover, &count));
    EXPECT(count > sizeof arcs);
    FAILS(INVALID_ARGUMENT, "probe", diskconn_cover_added_area(cover, NULL, &added));
    FAILS(INVALID_ARGUMENT, "cover", diskconn_cover_area(NULL, &area));
    diskconn_cover_free(cover);
}

static void arc_set(void) {
    diskconn_arc_set *set;
    OK(diskconn_arc_set_new(NULL, &set));
    diskconn_arc_update halves[2] = {{{7, 0, 0, 2, 0, PI}, DISKCONN_INSERT}, {{8, 0, 0, 2, PI, PI}, 3}};
    FAILS(INVALID_ARGUMENT, "position 1, id 8", diskconn_arc_set_apply(set, halves, 2));
    halves[1].op = DISKCONN_INSERT;
    OK(diskconn_arc_set_apply(set, halves, 2));

    const diskconn_shape below = {0, -3, 1, DISKCONN_DISK};
    uint64_t id;
    size_t count;
    diskconn_arc arc;
    OK(diskconn_arc_set_touching(set, &below, &id, 1, &count));
    OK(diskconn_arc_set_get(set, &id, 1, &arc));
    EXPECT(count == 1 && arc.id == 8 && arc.start == PI);

    bool present;
    halves[1].op = DISKCONN_REMOVE;
    OK(diskconn_arc_set_apply(set, halves + 1, 1));
    OK(diskconn_arc_set_contains(set, 8, &present));
    OK(diskconn_arc_set_arcs(set, &arc, 1, &count));
    OK(diskconn_arc_set_len(set, &count));
    EXPECT(!present && count == 1 && arc.id == 7);
    OK(diskconn_arc_set_memory_used(set, &count));
    EXPECT(count > sizeof arc);
    diskconn_arc_set_free(set);
}

int main(void) {
    cover();
    arc_set();
    return 0;
}
