// Points that link within one distance, and how they move from one frame to the next.
#pragma once
#include <array>

#include "../workloads.hpp"

namespace frames {

// Engines keep a z even in the plane.
using Point = std::array<double, 3>;

enum Space : uint32_t { PLANE = DISKCONN_PLANE, VOLUME = DISKCONN_VOLUME, GLOBE = DISKCONN_GLOBE };
// The globe is a sphere of the Earth's mean radius, which the peer can match.
constexpr double EARTH = 6371008.8, DEGREE = M_PI / 180;
// Mean neighbours at the percolation threshold.
constexpr double CRITICAL = 4 * CRITICAL_DISKS, CRITICAL_3D = 8 * 0.341889;

struct Scene {
    Space space = PLANE;
    double link = 1;
    double period = 0;  // of every axis; 0: open
    std::vector<Point> points;
    std::vector<uint64_t> ids;  // empty: 0, 1, 2, ...
    double stride = 0.02;       // the most that a point moves along an axis in a step, in links
    double share = 1;           // of the points that move in a step
    double turnover = 0;        // of the points that leave in a step, each for a newcomer with a new id
    uint64_t next_id = 0;

    int axes() const { return space == VOLUME ? 3 : 2; }
};

inline Point anywhere(const Scene &s) {
    Point p{};
    for (int k = 0; k < s.axes(); ++k) p[k] = uniform(0, s.period);
    return p;
}

// Uniform in a periodic box, with this many neighbours on average.
inline Scene gas(size_t n, double neighbours, Space space = PLANE) {
    Scene s;
    s.space = space;
    s.period = space == PLANE ? std::sqrt(n * M_PI / neighbours) : std::cbrt(n * 4 * M_PI / 3 / neighbours);
    s.points.resize(n);
    for (auto &p : s.points) p = anywhere(s);
    return s;
}

// Half the points in cuspy haloes of power-law sizes, linked at 0.2 of the mean spacing.
inline Scene haloes(size_t n) {
    Scene s;
    s.space = VOLUME;
    double side = std::cbrt(n) / 0.2;
    std::normal_distribution<double> normal;
    auto anywhere = [&] { return Point{uniform(0, side), uniform(0, side), uniform(0, side)}; };
    while (s.points.size() < n / 2) {
        size_t members = std::min<double>(20 / uniform(1e-9, 1), n / 20);
        Point centre = anywhere();
        for (size_t i = 0; i < members; ++i) {
            Point d{normal(rng), normal(rng), normal(rng)};
            double scale = 0.53 * std::cbrt(members) * uniform() / std::hypot(d[0], d[1], d[2]);
            s.points.push_back({centre[0] + d[0] * scale, centre[1] + d[1] * scale, centre[2] + d[2] * scale});
        }
    }
    while (s.points.size() < n) s.points.push_back(anywhere());
    std::shuffle(s.points.begin(), s.points.end(), rng);
    return s;
}

// Uniform over a sphere, at the percolation threshold.
inline Scene planet(size_t n) {
    Scene s;
    s.space = GLOBE, s.link = EARTH * std::sqrt(4 * CRITICAL / n);
    while (s.points.size() < n) s.points.push_back({uniform(-180, 180), std::asin(uniform(-1, 1)) / DEGREE});
    return s;
}

// The first two columns of a file of three, in open space.
inline Scene centres(const std::string &path, double link, Space space = PLANE) {
    Scene s;
    s.space = space, s.link = link;
    for (auto &shape : from_csv(path)) s.points.push_back({shape.x, shape.y});
    return s;
}

// Rows in the order of a coarse grid, as molecular dynamics engines keep them.
inline Scene sorted(Scene s) {
    auto bin = [](const Point &p) { return std::array{int(p[2] / 2), int(p[1] / 2), int(p[0] / 2)}; };
    std::sort(s.points.begin(), s.points.end(), [&](auto &a, auto &b) { return bin(a) < bin(b); });
    return s;
}

// Ids 1 to n in no order, like the tags of sorted atoms.
inline Scene tagged(Scene s) {
    s.ids.resize(s.points.size());
    std::iota(s.ids.begin(), s.ids.end(), 1);
    std::shuffle(s.ids.begin(), s.ids.end(), rng);
    return s;
}

// Any 64-bit ids, like hashes or addresses.
inline Scene keyed(Scene s) {
    while (s.ids.size() < s.points.size()) s.ids.push_back(rng());
    return s;
}

inline Scene moving(Scene s, double share, double stride) {
    s.share = share, s.stride = stride;
    return s;
}

inline Scene flowing(Scene s, double turnover) {
    s.share = 0, s.turnover = turnover, s.next_id = s.points.size();
    s.ids.resize(s.points.size());
    std::iota(s.ids.begin(), s.ids.end(), 0);
    return s;
}

inline void wander(const Scene &s, Point &p) {
    double most = s.stride * s.link / (s.space == GLOBE ? EARTH * DEGREE : 1);
    for (int k = 0; k < s.axes(); ++k) {
        p[k] += uniform(-most, most);
        if (s.period && p[k] >= s.period) p[k] -= s.period;
        if (s.period && p[k] < 0) p[k] = std::min(p[k] + s.period, std::nextafter(s.period, 0));
    }
    if (s.space == GLOBE) p[1] = std::clamp(p[1], -90.0, 90.0);
}

// Takes one step, and lists the rows that changed unless all did.
inline void step(Scene &s, std::vector<size_t> &changed) {
    size_t n = s.points.size();
    changed.clear();
    if (s.share == 1) {
        for (auto &p : s.points) wander(s, p);
        return;
    }
    for (size_t i = 0; i < s.share * n; ++i) {
        changed.push_back(rng() % n);
        wander(s, s.points[changed.back()]);
    }
    for (size_t i = 0; i < s.turnover * n; ++i) {
        size_t row = s.next_id % n;
        changed.push_back(row);
        s.ids[row] = s.next_id++;
        s.points[row] = anywhere(s);
    }
}

}  // namespace frames
