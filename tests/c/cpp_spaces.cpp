// Volumes and the globe in C++.
#include "expect.hpp"

using diskconn::Box, diskconn::Index, diskconn::Kind, diskconn::Options, diskconn::Space;
using diskconn::Shape, diskconn::Shape3, diskconn::Update, diskconn::Update3;
using Labels = std::vector<std::uint32_t>;

struct Atom {
    int tag;
    float x, y, z;
};

static Options in(Space space) {
    Options options;
    options.space = space;
    return options;
}

static void check_frames() {
    const std::vector<Atom> atoms = {{5, 0, 0, 0}, {6, 0, 0, 9}, {7, 2, 2, 2}};
    const auto x = &Atom::x, y = &Atom::y, z = &Atom::z;
    Index index(in(Space::volume));
    EXPECT(index.put_frame3(atoms, x, y, z, 1) == Labels({0, 1, 2}));
    EXPECT(index.put_frame3(atoms, x, y, 0, 1) == Labels({0, 0, 1}));
    EXPECT(diskconn::cluster3(atoms, x, y, z, 1, in(Space::volume), Kind::cube) == Labels({0, 1, 0}));
    EXPECT(index.put_frame3_with_ids(atoms, &Atom::tag, x, y, z, 1, {Kind::ball, Box::volume(20, 20, 10, 0, 1)}) ==
           Labels({0, 0, 1}));
    EXPECT(index.connected(5, 6) && index.box().tilt_xz == 1 && index.box().period_z == 10);
    THROWS(INVALID_ARGUMENT, "z", index.put_frame(atoms, x, y, 1));
    THROWS(INVALID_ARGUMENT, "z", diskconn::cluster3(atoms, x, y, z, 1, {}));
    EXPECT(index.put_frame3(std::vector<Atom>(), x, y, z, 1).empty() && index.size() == 0);
}

static void check_queries() {
    Options options = in(Space::volume);
    options.box = Box::volume(0, 0, 10);
    Index index(options);
    for (diskconn::Id id = 0; id < 5; id++) index.apply3({Update3::insert(id, Shape3::ball(1, 2, 2.0 * id, 1))});
    const diskconn::Wraps3 wraps = index.wraps3(0);
    EXPECT(!wraps.x && !wraps.y && wraps.z);

    index.apply3({Update3::remove(4), Update3::replace(0, Shape3::cube(1, 2, 0.5, 0.5))});
    EXPECT(index.get3({0})[0].z == 0.5 && index.get3({0})[0].kind == DISKCONN_SQUARE);
    EXPECT(index.extent3(2).min_z == 0 && index.extent3(2).max_z == 7);
    EXPECT(sorted(index.touching3(Shape3::ball(1, 2, 3, 0))) == Ids({1, 2}));
    EXPECT(index.any_touching3(Shape3::ball(1, 2, 8, 1)) == 3u && !index.any_touching3(Shape3::ball(1, 2, 8, 0.5)));
    EXPECT(index.sample_touching3(Shape3::cube(1, 2, -0.5, 0.5), 7) == 0u);
    EXPECT(index.spanning3(Shape3::wall_z(7), Shape3::wall_x(2)) == 3u);
    EXPECT(!index.spanning3(Shape3::wall_z(7), Shape3::wall_y(3.5)));
    THROWS(INVALID_ARGUMENT, "volume", index.apply({Update::remove(0)}));

    Index copy(options);
    copy.apply3(index.shapes3());
    EXPECT(copy.size() == 4 && copy.component_count() == 1);

    diskconn::Reveal reveal(options);
    reveal.apply_guards3({Update3::insert(0, Shape3::ball(1, 2, 13, 0))});
    reveal.apply_targets3(index.shapes3());
    EXPECT(reveal.poll() == Ids({0, 3}));
}

static void check_the_globe() {
    // A degree is 110.6 km northwards and 111.3 km eastwards on WGS 84, and 111.2 km on its mean sphere.
    const Atom places[] = {{0, 180, 0, 0}, {0, -180, 1, 0}, {0, -179, 0, 0}};
    Options options = in(Space::globe);
    EXPECT(diskconn::cluster(places, &Atom::x, &Atom::y, 55630, options) == Labels({0, 0, 1}));
    options.globe_radius = 6371;
    EXPECT(diskconn::cluster(places, &Atom::x, &Atom::y, 55.63, options) == Labels({0, 0, 0}));
    options.globe_flattening = 0.005;
    Index index(options);
    EXPECT(index.put_frame(places, &Atom::x, &Atom::y, 55.5) == Labels({0, 0, 1}));
    EXPECT(index.touching(Shape::disk(181, 0, 0)) == Ids({2}));
    THROWS(UNSUPPORTED, "plan", diskconn::Cover{options});
}

int main() {
    check_frames();
    check_queries();
    check_the_globe();
    return 0;
}
