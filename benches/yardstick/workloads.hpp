// Ordinary scenes, and what happens to them.
#pragma once
#include <fstream>
#include <random>
#include <sstream>
#include <stdexcept>

#include "engine.hpp"

struct Workload {
    Updates start;                     // loaded as one batch, off the clock
    Updates updates;                   // timed, a poll after each batch
    std::vector<size_t> ends;          // where each batch ends in `updates`
    std::vector<size_t> known_counts;  // after each batch, where the scene's design fixes them
    bool steady = true;                // any prefix costs the same per batch, so a slow engine may be cut short
    bool polls_count = true;           // otherwise a poll asks only whether two shapes are connected
    bool crowded = false;              // too many pairs touch for a peer to list them
    explicit Workload(Updates scene = {}) : start(std::move(scene)) {}
    void end_batch() { ends.push_back(updates.size()); }
    void single(Update u, uint32_t op) { u.op = op, updates.push_back(u), end_batch(); }
};

inline std::mt19937_64 rng;
inline double uniform(double lo = 0, double hi = 1) { return lo + (hi - lo) * (rng() >> 11) * 0x1p-53; }
inline Update with_op(Update u, uint32_t op) { return u.op = op, u; }
inline void add(Updates &scene, double x, double y, double r, uint32_t kind = DISKCONN_DISK) {
    scene.push_back({scene.size(), x, y, r, kind, DISKCONN_INSERT});
}

// Total shape area per unit area at which equal disks and equal aligned squares percolate.
constexpr double CRITICAL_DISKS = 1.1280874, CRITICAL_SQUARES = 1.0988428;

// Scatters n shapes uniformly, in a square sized to reach the filling factor.
template <class Radius, class Kind>
Updates scatter(size_t n, double filling, Radius radius, Kind kind) {
    Updates scene;
    double area = 0;
    for (size_t i = 0; i < n; ++i) {
        double x = uniform(), y = uniform(), r = radius();
        add(scene, x, y, r, kind());
        area += r * r * (scene[i].kind == DISKCONN_DISK ? M_PI : 4);
    }
    for (auto &s : scene) s.x *= std::sqrt(area / filling), s.y *= std::sqrt(area / filling);
    return scene;
}
inline Updates equal(size_t n, double filling, uint32_t kind = DISKCONN_DISK) {
    return scatter(n, filling, [] { return 0.5; }, [=] { return kind; });
}
// The side of the square that `equal` fills with disks.
inline double side_of(size_t n, double filling) { return std::sqrt(n * M_PI / 4 / filling); }
// Disks and squares whose radii have a power-law tail: the ratio is about the root of n.
inline Updates mixed(size_t n) {
    return scatter(n, 1.3, [=] { return 1 / std::sqrt(uniform(1.0 / n, 1)); }, [] { return uint32_t(rng() & 1); });
}

inline std::vector<std::vector<double>> read_rows(const std::string &path) {
    std::ifstream file(path);
    std::string line;
    if (!std::getline(file, line)) throw std::runtime_error("cannot read " + path);
    std::vector<std::vector<double>> rows;
    while (std::getline(file, line)) {
        std::istringstream fields(line);
        rows.emplace_back();
        for (std::string field; std::getline(fields, field, ',');) rows.back().push_back(std::stod(field));
    }
    return rows;
}
inline Updates from_csv(const std::string &path) {  // x,y,r
    Updates scene;
    for (auto &row : read_rows(path)) add(scene, row[0], row[1], row[2]);
    return scene;
}

inline Workload build(Updates scene) {
    Workload w;
    w.updates = std::move(scene), w.end_batch(), w.steady = false;
    return w;
}
// One insertion at a time, from nothing.
inline Workload grow(Updates scene) {
    Workload w;
    for (auto &s : scene) w.single(s, DISKCONN_INSERT);
    return w.steady = false, w;
}
// One removal at a time, down to a single shape.
inline Workload erode(Updates scene) {
    Workload w{scene};
    for (size_t i = scene.size() - 1; i > 0; --i) w.single(scene[i], DISKCONN_REMOVE);
    return w.steady = false, w;
}
// A random shape goes, then comes back.
inline Workload blink(Updates scene, size_t batches = 200000) {
    Workload w{scene};
    while (w.ends.size() < batches) {
        auto &s = scene[1 + rng() % (scene.size() - 1)];
        w.single(s, DISKCONN_REMOVE);
        w.single(s, DISKCONN_INSERT);
    }
    return w;
}
// Batches of the given sizes, in turn; each moved shape steps up to `stride` radii along each axis.
inline Workload wander(Updates scene, std::vector<size_t> sizes, size_t batches, double stride) {
    Workload w{scene};
    for (size_t b = 0; b < batches; ++b, w.end_batch())
        for (size_t i = 0, size = sizes[b % sizes.size()]; i < size; ++i) {
            auto &s = scene[size == scene.size() ? i : rng() % scene.size()];
            s.x += s.r * uniform(-stride, stride), s.y += s.r * uniform(-stride, stride);
            w.updates.push_back(with_op(s, DISKCONN_REPLACE));
        }
    return w;
}

// One serpentine path: every removal cuts it into two long pieces.
inline Updates chain(size_t n) {
    Updates scene;
    for (size_t i = 0, run = std::sqrt(2 * n) * 0.7; i < n; ++i) {
        size_t row = i / (run + 1), along = std::min(i % (run + 1), run - 1);
        add(scene, 0.9 * (row % 2 ? run - 1 - along : along), 1.8 * row + (i % (run + 1) == run ? 0.9 : 0), 0.5);
    }
    return scene;
}
// One huge disk over a sparse field of small ones. It drifts, or it blinks.
inline Workload hub(size_t n, bool blinks) {
    Workload w{equal(n - 1, 0.4)};
    double side = side_of(n, 0.4);
    add(w.start, side / 2, side / 2, side * 0.45);
    w.polls_count = !blinks;
    Update big = w.start.back();
    for (size_t b = 0; b < 4000; ++b, w.end_batch()) {
        big.x += uniform(-1, 1), big.y += uniform(-1, 1);
        w.updates.push_back(with_op(big, !blinks ? DISKCONN_REPLACE : b % 2 ? DISKCONN_INSERT : DISKCONN_REMOVE));
    }
    return w;
}
// Two cliques on slanted parallel lines that just fail to touch. Members move along their line,
// and every tenth move one steps across the gap, until the next move takes it back.
inline Workload crowd(size_t n) {
    auto member = [](uint64_t id, bool across) {
        double along = uniform(0, 0.3), off = id % 2 ? (across ? 1 - 1e-3 : 1 + 1e-9) : 0;
        return Update{id, 0.8 * along - 0.6 * off, 0.6 * along + 0.8 * off, 0.5, DISKCONN_DISK, DISKCONN_INSERT};
    };
    Workload w;
    w.crowded = true;
    for (size_t i = 0; i < n; ++i) w.start.push_back(member(i, false));
    for (uint64_t b = 0, id = 0; b < 100000; ++b, w.end_batch()) {
        if (b % 10 != 1) id = b % 10 ? rng() % n : rng() % (n / 2) * 2 + 1;
        w.updates.push_back(with_op(member(id, b % 10 == 0), DISKCONN_REPLACE));
        w.known_counts.push_back(b % 10 ? 2 : 1);
    }
    return w;
}
