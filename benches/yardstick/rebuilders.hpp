// Peers that start again whenever they are asked after a change.
#pragma once
#include "rtree.hpp"

struct Rebuilder : Engine {
    Scene scene;
    UnionFind sets;
    Labels place;  // id -> element of `sets`
    bool stale = true;
    virtual void rebuild() = 0;
    void refresh() {
        if (stale) place.resize(scene.shapes.size()), rebuild(), stale = false;
    }
    void apply(const Update *updates, size_t count) override {
        scene.shapes.reserve(count);
        for (size_t i = 0; i < count; ++i) scene.set(updates[i]);
        stale = true;
    }
    size_t component_count() override { return refresh(), sets.sets; }
    uint32_t root(uint64_t id) { return refresh(), sets.find(place[id]); }
    bool connected(uint64_t a, uint64_t b) override { return root(a) == root(b); }
};

// Shapes of one size and kind, counting-sorted into a flat grid.
struct GridRebuilder : Rebuilder {
    struct Point { double x, y; };
    std::vector<Point> points;
    Labels start;
    size_t width = 0, height = 0;
    double reach = 0;
    bool squares = false;

    void sort_into_cells(double side_per_reach) {
        double x0 = INFINITY, y0 = INFINITY, x1 = -INFINITY, y1 = -INFINITY;
        for (auto &s : scene.shapes) {
            if (s.op == DISKCONN_REMOVE) continue;
            x0 = std::min(x0, s.x), x1 = std::max(x1, s.x), y0 = std::min(y0, s.y), y1 = std::max(y1, s.y);
            reach = 2 * s.r, squares = s.kind == DISKCONN_SQUARE;
        }
        double scale = 1 / (reach * side_per_reach);
        width = size_t((x1 - x0) * scale) + 5, height = size_t((y1 - y0) * scale) + 4;
        start.assign(width * height + 2, 0);
        for (auto &s : scene.shapes)
            if (s.op != DISKCONN_REMOVE)
                ++start[2 + (place[s.id] = size_t((s.y - y0) * scale) * width + size_t((s.x - x0) * scale) + 2)];
        std::partial_sum(start.begin(), start.end(), start.begin());
        points.resize(start.back());
        for (auto &s : scene.shapes)
            if (s.op != DISKCONN_REMOVE) points[place[s.id] = start[place[s.id] + 1]++] = {s.x, s.y};
        sets.reset(points.size());
    }
    bool near(uint32_t i, uint32_t j) const {
        double dx = points[i].x - points[j].x, dy = points[i].y - points[j].y;
        return squares ? std::max(std::abs(dx), std::abs(dy)) <= reach : dx * dx + dy * dy <= reach * reach;
    }
};

// The simulator's cell list with a half stencil and branch-free pair collection.
struct CellList : GridRebuilder {
    void rebuild() override {
        sort_into_cells(1.000001);
        Labels hits(points.size() + 1);
        for (size_t c = 1; c + width + 2 < start.size(); ++c)
            for (uint32_t i = start[c]; i < start[c + 1]; ++i) {
                size_t found = 0;
                for (uint32_t j = i + 1; j < start[c + 2]; ++j) hits[found] = j, found += near(i, j);
                for (uint32_t j = start[c + width - 1]; j < start[c + width + 2]; ++j) hits[found] = j, found += near(i, j);
                for (size_t k = 0; k < found; ++k) sets.unite(i, hits[k]);
            }
    }
};

// Grid DBSCAN: each cell is a clique, and two cells are compared only until they are joined.
struct CliqueGrid : GridRebuilder {
    void join(size_t c, size_t d) {
        if (start[d] == start[d + 1] || sets.find(start[c]) == sets.find(start[d])) return;
        for (uint32_t i = start[c]; i < start[c + 1]; ++i)
            for (uint32_t j = start[d]; j < start[d + 1]; ++j)
                if (near(i, j)) return sets.unite(i, j);
    }
    void rebuild() override {
        sort_into_cells(0.7071);
        for (size_t c = 0; c < width * height; ++c)
            for (uint32_t i = start[c] + 1; i < start[c + 1]; ++i) sets.parent[i] = start[c], --sets.sets;
        for (int ring : {1, 2})
            for (size_t c = 0; c < width * height; ++c) {
                if (start[c] == start[c + 1]) continue;
                for (int dy = 0; dy <= ring; ++dy)
                    for (int dx = dy ? -ring : 1; dx <= ring; ++dx)
                        if (std::max(std::abs(dx), dy) == ring) join(c, c + dy * width + dx);
            }
    }
};

// The GIS way: a packed Boost R-tree, probed in its own order, and union-find. Any shapes.
struct PackedRtree : Rebuilder {
    void rebuild() override {
        std::vector<Entry> entries;
        for (auto &s : scene.shapes)
            if (s.op != DISKCONN_REMOVE) place[s.id] = entries.size(), entries.push_back(entry_of(s));
        sets.reset(entries.size());
        Rtree tree(entries);
        for (auto &[box, id] : tree)
            each_overlap(tree, box, [&, a = id](uint32_t b) {
                if (a < b && touch(scene.shapes[a], scene.shapes[b])) sets.unite(place[a], place[b]);
            });
    }
};
