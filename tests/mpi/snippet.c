/* The C snippet of docs/mpi.md, word for word. Each rank has two atoms of one chain. */
#include <diskconn_mpi.h>
#include <stdio.h>

static void stop(const char *message) {
    fprintf(stderr, "%s\n", message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

int main(int argc, char **argv) {
    int rank, size;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    const double cutoff = 1, positions[2][3] = {{2 * rank, 0, 0}, {2 * rank + 1, 0, 0}};
    const int32_t tags[2] = {2 * rank + 1, 2 * rank + 2};
    const size_t local_count = 2;
    const diskconn_box box = {.period_x = 100, .period_y = 100, .period_z = 100};
    uint64_t least_ids[2], sizes[2], count;

    diskconn_options options = {.struct_size = sizeof options, .space = DISKCONN_VOLUME, .gap = cutoff};
    diskconn_distributed *index;
    if (diskconn_mpi_new(MPI_COMM_WORLD, &options, &index)) stop(diskconn_last_error());

    /* At each step, with this rank's atoms: */
    diskconn_frame frame = {.struct_size = sizeof frame, .count = local_count, .box = &box};
    frame.id = (diskconn_column){tags, sizeof *tags, DISKCONN_I32};
    frame.x = (diskconn_column){&positions[0][0], sizeof *positions, DISKCONN_F64};
    frame.y = (diskconn_column){&positions[0][1], sizeof *positions, DISKCONN_F64};
    frame.z = (diskconn_column){&positions[0][2], sizeof *positions, DISKCONN_F64};
    if (diskconn_distributed_put_frame(index, &frame, least_ids, sizes, &count)) stop(diskconn_last_error());

    diskconn_distributed_free(index);

    if (count != 1 || least_ids[1] != 1 || sizes[0] != 2 * (uint64_t)size) stop("the chain is not whole");
    return MPI_Finalize();
}
