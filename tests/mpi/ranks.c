/* diskconn_mpi.h on any number of ranks. Each makes the whole scene, sends its share, and compares the answer
 * with a single index's. */
#include <diskconn_mpi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                               \
    do {                                                                               \
        if (!(condition)) {                                                            \
            fprintf(stderr, "rank %d, line %d: %s (%s)\n", rank, __LINE__, #condition, \
                    diskconn_last_error());                                            \
            MPI_Abort(MPI_COMM_WORLD, 1);                                              \
        }                                                                              \
    } while (0)

enum { ROWS = 6000, SNAKE = 1200 };
enum spread { SLABS, AT_RANDOM, ODD_RANKS_EMPTY };

typedef struct {
    uint64_t id;
    double x, y, z, r;
} row;

static int rank, ranks;
static row scene[ROWS], own[ROWS];
static uint64_t least_ids[ROWS], sizes[ROWS];

static double unit(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) / 9007199254740992.0;
}

static diskconn_frame frame_of(const row *rows, size_t count, uint32_t space, const diskconn_box *box) {
    diskconn_frame frame = {.struct_size = sizeof frame, .count = count, .box = box};
    frame.id = (diskconn_column){&rows->id, sizeof *rows, DISKCONN_U64};
    frame.x = (diskconn_column){&rows->x, sizeof *rows, DISKCONN_F64};
    frame.y = (diskconn_column){&rows->y, sizeof *rows, DISKCONN_F64};
    frame.z = (diskconn_column){space == DISKCONN_VOLUME ? &rows->z : NULL, sizeof *rows, DISKCONN_F64};
    frame.r = (diskconn_column){&rows->r, sizeof *rows, DISKCONN_F64};
    return frame;
}

/* In a square or cube of side 80: a chain that winds through every slab three times, a shape that spans
 * several, and small shapes of unequal radii. */
static void make_scene(uint32_t space) {
    for (int i = 0; i < ROWS; i++) {
        const double r = (space == DISKCONN_VOLUME ? 2.2 : 0.6) * unit();
        scene[i] = (row){(uint64_t)(ROWS - i) * 7, 80 * unit(), 80 * unit(), 80 * unit(), r};
    }
    for (int i = 0; i < SNAKE; i++) {
        scene[i] = (row){scene[i].id, 40 + 39 * cos(i * 9.4 / SNAKE), 2 + i * 30.0 / SNAKE, 40, 0.2};
    }
    scene[SNAKE] = (row){1, 40, 60, 40, 17};
}

static int owner(int i, enum spread spread) {
    const int slab = (int)(scene[i].x / 80 * ranks), any = (int)(scene[i].y * 1e6) % ranks;
    return spread == AT_RANDOM ? any : spread == SLABS ? slab : slab / 2 * 2;
}

static size_t take_share(enum spread spread) {
    size_t count = 0;
    for (int i = 0; i < ROWS; i++) {
        if (owner(i, spread) == rank) own[count++] = scene[i];
    }
    return count;
}

static void compare(diskconn_distributed *index, const diskconn_options *options, const diskconn_box *box,
                    enum spread spread) {
    static uint32_t labels[ROWS];
    static uint64_t least[ROWS], size[ROWS];
    const diskconn_frame whole = frame_of(scene, ROWS, options->space, box);
    const diskconn_frame share = frame_of(own, take_share(spread), options->space, box);
    size_t wanted, next = 0;
    uint64_t count;

    CHECK(diskconn_cluster(options, &whole, labels, &wanted) == DISKCONN_OK);
    for (int i = 0; i < ROWS; i++) least[i] = UINT64_MAX, size[i] = 0;
    for (int i = 0; i < ROWS; i++) {
        if (scene[i].id < least[labels[i]]) least[labels[i]] = scene[i].id;
        size[labels[i]]++;
    }
    CHECK(wanted > 100 && labels[0] == labels[SNAKE - 1] && size[labels[SNAKE]] > 100);

    CHECK(diskconn_distributed_put_frame(index, &share, least_ids, sizes, &count) == DISKCONN_OK);
    CHECK(count == wanted);
    for (int i = 0; i < ROWS; i++) {
        if (owner(i, spread) != rank) continue;
        CHECK(least_ids[next] == least[labels[i]] && sizes[next] == size[labels[i]]);
        next++;
    }
}

static void check_space(uint32_t space, const diskconn_box *box) {
    diskconn_options options = {.struct_size = sizeof options, .space = space, .gap = 0.1};
    diskconn_distributed *index;
    size_t held;
    /* A degree is then one unit long. */
    if (space == DISKCONN_GLOBE) options.globe_radius = 57.3;
    CHECK(diskconn_mpi_new(MPI_COMM_WORLD, &options, &index) == DISKCONN_OK);
    make_scene(space);
    compare(index, &options, NULL, SLABS);
    for (int i = 0; i < ROWS; i++) scene[i].y += 0.02 * unit();
    compare(index, &options, box, SLABS);
    for (int step = 0; step < 2; step++) {
        for (int i = SNAKE + 1 + step; i < ROWS; i += 200) scene[i].y += unit();
        compare(index, &options, box, SLABS);
    }
    compare(index, &options, box, AT_RANDOM);
    compare(index, &options, box, ODD_RANKS_EMPTY);
    CHECK(diskconn_distributed_memory_used(index, &held) == DISKCONN_OK && held > 0);
    diskconn_distributed_free(index);
}

/* The last rank has failed, and every rank must say so in the same words. */
static bool last_rank_said(const char *cause) {
    char text[256];
    snprintf(text, sizeof text, "rank %d: %s", ranks - 1, cause);
    return strcmp(text, diskconn_last_error()) == 0;
}

static void check_failures(void) {
    const bool is_last = rank == ranks - 1;
    diskconn_options options = {.struct_size = sizeof options, .reserved = is_last};
    diskconn_distributed *index = NULL;
    diskconn_frame frame;
    uint64_t count = 0;

    CHECK(diskconn_mpi_new(MPI_COMM_NULL, NULL, &index) == DISKCONN_INVALID_ARGUMENT);
    CHECK(diskconn_mpi_new(MPI_COMM_WORLD, &options, &index) == DISKCONN_INVALID_ARGUMENT);
    CHECK(last_rank_said("options.reserved must be 0") && index == NULL);
    options.reserved = 0;
    CHECK(diskconn_mpi_new(MPI_COMM_WORLD, &options, &index) == DISKCONN_OK);

    make_scene(DISKCONN_PLANE);
    frame = frame_of(own, take_share(SLABS), DISKCONN_PLANE, NULL);
    CHECK(diskconn_distributed_put_frame(index, is_last ? NULL : &frame, NULL, NULL, &count) ==
          DISKCONN_INVALID_ARGUMENT);
    CHECK(last_rank_said("frame is NULL"));
    if (is_last) own[3] = (row){2, NAN, 0, 0, 0};
    CHECK(diskconn_distributed_put_frame(index, &frame, NULL, NULL, &count) == DISKCONN_INVALID_SHAPE);
    CHECK(last_rank_said("position 3, id 2: x is NaN or infinite") && count == 0);
    compare(index, &options, NULL, SLABS);
    diskconn_distributed_free(index);

    options.memory_limit = is_last ? 20000 : 0;
    CHECK(diskconn_mpi_new(MPI_COMM_WORLD, &options, &index) == DISKCONN_OK);
    CHECK(diskconn_distributed_put_frame(index, &frame, NULL, NULL, &count) == DISKCONN_OUT_OF_MEMORY);
    CHECK(last_rank_said("out of memory: the call would exceed memory_limit"));
    diskconn_distributed_free(index);
}

/* The ranks of each parity have a scene of their own: two touching disks on each. */
static void check_split_communicator(void) {
    const row pair[] = {{2 * rank, 4.0 * (rank / 2), 0, 0, 1}, {2 * rank + 1, 4.0 * (rank / 2) + 2, 0, 0, 1}};
    const diskconn_frame frame = frame_of(pair, 2, DISKCONN_PLANE, NULL);
    diskconn_distributed *index;
    MPI_Comm half;
    int size;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    MPI_Comm_size(half, &size);
    CHECK(diskconn_mpi_new(half, NULL, &index) == DISKCONN_OK);
    CHECK(diskconn_distributed_put_frame(index, &frame, least_ids, sizes, NULL) == DISKCONN_OK);
    CHECK(least_ids[1] == 2u * (rank % 2) && sizes[0] == 2u * size);
    MPI_Comm_free(&half);
    diskconn_distributed_free(index);
}

int main(int argc, char **argv) {
    const diskconn_box flat = {.period_x = 80, .period_y = 80, .tilt_xy = 13};
    const diskconn_box deep = {.period_x = 80, .period_y = 80, .period_z = 80, .tilt_xy = 13, .tilt_yz = -20};
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    check_space(DISKCONN_PLANE, &flat);
    check_space(DISKCONN_VOLUME, &deep);
    check_space(DISKCONN_GLOBE, NULL);
    check_failures();
    check_split_communicator();
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0) printf("%d ranks agree with a single index\n", ranks);
    return MPI_Finalize();
}
