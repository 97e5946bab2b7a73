/* Warns of what a file seems to say and the run does not heed: a time, a z, a repeated id, degrees, a total. */
#ifndef CLUSTER_DOUBTS_H
#define CLUSTER_DOUBTS_H

#include "arguments.h"
#include "header.h"
#include "table.h"

/* `body` is the text after the header, from which `table` was read without a fault. */
void warn_of_doubts(const struct arguments *arguments, const struct header *header, struct cursor body,
                    const struct table *table);

#endif
