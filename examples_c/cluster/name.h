/* Compares the names of columns, and guesses from a name what a column holds. Case never matters. */
#ifndef CLUSTER_NAME_H
#define CLUSTER_NAME_H

#include <stdbool.h>

enum meaning { MEANS_NOTHING, MEANS_ID, MEANS_TIME, MEANS_Z, MEANS_LONGITUDE, MEANS_LATITUDE, MEANS_KILOMETRES };

bool is_same_name(const char *a, const char *b);

/* Whether both are one word, with one meaning, as are lon and Longitude. */
bool is_synonym(const char *a, const char *b);

/* Goes by the name's first telling word, so that time_s, "Frame no." and BaseDateTime are all times. */
enum meaning meaning_of(const char *name);

#endif
