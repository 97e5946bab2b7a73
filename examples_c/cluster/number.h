/* Reads numbers strictly. Each parser returns NULL, or words that say what is wrong with the text. */
#ifndef CLUSTER_NUMBER_H
#define CLUSTER_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* A sign, digits with at most one decimal mark, and an exponent: no units, grouping, hex or NaN.
 * The mark is a point unless a comma is asked for. */
const char *parse_number(const char *text, char decimal_mark, double *out);

/* Whether a point in a plain number could separate thousands, as in 12.345. */
bool could_be_grouped(const char *text);

/* A whole number from 0 to 2^64 - 1, read without passing through a double. */
const char *parse_id(const char *text, uint64_t *out);

#endif
