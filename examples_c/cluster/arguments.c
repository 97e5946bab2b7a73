#include "arguments.h"

#include "name.h"
#include "number.h"

#include <diskconn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "usage: cluster FILE [OPTION]...\n"
    "\n"
    "FILE is a CSV file with a header, or - for standard input. Columns are found by name.\n"
    "  x,y,r     clusters the disks, and prints the counts\n"
    "  t,id,x,y  replays them: each row puts the disk `id` at (x, y), where it stays until its next\n"
    "            row. Prints the counts after each time. Rows must be in order of t, but see --frames.\n"
    "\n"
    "  --volume         the shapes are balls, and there is a column z too\n"
    "  --globe          the columns are lon and lat, in degrees, and lengths are metres on WGS 84\n"
    "  --globe-radius R the same on a sphere, with lengths in the unit of R\n"
    "  --flattening F   with --globe-radius, an ellipsoid, such as 0.00589 for Mars\n"
    "\n"
    "  --frames         the rows of each time are the whole scene, so a disk that has no row has left.\n"
    "                   Rows may be in any order, and need no id\n"
    "  --radius R       the radius of every disk, in place of a column r\n"
    "  --diameter D     the same, as a diameter\n"
    "  --gap G          disks at most this far apart count as touching\n"
    "  --box SIDE       a periodic square box, or a cube\n"
    "  --labels         print each row's line and component, numbered from 0 (afresh at each time)\n"
    "  --decimal-comma  the file writes one and a half as 1,5\n"
    "  --decimal-point  the file writes it as 1.5; needed only where 1.500 could be fifteen hundred\n"
    "\n"
    "  --x-column NAME  the column to read as x; likewise --y-column, --r-column, --t-column, --id-column\n"
    "  --z-column NAME  likewise, and implies --volume; --lon-column and --lat-column imply --globe\n"
    "  --diameter-column NAME\n"
    "                   a column of diameters, in place of a column r\n"
    "\n"
    "Other columns are ignored, with a warning if one looks like a time, a z or a repeated id.\n";

static void refuse(const char *argument, const char *cause) {
    fprintf(stderr, "cluster: %s %s; see cluster --help\n", argument, cause);
    exit(2);
}

static double length(const char *option, const char *text) {
    double value = 0;
    if (!text || parse_number(text, '.', &value) || value < 0) {
        refuse(option, "needs a number from 0 to 1e100 in the file's own unit, such as 2.5");
    }
    return value;
}

/* The column of an option such as --x-column, or COLUMNS. */
static enum column column_of(const char *option) {
    if (!strcmp(option, "--lon-column")) {
        return COLUMN_X;
    }
    if (!strcmp(option, "--lat-column")) {
        return COLUMN_Y;
    }
    for (int column = 0; column < COLUMNS; column++) {
        char expected[32];
        snprintf(expected, sizeof expected, "--%s-column", COLUMN_ROLES[column]);
        if (!strcmp(option, expected)) {
            return (enum column)column;
        }
    }
    return COLUMNS;
}

/* Heeds the space that an option asks for or implies, if any. */
static void claim_space(struct arguments *parsed, const char *option) {
    static const struct {
        const char *option;
        uint32_t space;
    } CLAIMS[] = {
        {"--volume", DISKCONN_VOLUME},    {"--z-column", DISKCONN_VOLUME},  {"--globe", DISKCONN_GLOBE},
        {"--lon-column", DISKCONN_GLOBE}, {"--lat-column", DISKCONN_GLOBE}, {"--globe-radius", DISKCONN_GLOBE},
    };
    for (size_t i = 0; i < sizeof CLAIMS / sizeof *CLAIMS; i++) {
        if (strcmp(option, CLAIMS[i].option)) {
            continue;
        }
        if (parsed->space != DISKCONN_PLANE && parsed->space != CLAIMS[i].space) {
            refuse(option, "is for another space than an earlier option");
        }
        parsed->space = CLAIMS[i].space;
    }
}

/* Gives the space's own default names, and checks the options that depend on it. */
static void settle_space(struct arguments *parsed) {
    const bool on_globe = parsed->space == DISKCONN_GLOBE;
    const char *const defaults[COLUMNS] = {
        [COLUMN_X] = on_globe ? "lon" : "x",
        [COLUMN_Y] = on_globe ? "lat" : "y",
        [COLUMN_Z] = parsed->space == DISKCONN_VOLUME ? "z" : NULL,
    };
    for (int column = COLUMN_X; column <= COLUMN_Z; column++) {
        parsed->names[column] = parsed->is_named[column] ? parsed->names[column] : defaults[column];
    }
    if (on_globe && parsed->box) {
        refuse("--box", "has no meaning on the globe");
    }
    if (parsed->flattening && !parsed->globe_radius) {
        refuse("--flattening", "needs --globe-radius");
    }
}

/* Only one option may give the size, though it may be repeated. */
static void claim_size(const char **earlier, const char *option) {
    if (*earlier && strcmp(*earlier, option)) {
        refuse(option, "gives the size, and so does an earlier option");
    }
    *earlier = option;
}

/* A column serves one role. A default name gives way, as t does to --y-column t, unless it is a coordinate. */
static void settle_names(struct arguments *parsed) {
    for (int named = 0; named < COLUMNS; named++) {
        for (int other = 0; parsed->is_named[named] && other < COLUMNS; other++) {
            if (other == named || !parsed->names[other] || !is_same_name(parsed->names[named], parsed->names[other])) {
                continue;
            }
            if (parsed->is_named[other] || (other >= COLUMN_X && other <= COLUMN_Z)) {
                refuse(parsed->names[named], "is one column, and cannot be read as two");
            }
            parsed->names[other] = NULL;
        }
    }
    if (parsed->is_named[COLUMN_DIAMETER]) {
        parsed->names[COLUMN_R] = NULL;
    }
}

struct arguments parse_arguments(int argc, char **argv) {
    struct arguments parsed = {.names = {[COLUMN_T] = "t", [COLUMN_ID] = "id", [COLUMN_R] = "r"}};
    const char *size_option = NULL;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        const enum column column = column_of(word);
        claim_space(&parsed, word);
        if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
            fputs(USAGE, stdout);
            exit(0);
        } else if (!strcmp(word, "--radius") || !strcmp(word, "--diameter")) {
            claim_size(&size_option, word);
            parsed.radius = length(word, argv[++i]) / (strcmp(word, "--diameter") ? 1 : 2);
            parsed.has_radius = true;
        } else if (column != COLUMNS) {
            if (column == COLUMN_R || column == COLUMN_DIAMETER) {
                claim_size(&size_option, word);
            }
            const char *name = argv[++i];
            if (!name || !*name || !strncmp(name, "--", 2)) {
                refuse(word, "needs the name of a column");
            }
            parsed.names[column] = name;
            parsed.is_named[column] = true;
        } else if (!strcmp(word, "--gap")) {
            parsed.gap = length(word, argv[++i]);
        } else if (!strcmp(word, "--box")) {
            parsed.box = length(word, argv[++i]);
        } else if (!strcmp(word, "--volume") || !strcmp(word, "--globe")) {
            continue;
        } else if (!strcmp(word, "--globe-radius")) {
            parsed.globe_radius = length(word, argv[++i]);
            if (!parsed.globe_radius) {
                refuse(word, "must be above 0");
            }
        } else if (!strcmp(word, "--flattening")) {
            const char *text = argv[++i];
            if (!text || parse_number(text, '.', &parsed.flattening)) {
                refuse(word, "needs a number, such as 0.00589");
            }
        } else if (!strcmp(word, "--frames")) {
            parsed.frames = true;
        } else if (!strcmp(word, "--labels")) {
            parsed.labels = true;
        } else if (!strcmp(word, "--decimal-comma")) {
            parsed.decimal_mark = ',';
        } else if (!strcmp(word, "--decimal-point")) {
            parsed.decimal_mark = '.';
        } else if (word[0] == '-' && word[1]) {
            refuse(word, "is not an option");
        } else if (parsed.path) {
            refuse(word, "is a second file, and only one is read");
        } else {
            parsed.path = word;
        }
    }
    if (!parsed.path) {
        fputs(USAGE, stderr);
        exit(2);
    }
    settle_space(&parsed);
    settle_names(&parsed);
    return parsed;
}
