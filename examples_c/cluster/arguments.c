#include "arguments.h"

#include "number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "usage: cluster FILE [OPTION]...\n"
    "\n"
    "FILE is a CSV file with a header, or - for standard input. Columns are found by name.\n"
    "  x,y,r     clusters the disks, and prints the counts\n"
    "  t,id,x,y  replays them: each row puts the disk `id` at (x, y), where it stays until its next\n"
    "            row. Prints the counts after each time. Rows must be in order of t.\n"
    "\n"
    "  --radius R       the radius of every disk, in place of a column r\n"
    "  --gap G          disks at most this far apart count as touching\n"
    "  --box SIDE       a periodic square box\n"
    "  --labels         print each row's line and component, numbered from 0 (afresh at each time)\n"
    "  --decimal-comma  the file writes one and a half as 1,5\n"
    "  --decimal-point  the file writes it as 1.5; needed only where 1.500 could be fifteen hundred\n";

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

struct arguments parse_arguments(int argc, char **argv) {
    struct arguments parsed = {0};
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
            fputs(USAGE, stdout);
            exit(0);
        } else if (!strcmp(word, "--radius")) {
            parsed.radius = length(word, argv[++i]);
            parsed.has_radius = true;
        } else if (!strcmp(word, "--gap")) {
            parsed.gap = length(word, argv[++i]);
        } else if (!strcmp(word, "--box")) {
            parsed.box = length(word, argv[++i]);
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
    return parsed;
}
