// The benchmarks' reference for crowded scenes, against a look at every pair.
#include "../../benches/yardstick/crowd_reference.hpp"

#include "../../benches/yardstick/crowds.hpp"
#include "expect.h"

// Returns the number of components.
static size_t check(const Scene &scene) {
    Updates shapes;
    for (auto &s : scene.shapes)
        if (s.op != DISKCONN_REMOVE) shapes.push_back(s);
    UnionFind sets;
    sets.reset(shapes.size());
    for (size_t i = 0; i < shapes.size(); ++i)
        for (size_t j = 0; j < i; ++j)
            if (touch(shapes[i], shapes[j])) sets.unite(i, j);
    // A set's root is its first member.
    Labels expected;
    for (uint32_t i = 0, numbered = 0; i < shapes.size(); ++i) expected.push_back(sets.find(i) == i ? numbered++ : expected[sets.find(i)]);
    EXPECT(CrowdReference(scene).labels() == expected);
    return sets.sets;
}

// At the start, and after each of the first few batches.
static void check(const Workload &w) {
    Scene scene;
    for (auto &u : w.start) scene.set(u);
    check(scene);
    for (size_t batch = 0, done = 0; batch < 4; ++batch) {
        while (done < w.ends[batch]) scene.set(w.updates[done++]);
        size_t count = check(scene);
        EXPECT(w.known_counts.empty() || count == w.known_counts[batch]);
    }
}

// Any one shape that grows across the gap between two crowds must be found.
static void check_each_bridge(Updates shapes) {
    EXPECT(check(Scene{shapes}) == 2);
    for (size_t i = 0; i < shapes.size(); i += 7) {
        Scene bridged{shapes};
        bridged.shapes[i].r += 0.01;
        EXPECT(check(bridged) == 1);
    }
}

int main() {
    constexpr size_t N = 1200;
    for (auto make : {crowd, siege, bridge, piles, carpet, thick_carpet, besieged_crowd, shadowed, outlier, heavy_growth})
        check(make(N));
    for (uint32_t kind : {DISKCONN_DISK, DISKCONN_SQUARE}) {
        check(near_miss(N, kind));
        check(lattice(N, kind));
        check_each_bridge(near_miss(N / 2, kind).start);
    }
    check_each_bridge(besieged_crowd(N / 2).start);
    check(last_bridge(N, 1));
    check(many_sieges(N, 24));
    check(nested(N, 600));
    check(huge_pile(N, 300));
    check(blink(mixed(N), 4));
    EXPECT(check(Scene{}) == 0);
}
