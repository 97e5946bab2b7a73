// The bytes that the busiest rank sends and holds, from 2 to 64 ranks with equal shares:
// mpi_bytes [POINTS_A_RANK]. Threads stand for ranks, so it needs no MPI. It needs glibc, to count the heap.
#include <diskconn.h>
#include <malloc.h>

#include <algorithm>
#include <array>
#include <barrier>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <thread>
#include <vector>

// This thread's bytes on the heap, and the most that they have been.
static thread_local long heap_now, heap_peak;

static void *counted(void *block) {
    heap_now += malloc_usable_size(block);
    heap_peak = std::max(heap_peak, heap_now);
    return block;
}

extern "C" {
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void __libc_free(void *);

void *malloc(size_t size) { return counted(__libc_malloc(size)); }
void *calloc(size_t count, size_t size) { return counted(__libc_calloc(count, size)); }
int posix_memalign(void **out, size_t alignment, size_t size) {
    return (*out = counted(__libc_memalign(alignment, size))) ? 0 : ENOMEM;
}
void *realloc(void *block, size_t size) {
    heap_now -= malloc_usable_size(block);
    return counted(__libc_realloc(block, size));
}
void free(void *block) {
    heap_now -= malloc_usable_size(block);
    __libc_free(block);
}
}

namespace {

void require(bool condition, const char *message) {
    if (condition) return;
    std::fprintf(stderr, "error: %s\n", message);
    std::_Exit(1);
}

void check(diskconn_status status) { require(status == DISKCONN_OK, diskconn_last_error()); }

// What each rank has brought to the present operation.
struct Post {
    const char *data;
    const int *offsets;
};

// A gather counts as sent to every other rank, and a reduction as one message each way.
struct Rank {
    int number;
    std::vector<Post> &posts;
    std::barrier<> &barrier;
    long sent = 0, received = 0;

    template <class Read>
    int meet(const void *data, const int *offsets, Read read) {
        posts[number] = {static_cast<const char *>(data), offsets};
        barrier.arrive_and_wait();
        for (int other = 0; other < int(posts.size()); other++) read(other, posts[other]);
        barrier.arrive_and_wait();
        return 0;
    }

    static int all_reduce_max(void *context, int64_t *values, int count) {
        Rank &rank = *static_cast<Rank *>(context);
        const std::vector<int64_t> own(values, values + count);
        rank.sent += 8 * count, rank.received += 8 * count;
        return rank.meet(own.data(), nullptr, [&](int, Post post) {
            const auto *theirs = reinterpret_cast<const int64_t *>(post.data);
            for (int i = 0; i < count; i++) values[i] = std::max(values[i], theirs[i]);
        });
    }

    static int all_gather(void *context, const void *send, void *receive, int bytes) {
        Rank &rank = *static_cast<Rank *>(context);
        return rank.meet(send, nullptr, [&](int other, Post post) {
            std::memcpy(static_cast<char *>(receive) + other * bytes, post.data, bytes);
            if (other != rank.number) rank.sent += bytes, rank.received += bytes;
        });
    }

    static int all_to_all(void *context, const void *send, const int *send_counts, const int *send_offsets,
                          void *receive, const int *counts, const int *offsets) {
        Rank &rank = *static_cast<Rank *>(context);
        return rank.meet(send, send_offsets, [&](int other, Post post) {
            const char *from = post.data + post.offsets[rank.number];
            std::memcpy(static_cast<char *>(receive) + offsets[other], from, counts[other]);
            if (other != rank.number) rank.sent += send_counts[other], rank.received += counts[other];
        });
    }
};

using Point = std::array<double, 3>;

diskconn_frame frame_of(const Point *points, size_t count, int axes) {
    diskconn_frame frame = {};
    frame.struct_size = sizeof frame;
    frame.count = count;
    diskconn_column *columns[] = {&frame.x, &frame.y, &frame.z};
    for (int axis = 0; axis < axes; axis++) *columns[axis] = {&(*points)[axis], sizeof(Point), DISKCONN_F64};
    return frame;
}

// Each rank's points in turn: in a brick of its own, or anywhere.
std::vector<Point> deal(int ranks, size_t share, int axes, double side, bool is_owned) {
    std::array<int, 3> bricks = {1, 1, 1};
    for (int cut = 0; is_owned && 1 << cut < ranks; cut++) bricks[cut % axes] *= 2;
    std::mt19937_64 random(1);
    std::vector<Point> points(ranks * share);
    for (size_t row = 0; row < points.size(); row++) {
        for (int axis = 0, rest = row / share; axis < axes; rest /= bricks[axis++]) {
            points[row][axis] =
                (rest % bricks[axis] + double(random() >> 11) * 0x1p-53) * side / bricks[axis];
        }
    }
    return points;
}

// The most that any rank sends, receives and holds in its second step. It holds its index, and the step's
// messages and tables at their peak.
std::array<long, 3> busiest(int ranks, size_t share, int axes, bool is_owned) {
    const double side = std::pow(double(ranks * share), 1.0 / axes);
    const diskconn_box box = {side, side, axes == 3 ? side : 0, 0, 0, 0, 0, 0, 0};
    diskconn_options options = {};
    options.struct_size = sizeof options;
    options.space = axes == 3 ? DISKCONN_VOLUME : DISKCONN_PLANE;
    options.gap = axes == 3 ? 0.868 : 1.198;
    options.box = &box;

    const std::vector<Point> points = deal(ranks, share, axes, side, is_owned);
    const diskconn_frame whole = frame_of(points.data(), points.size(), axes);
    std::vector<uint32_t> labels(points.size());
    size_t wanted;
    check(diskconn_cluster(&options, &whole, labels.data(), &wanted));
    std::vector<uint64_t> first(wanted), size(wanted);
    for (size_t row = points.size(); row--;) first[labels[row]] = row, size[labels[row]]++;

    std::vector<Post> posts(ranks);
    std::barrier<> barrier(ranks);
    std::vector<std::array<long, 3>> counts(ranks);
    const auto run = [&](int number) {
        Rank rank = {number, posts, barrier};
        const diskconn_collectives collectives = {
            sizeof collectives,   uint32_t(number), uint32_t(ranks), &rank,
            Rank::all_reduce_max, Rank::all_gather, Rank::all_to_all};
        std::vector<Point> before(&points[number * share], &points[number * share] + share);
        for (Point &point : before) point[0] += options.gap / 50;
        const diskconn_frame frames[] = {frame_of(before.data(), share, axes),
                                         frame_of(&points[number * share], share, axes)};
        std::vector<uint64_t> least_ids(share), sizes(share);
        diskconn_distributed *index;
        uint64_t count;
        size_t kept;
        check(diskconn_distributed_new(&collectives, &options, &index));
        for (const diskconn_frame &frame : frames) {
            rank.sent = rank.received = heap_now = heap_peak = 0;
            check(diskconn_distributed_put_frame(index, &frame, least_ids.data(), sizes.data(), &count));
        }
        check(diskconn_distributed_memory_used(index, &kept));
        counts[number] = {rank.sent, rank.received, long(kept) + heap_peak - heap_now};
        diskconn_distributed_free(index);
        for (size_t row = 0; row < share; row++) {
            const uint32_t label = labels[number * share + row];
            require(count == wanted && least_ids[row] == first[label] && sizes[row] == size[label],
                    "the answer is not the single index's");
        }
    };
    std::vector<std::thread> threads;
    for (int number = 0; number < ranks; number++) threads.emplace_back(run, number);
    for (std::thread &thread : threads) thread.join();

    std::array<long, 3> most = {};
    for (const auto &own : counts) {
        for (int which = 0; which < 3; which++) most[which] = std::max(most[which], own[which]);
    }
    return most;
}

}  // namespace

int main(int argc, char **argv) {
    const size_t share = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 100000;
    require(share >= 100, "a rank needs at least 100 points");
    std::printf("In kB, for %zu points a rank.\n\n| Ranks |", share);
    for (const char *name : {"Plane", "Volume", "Mixed plane"})
        std::printf(" %s: sent | received | held |", name);
    std::printf("\n|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|\n");
    for (int ranks = 2; ranks <= 64; ranks *= 2) {
        std::printf("| %d |", ranks);
        for (const auto &[axes, is_owned] : {std::pair{2, true}, {3, true}, {2, false}}) {
            for (long bytes : busiest(ranks, share, axes, is_owned)) std::printf(" %ld |", bytes / 1000);
        }
        std::printf("\n");
        std::fflush(stdout);
    }
}
