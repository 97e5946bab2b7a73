// The C++ cover, arc set, envelope, reveal and bottleneck tree.
#include <cmath>

#include "expect.hpp"

using namespace diskconn;

static_assert(only_moves<Cover> && only_moves<ArcSet> && only_moves<Envelope> && only_moves<Reveal>);

static const double pi = std::acos(-1.0);

static bool close_to(double a, double b) { return std::abs(a - b) < 1e-9; }

static void covers() {
    Cover cover;
    cover.apply({Update::insert(1, Shape::disk(0, 0, 1)), Update::insert(2, Shape::disk(9, 0, 3))});
    EXPECT(close_to(cover.area(), 10 * pi) && close_to(cover.perimeter(), 8 * pi));
    EXPECT(cover.covers(12, 0) && !cover.covers(0, 12) && close_to(cover.added_area(Shape::disk(0, 0, 2)), 3 * pi));
    EXPECT(cover.boundary().size() == 2 && cover.rings().at(1).ring == 1);
    EXPECT(cover.boundary_touching(Shape::disk(5, 0, 1)).at(0).id == 2);
    EXPECT(cover.size() == 2 && cover.contains(2) && cover.get({2}).at(0).r == 3 && cover.shapes().size() == 2);
    EXPECT(cover.memory_used() > 0 && cover.to_text(DISKCONN_WKT_CURVES).rfind("MULTISURFACE", 0) == 0);
    const std::string text = cover.to_text(DISKCONN_GEOJSON, 1e-4);
    EXPECT(text.size() > 4096 && text.back() == '}');
    THROWS(INVALID_ARGUMENT, "tolerance", cover.to_text(DISKCONN_WKT));
    THROWS(UNSUPPORTED, "id 3", cover.apply({Update::insert(3, Shape::square(0, 0, 1))}));
}

static void arc_sets() {
    ArcSet set;
    set.apply({ArcUpdate::insert({1, 0, 0, 1, 0, pi}), ArcUpdate::insert({2, 0, 0, 1, pi, pi})});
    EXPECT(set.touching(Shape::disk(0, 2, 1)) == Ids{1});
    set.apply({ArcUpdate::remove(1), ArcUpdate::replace({2, 0, 0, 3, 0, pi})});
    EXPECT(set.touching(Shape::disk(0, 2, 1)) == Ids{2} && !set.contains(1) && set.size() == 1);
    EXPECT(set.get({2}).at(0).r == 3 && set.arcs().at(0).id == 2 && set.memory_used() > 0);
}

static void envelopes() {
    Envelope envelope = Envelope::lines();
    envelope.insert(1, 1, 0);
    envelope.insert(2, -1, 3);
    EXPECT(envelope.lowest(0) == 1u && envelope.lowest(2) == 2u && envelope.below(0, 2) == Ids{1});
    envelope.remove(1);
    THROWS(UNKNOWN_ID, "id 1", envelope.remove(1));
    envelope = Envelope::arcs(2);
    envelope.insert(0, 5, 0);
    EXPECT(envelope.lowest(7) == 0u && !envelope.lowest(8));
}

static void reveals() {
    Reveal reveal;
    std::vector<Update> targets;
    for (Id id = 0; id < 100; id++) targets.push_back(Update::insert(id, Shape::disk(double(id), 0, 0)));
    reveal.apply_guards({Update::insert(7, Shape::disk(0, 0, 100))});
    reveal.apply_targets(targets);
    EXPECT(reveal.poll().empty() && reveal.guard_of(3) == 7u && reveal.memory_used() > 0);
    reveal.apply_guards({Update::replace(7, Shape::disk(0, 0, 9))});
    EXPECT(reveal.guard_count() == 1 && reveal.target_count() == 100 && reveal.bare_count() == 90);
    EXPECT(reveal.poll().size() == 90 && reveal.poll().empty() && !reveal.guard_of(10));
    reveal.apply_guards({Update::insert(8, Shape::disk(50, 0, 0))});
    EXPECT(reveal.poll_covered() == Ids{50});
}

static void bottlenecks() {
    const Motion points[] = {{0, 0, 0, 0}, {1, 0, 2, 0}, {6, 0, 5, 0}};
    const Tree tree = bottleneck_tree(points);
    EXPECT(tree.edges.size() == 2 && tree.bottleneck == 5);
    const Forest forest = bottleneck_forest(points, 2);
    EXPECT(forest.component_count == 2 && forest.edges.size() == 1 && forest.edges[0].b == 1);
    EXPECT((forest.labels == std::vector<std::uint32_t>{0, 0, 1}));
    EXPECT(bottleneck_tree({}).edges.empty() && bottleneck_forest({}, 1).component_count == 0);
}

int main() {
    covers();
    arc_sets();
    envelopes();
    reveals();
    bottlenecks();
}
