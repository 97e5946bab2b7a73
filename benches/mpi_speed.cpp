// Two ranks beside one, on the same frames: mpi_speed [POINTS]. benches/run starts it on two ranks.
#include <diskconn_mpi.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

constexpr int WARM_UP = 2, STEPS = 7;
constexpr double FLOOR = 1.4;

struct Row {
    uint64_t id;
    double at[3];
};

void require(bool condition, const char *message) {
    if (condition) return;
    std::fprintf(stderr, "error: %s\n", message);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

void check(diskconn_status status) { require(status == DISKCONN_OK, diskconn_last_error()); }

// A rank that spun here would slow the one that is being timed.
void rest_until_both_are_here() {
    MPI_Request barrier;
    MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
    for (int is_done = 0; MPI_Test(&barrier, &is_done, MPI_STATUS_IGNORE), !is_done;) usleep(2000);
    MPI_Barrier(MPI_COMM_WORLD);
}

struct Labelled {
    diskconn_distributed *index = nullptr;
    std::vector<uint64_t> least_ids, sizes;
    uint64_t count = 0;

    Labelled(MPI_Comm comm, const diskconn_options &options) {
        check(diskconn_mpi_new(comm, &options, &index));
    }
    ~Labelled() { diskconn_distributed_free(index); }

    // Returns the seconds that it took.
    double put(const Row *rows, size_t len, int axes) {
        diskconn_frame frame = {};
        frame.struct_size = sizeof frame;
        frame.count = len;
        frame.id = {&rows->id, sizeof(Row), DISKCONN_U64};
        diskconn_column *centres[] = {&frame.x, &frame.y, &frame.z};
        for (int axis = 0; axis < axes; axis++) *centres[axis] = {&rows->at[axis], sizeof(Row), DISKCONN_F64};
        least_ids.resize(len);
        sizes.resize(len);
        const double start = MPI_Wtime();
        check(diskconn_distributed_put_frame(index, &frame, least_ids.data(), sizes.data(), &count));
        return MPI_Wtime() - start;
    }
};

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

// Points at the percolation threshold. Each rank has half of the box, or else half of the rows at random.
bool run_line(const char *name, int rank, size_t count, int axes, bool is_owned) {
    const double side = std::pow(double(count), 1.0 / axes), link = axes == 2 ? 1.198 : 0.868;
    std::mt19937_64 random(1);
    const auto unit = [&random] { return double(random() >> 11) * 0x1p-53; };
    std::vector<Row> rows(count);
    for (size_t row = 0; row < count; row++)
        rows[row] = {row + 1, {side * unit(), side * unit(), side * unit()}};
    const auto is_first = [&](const Row &row) { return is_owned ? row.at[0] < side / 2 : row.id % 2 == 0; };
    const size_t split = std::stable_partition(rows.begin(), rows.end(), is_first) - rows.begin();
    const size_t first = rank == 0 ? 0 : split, len = rank == 0 ? split : count - split;

    const diskconn_box box = {side, side, axes == 3 ? side : 0, 0, 0, 0, 0, 0, 0};
    diskconn_options options = {};
    options.struct_size = sizeof options;
    options.space = axes == 3 ? DISKCONN_VOLUME : DISKCONN_PLANE;
    options.gap = link;
    options.box = &box;
    Labelled alone(MPI_COMM_SELF, options), together(MPI_COMM_WORLD, options);

    std::vector<double> one, two, ratios;
    for (int step = -WARM_UP; step < STEPS; step++) {
        for (Row &row : rows) {
            for (int axis = 0; axis < axes; axis++) row.at[axis] += (2 * unit() - 1) * link / 50;
        }
        rest_until_both_are_here();
        const double by_one = rank == 0 ? alone.put(rows.data(), count, axes) : 0;
        rest_until_both_are_here();
        double by_two = together.put(&rows[first], len, axes);
        MPI_Allreduce(MPI_IN_PLACE, &by_two, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
        if (rank == 0) {
            require(alone.count == together.count &&
                        std::equal(together.least_ids.begin(), together.least_ids.end(),
                                   alone.least_ids.begin()) &&
                        std::equal(together.sizes.begin(), together.sizes.end(), alone.sizes.begin()),
                    "two ranks and one disagree");
        }
        if (step < 0) continue;
        one.push_back(by_one);
        two.push_back(by_two);
        ratios.push_back(by_one / by_two);
    }
    if (rank > 0) return true;
    const bool is_missed = is_owned && median(ratios) < FLOOR;
    std::printf("| `%s` | %.0f | %.0f | %.2f | %s |%s\n", name, 1e3 * median(one), 1e3 * median(two),
                median(ratios), is_owned ? "1.4" : "", is_missed ? " MISS" : "");
    std::fflush(stdout);
    return !is_missed;
}

}  // namespace

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const size_t count = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 4000000;
    require(ranks == 2 && count >= 1000, "it needs two ranks, and at least 1000 points");
    if (rank == 0)
        std::printf("| Line | One rank, ms | Two, ms | Speed-up | Floor |\n|---|--:|--:|--:|--:|\n");
    bool is_met = run_line("plane", rank, count, 2, true);
    is_met &= run_line("volume", rank, count, 3, true);
    is_met &= run_line("plane-mixed", rank, count, 2, false);
    MPI_Finalize();
    return !is_met;
}
