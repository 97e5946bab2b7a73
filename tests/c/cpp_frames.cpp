// Frames, cluster and boxes in C++.
#include "expect.hpp"

using diskconn::Box, diskconn::Index, diskconn::Kind, diskconn::Shape, diskconn::Update;
using Labels = std::vector<std::uint32_t>;

template <class Real, class Tag>
struct Atom {
    Tag tag;
    Real x, y;
};

template <class Real, class Tag>
static void check_fields(Tag large, bool in_place) {
    using Item = Atom<Real, Tag>;
    const std::vector<Item> atoms = {{large, 0, 0}, {7, 9, 9}, {0, 3, 4}};
    Index index;
    EXPECT(index.put_frame_with_ids(atoms, &Item::tag, &Item::x, &Item::y, 2.5) == Labels({0, 1, 0}));
    EXPECT(index.connected(large, 0) && index.get({7})[0].x == 9);
    EXPECT(diskconn::cluster(atoms, &Item::x, &Item::y, 2.5f) == Labels({0, 1, 0}));

    const diskconn::detail::IdColumn<Item, Tag Item::*> ids(atoms.data(), atoms.size(), &Item::tag);
    const diskconn::detail::LengthColumn<Item, Real Item::*> xs(atoms.data(), atoms.size(), &Item::x);
    EXPECT((static_cast<const void *>(ids.start) == &atoms[0].tag) == in_place);
    EXPECT((static_cast<const void *>(xs.start) == &atoms[0].x) == in_place);
}

using Item = Atom<float, int>;

static void check_options() {
    std::vector<Item> atoms = {{5, 0, 0}, {6, 4, 4}, {7, 2, 2}};
    const auto x = [](const Item &atom) { return atom.x; };
    Index index;
    EXPECT(index.put_frame(atoms, x, &Item::y, 1) == Labels({0, 1, 2}));
    EXPECT(index.put_frame(atoms, x, &Item::y, 1, {Kind::square}) == Labels({0, 0, 0}));
    EXPECT(diskconn::cluster(atoms, x, &Item::y, 1, {}, Kind::square) == Labels({0, 0, 0}));

    atoms.pop_back();
    diskconn::FrameOptions options{Kind::square};
    options.keep_others = true;
    EXPECT(index.put_frame(atoms, x, &Item::y, 1, options) == Labels({0, 0}));
    EXPECT(index.put_frame(atoms, x, &Item::y, 1, {Kind::square}) == Labels({0, 1}));

    THROWS(DUPLICATE_ID, "id 3", index.put_frame_with_ids(atoms, [](const Item &) { return 3; }, x, x, 1));
    atoms[1].tag = -1;
    THROWS(INVALID_ARGUMENT, "negative", index.put_frame_with_ids(atoms, &Item::tag, x, x, 1));
    EXPECT(index.labels() == Labels({0, 1}));
    atoms.clear();
    EXPECT(index.put_frame_with_ids(atoms, &Item::tag, x, x, 1).empty() && index.size() == 0);
}

static void check_boxes() {
    const Item atoms[] = {{0, 1, 0.25}, {0, 4, 9.75}, {0, 1, 9.75}};
    diskconn::Options options;
    options.gap = 1;
    options.box = Box::plane(10, 10, 3, -5, -4);
    EXPECT(diskconn::cluster(atoms, &Item::x, &Item::y, 0, options) == Labels({0, 0, 1}));

    diskconn::Reveal reveal(options);
    reveal.apply_guards({Update::insert(0, Shape::disk(1, 0.25, 0))});
    reveal.apply_targets({Update::insert(1, Shape::disk(4, 9.75, 0)), Update::insert(2, Shape::disk(1, 9.75, 0))});
    EXPECT(reveal.poll() == Ids({2}));

    Index index(options);
    EXPECT(index.put_frame(atoms, &Item::x, &Item::y, 0) == Labels({0, 0, 1}));
    EXPECT(index.box().tilt_xy == 3 && index.box().origin_x == -5 && index.box().origin_y == -4);
    EXPECT(index.put_frame(atoms, &Item::x, &Item::y, 0, {Kind::disk, Box::plane(12, 10)}) == Labels({0, 1, 0}));
    EXPECT(index.clone().box().period_x == 12 && index.box().tilt_xy == 0);

    options.period_x = 10;
    THROWS(INVALID_ARGUMENT, "box", Index{options});
}

static void check_a_struct_of_arrays() {
    const float x[] = {0, 1, 0}, y[] = {0, 0, 0};
    diskconn_frame frame{};
    frame.struct_size = sizeof frame;
    frame.count = 3;
    frame.x = {x, sizeof *x, DISKCONN_F32};
    frame.y = {y, sizeof *y, DISKCONN_F32};
    EXPECT(Index().put_frame(frame) == Labels({0, 1, 0}) && diskconn::cluster(frame) == Labels({0, 1, 0}));
}

int main() {
    check_fields<float, std::int32_t>(INT32_MAX, true);
    check_fields<float, std::uint64_t>(UINT64_MAX, true);
    check_fields<double, std::uint32_t>(UINT32_MAX, true);
    check_fields<double, long long>(INT64_MAX, true);
    check_fields<int, short>(300, false);
    check_options();
    check_boxes();
    check_a_struct_of_arrays();
    return 0;
}
