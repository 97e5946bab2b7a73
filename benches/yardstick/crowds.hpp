// Scenes made to defeat the matchings between crowds, and what a crowd learns. Most are judged by their
// slowest batch.
#pragma once
#include "hostile.hpp"

// An equal disk that lies `gap` short of a slanted line: odd ids on one side of it, even ids on the other.
inline Update facing(uint64_t id, double gap) {
    double along = uniform(0, 0.3), off = (id % 2 ? 1 : -1) * (0.5 + gap);
    return disk(id, 0.8 * along - 0.6 * off, 0.6 * along + 0.8 * off, 0.5);
}

// Two crowds just miss but for the first few members, on both sides. The rest move, and each newcomer touches
// those bridges. Meanwhile the bridges step back one by one, the last of them in the last batch.
inline Workload last_bridge(size_t n, size_t bridges) {
    Workload w;
    for (size_t id = 0; id < n; ++id) w.start.push_back(facing(id, id < bridges ? -0.02 : 1e-9));
    for (size_t left = bridges; left--;) {
        for (size_t move = 1; move < EDITS / bridges; ++move) w.single(facing(bridges + rng() % (n - bridges), 1e-9), DISKCONN_REPLACE);
        w.single(facing(left, 1e-9), DISKCONN_REPLACE);
    }
    w = always(1, crowded(std::move(w)));
    return w.known_counts.back() = 2, w;
}

// Unequal disks that each miss all of some small disks, and one of them only just.
inline Updates besiegers(size_t n, const Updates &spots) {
    Updates scene;
    while (scene.size() < n) {
        double angle = uniform(0, M_PI / 2), away = uniform(0.65, 0.75), r = 1;
        double x = away * std::cos(angle), y = away * std::sin(angle);
        for (auto &spot : spots) r = std::min(r, std::hypot(x - spot.x, y - spot.y) - spot.r - 1e-9);
        add(scene, x, y, r);
    }
    return scene;
}
inline Update trembled(uint64_t id, const Update &s) { return disk(id, s.x + uniform(0, 1e-10), s.y + uniform(0, 1e-10), s.r); }

// One small disk visits several besieged spots in turn.
inline Workload many_sieges(size_t n, size_t count) {
    Updates spots;
    for (size_t i = 0; i < count; ++i) {
        double angle = M_PI / 2 * (i + 0.5) / count;
        add(spots, 1e-5 * std::cos(angle), 1e-5 * std::sin(angle), 0.1);
    }
    Workload w{besiegers(n, spots)};
    w.start.push_back(trembled(n, spots[0]));
    while (w.ends.size() < EDITS) w.single(trembled(n, spots[w.ends.size() % count]), DISKCONN_REPLACE);
    return always(2, crowded(std::move(w)));
}

// A whole crowd trembles at a besieged spot, so the load asks about that spot for each of its members.
inline Workload besieged_crowd(size_t n) {
    Update spot = disk(0, 1e-3, 1e-3, 0.1);
    size_t inner = n / 20, outer = n - inner;
    Workload w{besiegers(outer, {spot})};
    while (w.start.size() < n) w.start.push_back(trembled(w.start.size(), spot));
    while (w.ends.size() < EDITS) w.single(trembled(outer + rng() % inner, spot), DISKCONN_REPLACE);
    return always(2, crowded(std::move(w)));
}

// A hundred large crowds side by side, each of which meets some neighbours fully and some at a corner.
inline Workload thick_carpet(size_t n) {
    return always(1, redraw(n, [](uint64_t id) { return disk(id, uniform(0, 5), uniform(0, 5), 0.4); }));
}
