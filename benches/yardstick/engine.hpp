// What diskconn and its peers have in common. A peer's ids are 0, 1, 2, ...
#pragma once
#include <diskconn.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

using Update = diskconn_update;
using Updates = std::vector<Update>;
using Labels = std::vector<uint32_t>;

struct Engine {
    virtual ~Engine() = default;
    virtual void apply(const Update *updates, size_t count) = 0;
    virtual size_t component_count() = 0;
    virtual bool connected(uint64_t a, uint64_t b) = 0;
};

inline bool touch(const Update &a, const Update &b) {
    double dx = std::abs(a.x - b.x), dy = std::abs(a.y - b.y), reach = a.r + b.r;
    if (a.kind == DISKCONN_SQUARE && b.kind == DISKCONN_SQUARE) return dx <= reach && dy <= reach;
    if (a.kind != b.kind) {
        double half = a.kind == DISKCONN_SQUARE ? a.r : b.r;
        reach = a.kind == DISKCONN_SQUARE ? b.r : a.r;
        dx = std::max(dx - half, 0.0), dy = std::max(dy - half, 0.0);
    }
    return dx * dx + dy * dy <= reach * reach;
}

// The latest update of each id; an absent id reads as a removal.
struct Scene {
    Updates shapes;
    void set(const Update &u) {
        if (u.id >= shapes.size()) shapes.resize(u.id + 1, Update{0, 0, 0, 0, 0, DISKCONN_REMOVE});
        shapes[u.id] = u;
    }
    bool has(uint64_t id) const { return id < shapes.size() && shapes[id].op != DISKCONN_REMOVE; }
};

struct UnionFind {
    Labels parent;
    size_t sets = 0;
    void reset(size_t n) { parent.resize(sets = n), std::iota(parent.begin(), parent.end(), 0); }
    uint32_t find(uint32_t v) {
        while (parent[v] != v) v = parent[v] = parent[parent[v]];
        return v;
    }
    void unite(uint32_t a, uint32_t b) {
        a = find(a), b = find(b);
        if (a != b) parent[std::max(a, b)] = std::min(a, b), --sets;
    }
};

std::unique_ptr<Engine> make_peer(const std::string &name);

// The components of the present shapes by a packed R-tree, numbered in order of first appearance.
// A period above 0 joins opposite sides of the box from 0 to it.
Labels reference_labels(const Scene &scene, double period);
