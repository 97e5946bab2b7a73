/* The two ways to read rows with times: as frames, each the whole scene, or as reports of single disks. */
#ifndef CLUSTER_TIMES_H
#define CLUSTER_TIMES_H

#include "table.h"

/* Sorts the rows by time, and then by line. Stops the program if a frame has an id twice. */
void sort_frames(struct table *table);

/* Warns if an id is reported twice at one time, or if the reports look like frames that disks leave. */
void check_reports(const struct table *table);

#endif
