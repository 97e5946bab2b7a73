#include <diskconn.h>
#include <stdio.h>

int main(void) {
    const diskconn_update chain[] = {
        /* id, x, y, r */
        {1, 0.0, 0.0, 1.0, DISKCONN_DISK, DISKCONN_INSERT},
        {2, 2.0, 0.0, 1.0, DISKCONN_DISK, DISKCONN_INSERT},
        {3, 4.0, 0.0, 1.0, DISKCONN_SQUARE, DISKCONN_INSERT},
    };
    const diskconn_update move = {2, 2.0, 5.0, 1.0, DISKCONN_DISK, DISKCONN_REPLACE};
    diskconn_index *index = NULL;
    bool before, after;

    /* Every call returns a status, and 0 is success. */
    if (diskconn_index_new(NULL, &index) ||
        diskconn_index_apply(index, chain, 3) ||
        diskconn_index_connected(index, 1, 3, &before) ||
        diskconn_index_apply(index, &move, 1) ||
        diskconn_index_connected(index, 1, 3, &after)) {
        fprintf(stderr, "%s\n", diskconn_last_error());
        diskconn_index_free(index);
        return 1;
    }
    printf("connected before: %d, after: %d\n", before, after); /* 1, 0 */
    diskconn_index_free(index);
    return 0;
}
