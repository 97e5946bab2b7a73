// What a user would write or pick instead of diskconn. Arithmetic is plain floating point. Each peer is
// meant to be as fast as a good engineer would make it.
#include <map>

#include "rebuilders.hpp"
#include "searchers.hpp"

// Not a solver: the cost of looking once at every shape, for crowds that no peer can even load.
struct OneScan : Engine {
    Scene scene;
    volatile size_t touching = 0;
    void apply(const Update *updates, size_t count) override {
        for (size_t i = 0; i < count; ++i) scene.set(updates[i]);
        size_t found = 0;
        for (auto &s : scene.shapes) found += touch(s, updates[0]);
        touching = found;
    }
    size_t component_count() override { return 0; }
    bool connected(uint64_t, uint64_t) override { return false; }
};

template <class E>
static std::unique_ptr<Engine> make() { return std::make_unique<E>(); }

std::unique_ptr<Engine> make_peer(const std::string &name) {
    static const std::map<std::string, std::unique_ptr<Engine> (*)()> peers = {
        {"cell-list", make<CellList>},
        {"clique-grid", make<CliqueGrid>},
        {"packed-rtree", make<PackedRtree>},
        {"grid-search", make<LocalSearch<GridNeighbours>>},
        {"rtree-search", make<LocalSearch<RtreeNeighbours>>},
        {"one-scan", make<OneScan>},
    };
    return peers.at(name)();
}

// Folds the shapes into the box and appends their images just outside it. Returns each image's original.
static Labels add_images(Updates &shapes, double period) {
    double margin = 0;
    for (auto &s : shapes) {
        s.x -= period * std::floor(s.x / period), s.y -= period * std::floor(s.y / period);
        margin = std::max(margin, 2 * s.r);
    }
    auto near_box = [&](double c) { return -margin <= c && c <= period + margin; };
    Labels originals;
    for (size_t i = 0, n = shapes.size(); i < n; ++i)
        for (auto [dx, dy] : {std::pair{1, -1}, {1, 0}, {1, 1}, {0, 1}}) {
            Update image = shapes[i];
            image.id = shapes.size(), image.x += dx * period, image.y += dy * period;
            if (image.op != DISKCONN_REMOVE && near_box(image.x) && near_box(image.y))
                shapes.push_back(image), originals.push_back(i);
        }
    return originals;
}

Labels reference_labels(const Scene &scene, double period) {
    PackedRtree peer;
    peer.scene = scene;
    Labels originals = period > 0 ? add_images(peer.scene.shapes, period) : Labels();
    for (size_t i = 0; i < originals.size(); ++i) peer.sets.unite(peer.root(originals[i]), peer.root(scene.shapes.size() + i));
    Labels labels, number(peer.scene.shapes.size(), UINT32_MAX);
    uint32_t numbered = 0;
    for (auto &s : scene.shapes) {
        if (s.op == DISKCONN_REMOVE) continue;
        uint32_t &label = number[peer.root(s.id)];
        if (label == UINT32_MAX) label = numbered++;
        labels.push_back(label);
    }
    return labels;
}
