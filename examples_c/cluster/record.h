/* Splits text into records and fields, as RFC 4180 does, with any separator. */
#ifndef CLUSTER_RECORD_H
#define CLUSTER_RECORD_H

#include <stddef.h>

/* A place in text whose every line ends in \n. */
struct cursor {
    const char *at;
    size_t line;
};

/* Start it zeroed, and use it again for each record. */
struct record {
    size_t line;    /* where it starts */
    size_t count;   /* its fields */
    size_t filled;  /* its fields up to the last that is not empty: 0 for a blank row */
    char *fields;   /* one string after another, without quotes or surrounding spaces */
    size_t size, capacity;
};

/* Reads the record at the cursor and moves past it. Returns NULL, or what is wrong with it. */
const char *read_record(struct cursor *cursor, char separator, struct record *record);

/* The field that follows `field` in its record. */
const char *next_field(const char *field);

#endif
