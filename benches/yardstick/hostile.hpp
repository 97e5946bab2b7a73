// Scenes made to defeat the index. Each should cost little more per update at 10 n shapes than at n.
#pragma once
#include "workloads.hpp"

constexpr size_t EDITS = 100000;

// Each batch draws one shape anew, by `draw(id)`.
template <class Draw>
Workload redraw(size_t n, Draw draw) {
    Workload w;
    for (size_t id = 0; id < n; ++id) w.start.push_back(draw(id));
    while (w.ends.size() < EDITS) w.single(draw(rng() % n), DISKCONN_REPLACE);
    return w.crowded = true, w;
}
inline Update disk(uint64_t id, double x, double y, double r) { return {id, x, y, r, DISKCONN_DISK, DISKCONN_INSERT}; }
inline Workload always(size_t components, Workload w) { return w.known_counts.assign(w.ends.size(), components), w; }
inline Workload crowded(Workload w) { return w.crowded = true, w; }
// The shapes from `first` on drift, one a batch, by up to 1 along each axis.
inline Workload drift_from(Updates scene, size_t first) {
    Workload w{scene};
    while (w.ends.size() < 4000) {
        auto &s = scene[first + rng() % (scene.size() - first)];
        s.x += uniform(-1, 1), s.y += uniform(-1, 1), w.single(s, DISKCONN_REPLACE);
    }
    return w;
}

// ---- Long cycles ----

// A ring is cut twice and mended: the first cut has a detour all the way round, and the second has none.
inline Workload ring(size_t n) {
    Workload w;
    double radius = 0.9 * n / (2 * M_PI);
    for (size_t i = 0; i < n; ++i) add(w.start, radius * std::cos(2 * M_PI * i / n), radius * std::sin(2 * M_PI * i / n), 0.5);
    while (w.ends.size() < EDITS) {
        size_t a = 1 + rng() % (n - 1), b = 1 + rng() % (n - 1);
        if (a + 1 >= b) continue;
        for (uint32_t op : {DISKCONN_REMOVE, DISKCONN_INSERT}) w.single(w.start[a], op), w.single(w.start[b], op);
        w.known_counts.insert(w.known_counts.end(), {1, 2, 1, 1});
    }
    return w;
}

// ---- Crowds ----

// Two crowds of unequal shapes, which all but reach a line from either side. Every tenth move crosses it.
// The line is slanted for disks. Squares face each other corner to corner, along a diagonal.
inline Workload near_miss(size_t n, uint32_t kind) {
    auto member = [=](uint64_t id, double gap) {
        double r = uniform(0.5, 1), along = uniform(0, 0.3), side = id % 2 ? 1 : -1, off = side * (r + gap);
        if (kind == DISKCONN_SQUARE) return Update{id, off + along, off - along, r, kind, DISKCONN_INSERT};
        return disk(id, 0.8 * along - 0.6 * off, 0.6 * along + 0.8 * off, r);
    };
    Workload w;
    for (size_t id = 0; id < n; ++id) w.start.push_back(member(id, 1e-9));
    for (uint64_t b = 0, id = 0; b < EDITS; ++b) {
        if (b % 10 != 1) id = rng() % n;
        w.single(member(id, b % 10 ? 1e-9 : -0.05), DISKCONN_REPLACE), w.known_counts.push_back(b % 10 ? 2 : 1);
    }
    return crowded(std::move(w));
}
// Unequal disks all but touch a small one from every side, and it trembles among them.
inline Workload siege(size_t n) {
    Workload w{{disk(0, 0, 0, 0.1)}};
    while (w.start.size() < n) {
        double r = uniform(0.5, 1), angle = uniform(0, 2 * M_PI), away = r + 0.1 + 1e-9;
        add(w.start, away * std::cos(angle), away * std::sin(angle), r);
    }
    while (w.ends.size() < EDITS) w.single(disk(0, uniform(0, 1e-10), uniform(0, 1e-10), 0.1), DISKCONN_REPLACE);
    return always(2, crowded(std::move(w)));
}
// Two crowds that just miss but for one bridge, which steps back as another member steps forward.
inline Workload bridge(size_t n) {
    Workload w = crowd(n);
    w.updates.clear(), w.ends.clear();
    auto step = [&](Update s) { return s.x += 0.6e-3, s.y -= 0.8e-3, s; };
    for (size_t old = 1; w.ends.size() < EDITS;) {
        size_t next = rng() % (n / 2) * 2 + 1;
        if (next == old) continue;
        w.single(step(w.start[next]), DISKCONN_REPLACE), w.single(w.start[old], DISKCONN_REPLACE), old = next;
    }
    return always(1, std::move(w));
}
inline Workload copies(size_t n, double r) { return always(1, redraw(n, [=](uint64_t id) { return disk(id, 3.7, -1.2, r); })); }
// Twelve piles, far apart, of disks that all touch.
inline Workload piles(size_t n) {
    return always(12, redraw(n, [](uint64_t id) { return disk(id, 10.0 * (id % 12) + uniform(0, 0.7), uniform(0, 0.7), 0.5); }));
}
// Crowds side by side, more of them as n grows.
inline Workload carpet(size_t n) { return crowded(wander(equal(n, 300), {1}, EDITS, 1)); }

// ---- Sizes ----

// Disks about one centre, whose radii span so many powers of 2.
inline Workload nested(size_t n, double octaves) {
    return always(1, redraw(n, [=](uint64_t id) { return disk(id, 1.3, 2.1, std::exp2(uniform(-octaves, octaves) / 2)); }));
}
// The same with a hundredth of the shapes, so that a size class has too few of them to be a crowd.
inline Workload nested_few(size_t n) { return nested(n / 100, 600); }
// A thousand size classes. Each is a critical scene at its own scale, half as far from the origin as the
// next. The squares of the least distances underflow, so the shapes are squares, which a peer compares safely.
inline Workload classes(size_t n) {
    double side = std::sqrt(n / 1000.0 / CRITICAL_SQUARES) + 1;
    Workload w = redraw(n, [=](uint64_t id) {
        double unit = std::ldexp(1, int(id % 1000) - 700), x = side + uniform(0, side - 1), y = side + uniform(0, side - 1);
        return Update{id, x * unit, y * unit, unit / 2, DISKCONN_SQUARE, DISKCONN_INSERT};
    });
    return w.crowded = false, w;
}
// A critical scene with one disk of each of a thousand sizes beside it or over it.
inline Workload shadowed(size_t n) {
    Updates scene = equal(n, CRITICAL_DISKS);
    for (int i = 0; i < 1000; ++i) scene[n - 1 - i].r = std::ldexp(1, i - 700);
    return crowded(wander(scene, {1}, EDITS, 1));
}
// A sparse field of small disks, and then `count` large ones about its middle, as a share of its side.
inline Updates field_under(size_t n, size_t count, double spread, double radius) {
    Updates scene = equal(n, 0.4);
    double side = side_of(n, 0.4);
    while (scene.size() < n + count)
        add(scene, side * (0.5 + uniform(-spread, spread)), side * (0.5 + uniform(-spread, spread)), side * radius * uniform(0.9, 1));
    return scene;
}
inline Workload huge_pile(size_t n, size_t count) { return drift_from(field_under(n, count, 0.01, 0.45), n); }
// The same pile stays put, and the small disks move.
inline Workload under_pile(size_t n, size_t count) {
    Workload w = wander(equal(n, 0.4), {1}, EDITS, 1);
    Updates pile = field_under(n, count, 0.01, 0.45);
    return w.start.insert(w.start.end(), pile.begin() + n, pile.end()), w;
}
// The shapes from `first` on go and come back, each in its turn.
inline Workload blink_from(Updates scene, size_t first) {
    Workload w{scene};
    for (size_t turn = 0; turn < 1000; ++turn)
        for (uint32_t op : {DISKCONN_REMOVE, DISKCONN_INSERT}) w.single(scene[first + turn % (scene.size() - first)], op);
    return w;
}
// A field around zero, and last a disk over most of it.
inline Updates centred_hub(size_t n, double filling) {
    Updates scene = equal(n, filling);
    double side = side_of(n, filling);
    for (auto &s : scene) s.x -= side / 2, s.y -= side / 2;
    return add(scene, 0.1, 3, 0.45 * side), scene;
}
// The field is nearly one component, so the disk's blinking makes few events.
inline Workload dense_blink(size_t n) { return blink_from(centred_hub(n, 3), n); }
// Either of two disks covers nearly all that the other leaves.
inline Workload relay(size_t n) {
    Updates scene = centred_hub(n, 0.4);
    return add(scene, -0.5, 3.5, scene[n].r), blink_from(scene, n);
}
// The disk steps to and fro across zero, which is a border of cells of every size.
inline Workload over_border(size_t n) {
    Workload w{centred_hub(n, 0.4)};
    for (Update s = w.start[n]; w.ends.size() < 2000;) s.x = -s.x, w.single(s, DISKCONN_REPLACE);
    return w;
}
// 300 huge disks share a clique cell over a dense field. The one that blinks reaches far beyond the rest.
inline Workload outlier(size_t n) {
    Updates scene = centred_hub(n, 3);
    scene.pop_back();
    double r = 0.3 * side_of(n, 3), cell = std::exp2(std::floor(std::log2(r)));
    for (auto &s : scene) s.x *= cell / r, s.y *= cell / r, s.r *= cell / r;
    while (scene.size() < n + 299) add(scene, uniform(2, 4), uniform(2, 4), cell);
    return add(scene, cell / 2, cell / 2, 1.1 * cell), crowded(blink_from(scene, n + 299));
}
// A quarter of the shapes come one by one, with radii whose tail is so heavy that a few cover the field.
inline Workload heavy_growth(size_t n) {
    n /= 4;
    Updates scene = equal(n, 0.4);
    for (auto &s : scene) s.r = 0.3 / uniform(1.0 / n, 1);
    Workload w = grow({scene.begin() + n / 100, scene.end()});
    return w.start.assign(scene.begin(), scene.begin() + n / 100), crowded(std::move(w));
}
// Large disks scattered over a field of small ones, one for every 500 of them. They drift.
inline Workload many_large(size_t n) { return drift_from(field_under(n, n / 500, 0.5, 30 / side_of(n, 0.4)), n); }
// Small disks move under larger ones, which cover about 3,000 each and the field several times over.
inline Workload under_many(size_t n) {
    Workload w = wander(equal(n, 0.4), {1}, EDITS, 1);
    Updates large = field_under(n, n / 500, 0.5, 45 / side_of(n, 0.4));
    return w.start.insert(w.start.end(), large.begin() + n, large.end()), w;
}
// Edits of a critical scene. Before each of the first half, a tiny and a huge shape come and go. The huge one
// lies over all.
inline Workload visitors(size_t n) {
    Workload edits = wander(equal(n, CRITICAL_DISKS), {1}, EDITS / 5, 1), w{edits.start};
    for (auto &edit : edits.updates) {
        for (uint32_t op : {DISKCONN_INSERT, DISKCONN_REMOVE})
            if (size_t(&edit - edits.updates.data()) < edits.updates.size() / 2)
                w.single(disk(n, edit.x, edit.y, 1e-90), op), w.single(disk(n + 1, edit.x, edit.y, 1e90), op);
        w.single(edit, DISKCONN_REPLACE);
    }
    return w;
}

// ---- Positions ----

// Sites of the integer lattice, occupied at its percolation threshold. Every contact is an exact tangency,
// and centres lie on the borders of cells.
inline Workload lattice(size_t n, uint32_t kind) {
    Updates scene;
    double share = kind == DISKCONN_DISK ? 0.592746 : 0.407254;
    for (int64_t site = 0, width = std::sqrt(n / share); scene.size() < n; ++site)
        if (uniform() < share) add(scene, site % width - width / 2, site / width - width / 2, 0.5, kind);
    std::shuffle(scene.begin(), scene.end(), rng);
    for (size_t id = 0; id < n; ++id) scene[id].id = id;
    return blink(scene, EDITS);
}
// A critical scene, changed shape by shape before it blinks.
template <class Change>
Workload warped(size_t n, Change change) {
    Updates scene = equal(n, CRITICAL_DISKS);
    for (auto &s : scene) change(s);
    return blink(scene, EDITS);
}
inline Workload far_away(size_t n) { return warped(n, [](Update &s) { s.x += 1e13, s.y -= 1e13; }); }
// One shape in a thousand has strayed, by any distance up to 10^90.
inline Workload strays(size_t n) {
    return warped(n, [](Update &s) { s.x *= s.id % 1000 == 1 ? std::pow(10, uniform(0, 90)) : 1; });
}
inline Workload points(size_t n) { return warped(n, [](Update &s) { s.r = 0; }); }
