// Peers that keep labels and repair them by searching outward from each change.
#pragma once
#include "rtree.hpp"

// A wrapping grid for shapes of one size.
struct GridNeighbours {
    static constexpr int64_t SIDE = 1024;
    std::vector<Updates> cells{SIDE * SIDE};
    Updates &cell(const Update &s, int dx = 0, int dy = 0) {
        int64_t x = std::floor(s.x / (2 * s.r)), y = std::floor(s.y / (2 * s.r));
        return cells[((y + dy) & (SIDE - 1)) * SIDE + ((x + dx) & (SIDE - 1))];
    }
    void add(const Update &s) { cell(s).push_back(s); }
    void drop(const Update &s) {
        auto &list = cell(s);
        *std::find_if(list.begin(), list.end(), [&](auto &t) { return t.id == s.id; }) = list.back();
        list.pop_back();
    }
    template <class Visit>
    void each(const Scene &, const Update &s, Visit visit) {
        for (int dy : {-1, 0, 1})
            for (int dx : {-1, 0, 1})
                for (auto &t : cell(s, dx, dy))
                    if (touch(s, t)) visit(t.id);
    }
};

struct RtreeNeighbours {
    Rtree tree;
    void add(const Update &s) { tree.insert(entry_of(s)); }
    void drop(const Update &s) { tree.remove(entry_of(s)); }
    template <class Visit>
    void each(const Scene &scene, const Update &s, Visit visit) {
        each_overlap(tree, entry_of(s).first, [&](uint32_t id) { if (touch(s, scene.shapes[id])) visit(id); });
    }
};

// A merge relabels the smaller side. A removal searches from all its neighbours in lockstep until
// at most one search is still running. Quick on average, linear at worst.
template <class Neighbours>
struct LocalSearch : Engine {
    Scene scene;
    Neighbours neighbours;
    Labels label, size, around, queue;
    std::vector<uint64_t> seen;  // first_mark + the search that reached the shape
    uint64_t next_mark = 1;
    size_t components = 0;
    struct Search { Labels reached; size_t expanded; uint32_t open; };
    std::vector<Search> searches;
    UnionFind groups;

    uint32_t new_label() { return size.push_back(0), ++components, size.size() - 1; }
    void gather(const Update &s) {
        around.clear();
        neighbours.each(scene, s, [&](uint32_t v) { around.push_back(v); });
    }
    void insert(const Update &s) {
        scene.set(s), label.resize(scene.shapes.size()), seen.resize(scene.shapes.size());
        gather(s);
        uint32_t kept = around.empty() ? new_label() : label[around[0]];
        for (auto v : around)
            if (size[label[v]] > size[kept]) kept = label[v];
        for (auto v : around) {
            if (label[v] == kept) continue;
            size[kept] += size[label[v]], --components, label[v] = kept, queue.assign(1, v);
            for (size_t i = 0; i < queue.size(); ++i)
                neighbours.each(scene, scene.shapes[queue[i]], [&](uint32_t w) {
                    if (label[w] != kept) label[w] = kept, queue.push_back(w);
                });
        }
        label[s.id] = kept, ++size[kept], neighbours.add(s);
    }
    void remove(uint64_t id) {
        Update s = scene.shapes[id];
        uint32_t old = label[id];
        neighbours.drop(s), scene.shapes[id].op = DISKCONN_REMOVE, --size[old];
        gather(s);
        size_t k = around.size(), running = k;
        if (k == 0) --components;
        if (k < 2) return;
        uint64_t first_mark = next_mark;
        next_mark += k, groups.reset(k), searches.resize(std::max(k, searches.size()));
        Labels active(k);
        for (uint32_t i = 0; i < k; ++i) {
            searches[i].reached.assign(1, around[i]), searches[i].expanded = 0, searches[i].open = 1;
            seen[around[i]] = first_mark + i, active[i] = i;
        }
        for (size_t turn = 0; running > 1; ++turn) {
            if (turn >= active.size()) turn = 0;
            uint32_t i = active[turn];
            auto &search = searches[i];
            neighbours.each(scene, scene.shapes[search.reached[search.expanded++]], [&](uint32_t w) {
                if (seen[w] < first_mark) return seen[w] = first_mark + i, search.reached.push_back(w);
                uint32_t a = groups.find(i), b = groups.find(seen[w] - first_mark);
                if (a != b) searches[std::min(a, b)].open += searches[std::max(a, b)].open, groups.unite(a, b), --running;
            });
            if (search.expanded < search.reached.size()) continue;
            active[turn--] = active.back(), active.pop_back();
            if (--searches[groups.find(i)].open == 0) --running;
        }
        Labels fresh(k, UINT32_MAX);
        for (uint32_t i = 0; i < k; ++i) {
            uint32_t group = groups.find(i);
            if (searches[group].open) continue;
            if (fresh[group] == UINT32_MAX) fresh[group] = new_label();
            for (auto v : searches[i].reached) label[v] = fresh[group], ++size[fresh[group]], --size[old];
        }
        if (size[old] == 0) --components;
    }
    void apply(const Update *updates, size_t count) override {
        for (auto *u = updates; u != updates + count; ++u) {
            if (u->op != DISKCONN_INSERT) remove(u->id);
            if (u->op != DISKCONN_REMOVE) insert(*u);
        }
    }
    size_t component_count() override { return components; }
    bool connected(uint64_t a, uint64_t b) override { return label[a] == label[b]; }
};
