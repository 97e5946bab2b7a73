/* The columns that the program can read. Each has the option --ROLE-column, which gives it another name.
 * On the globe, x is the longitude and y the latitude. */
#ifndef CLUSTER_COLUMNS_H
#define CLUSTER_COLUMNS_H

enum column { COLUMN_T, COLUMN_ID, COLUMN_X, COLUMN_Y, COLUMN_Z, COLUMN_R, COLUMN_DIAMETER, COLUMNS };

static const char *const COLUMN_ROLES[COLUMNS] = {"t", "id", "x", "y", "z", "r", "diameter"};

#endif
