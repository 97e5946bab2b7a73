/* Uses diskconn and another Rust archive in one program. */
#include <diskconn.h>

bool neighbour_catches_its_panic(size_t length);

int main(void) {
    const diskconn_update pair[] = {{1, 0, 0, 1, DISKCONN_DISK, DISKCONN_INSERT},
                                    {2, 2, 0, 1, DISKCONN_DISK, DISKCONN_INSERT}};
    diskconn_index *index = NULL;
    size_t count = 0;
    const bool works = !diskconn_index_new(NULL, &index) && !diskconn_index_apply(index, pair, 2) &&
                       neighbour_catches_its_panic(3) && !diskconn_index_component_count(index, &count);
    diskconn_index_free(index);
    return !(works && count == 1);
}
