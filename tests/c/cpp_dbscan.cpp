// The C++ DBSCAN.
#include "expect.hpp"

using namespace diskconn;
using Labels = std::vector<std::uint32_t>;

static_assert(only_moves<Dbscan>);

struct Point {
    int tag;
    float x, y, z;
};

int main() {
    const std::vector<Point> points{{10, 0, 0, 0}, {11, 1, 0, 0}, {12, 2, 0, 0}, {13, 1, 0, 5}, {14, 9, 0, 0}};
    Options options;
    options.gap = 1;
    options.track_components = true;
    THROWS(INVALID_ARGUMENT, "min_samples", Dbscan(options, 0));

    Dbscan flat(options, 4);
    EXPECT(flat.put_frame(points, &Point::x, &Point::y, 0) == (Labels{0, 0, 0, 0, Dbscan::noise}));
    EXPECT(flat.roles({0, 1, 4}) == (std::vector{Role::border, Role::core, Role::noise}));
    EXPECT(sorted(flat.cores()) == (Ids{1, 3}) && flat.labels().size() == 5 && flat.shapes().size() == 5);
    EXPECT(flat.cluster_of(0) == flat.poll_events().at(0).target && !flat.cluster_of(4));
    flat.apply({Update::remove(0)});
    EXPECT(flat.cluster_count() == 0 && flat.size() == 4 && !flat.contains(0) && flat.memory_used() > 0);
    THROWS(UNKNOWN_ID, "id 0", flat.labels({0}));

    options.space = Space::volume;
    Dbscan solid(options, 3);
    const Labels labels = solid.put_frame3_with_ids(points, &Point::tag, &Point::x, &Point::y, &Point::z, 0);
    EXPECT(labels == (Labels{0, 0, 0, Dbscan::noise, Dbscan::noise}));
    solid.apply3({Update3::replace(13, Shape3::ball(1, 0, 1, 0))});
    EXPECT(solid.labels({13}) == Labels{0} && solid.shapes3().size() == 5);
}
