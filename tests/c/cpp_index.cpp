// The C++ index: ownership, errors, every query, and reading a caller's structs.
#include "expect.hpp"

using namespace diskconn;
using Labels = std::vector<std::uint32_t>;

static_assert(only_moves<Index>);

static Index chain_and_loner(const Options &options = {}) {
    Index index(options);
    index.apply({Update::insert(1, Shape::disk(0, 0, 1)), Update::insert(2, Shape::disk(2, 0, 1)),
                 Update::insert(3, Shape::square(4, 0, 1)), Update::insert(9, Shape::disk(20, 7, 0.5))});
    return index;
}

static void owners_move_and_clone() {
    Index first = chain_and_loner(), copy = first.clone(), second = std::move(first);
    THROWS(INVALID_ARGUMENT, "NULL", first.size());
    second.clear();
    EXPECT(second.size() == 0 && !second.largest() && second.labels().empty() && copy.size() == 4);
    second.apply(copy.shapes());
    copy = std::move(second);
    EXPECT(copy.component_count() == 2 && copy.memory_used() > 0);
}

static void errors_carry_status_and_message() {
    Index index = chain_and_loner();
    THROWS(UNKNOWN_ID, "position 1, id 7", index.apply({Update::remove(1), Update::remove(7)}));
    EXPECT(index.contains(1) && !index.contains(7));
    THROWS(UNKNOWN_ID, "id 7", index.path(1, 7));
    THROWS(UNSUPPORTED, "track_components", index.poll_events());
    EXPECT(std::string(Error(DISKCONN_UNKNOWN_ID, "").status_name()) == "UNKNOWN_ID");
    Options options;
    options.memory_limit = 1;
    THROWS(OUT_OF_MEMORY, "memory_limit", chain_and_loner(options));
}

static void queries() {
    const Index index = chain_and_loner();
    EXPECT(index.connected(1, 3) && !index.connected(1, 9));
    EXPECT((index.connected_pairs({{1, 3}, {1, 9}}) == std::vector<bool>{true, false}));
    EXPECT(index.connected_pairs({}).empty());
    EXPECT((index.labels({9, 1, 3}) == Labels{0, 1, 1}) && index.labels({3}).size() == 1);
    EXPECT(index.component_of(1) == index.component_of(3) && index.component_size(2) == 3);
    EXPECT((sorted(index.members(2)) == Ids{1, 2, 3}) && (index.path(3, 1) == Ids{3, 2, 1}));
    EXPECT(index.components().at(1).member == 9 && index.largest()->size == 3 && index.extent(1).max_x == 5);
    EXPECT(index.get({3, 9}).at(0).kind == DISKCONN_SQUARE && index.get({3, 9}).at(1).y == 7);
    EXPECT((sorted(index.touching(Shape::disk(1, 0, 0))) == Ids{1, 2}));
    EXPECT(index.any_touching(Shape::disk(20, 7, 0)) == 9u && !index.any_touching(Shape::disk(50, 0, 1)));
    EXPECT(index.sample_touching(Shape::square(20, 7, 1), 5) == 9u);
    EXPECT(index.spanning(Shape::wall_x(-1), Shape::wall_x(5)) == 1u);
    EXPECT(index.spanning(Shape::wall_y(6.5), Shape::wall_y(7.5)) == 9u);
    EXPECT(!index.spanning(Shape::wall_y(0), Shape::wall_y(7)));
}

static void options_and_long_lists() {
    Options options;
    options.period_x = 300;
    options.gap = 1;
    options.track_components = true;
    Index index(options);
    std::vector<Update> ring;
    for (Id id = 0; id < 300; id++) ring.push_back(Update::insert(id, Shape::disk(double(id), 0, 0)));
    index.apply(ring);
    EXPECT(index.wraps(0).x && !index.wraps(0).y && index.poll_events().size() == 1);
    EXPECT(index.touching(Shape::disk(100, 0, 49)).size() == 101);

    for (Update &update : ring) update = Update::replace(update.id, Shape::disk(0, 5.0 * double(update.id), 0));
    index.apply({ring.data(), ring.size()});
    const std::vector<Event> events = index.poll_events();
    const auto is_split = [](const Event &event) { return event.kind == DISKCONN_SPLIT; };
    EXPECT(std::count_if(events.begin(), events.end(), is_split) == 299 && index.poll_events().empty());
}

struct Body {
    char tag;
    double x, y, at[2];
    float radius;
    Id id;
    int number;
};

static void structs_are_read_in_place() {
    const std::vector<Body> bodies = {
        {'a', 0, 0, {0, 9}, 1, 10, 5}, {'b', 2, 2, {9, 0}, 1, 11, 6}, {'c', 4, 2, {9, 1}, 1, 12, -7}};
    const auto at_x = [](const Body &body) -> const double & { return body.at[0]; };
    const auto larger = [](const Body &body) -> const double & { return std::max(body.at[0], body.at[1]); };
    EXPECT(detail::Column<double>(bodies.data(), 3, &Body::y).start == &bodies[0].y);
    EXPECT(detail::Column<double>(bodies.data(), 3, at_x).start == &bodies[0].at[0]);

    Index index;
    index.put(bodies, &Body::x, &Body::y, &Body::radius);
    EXPECT((index.labels() == Labels{0, 1, 1}));
    index.put(bodies, &Body::x, &Body::y, 1, Kind::square);
    EXPECT((index.labels() == Labels{0, 0, 0}));
    index.put(bodies, larger, [](const Body &body) { return 2 * body.y; }, 0.25);
    for (const Shape &shape : index.get({0, 1, 2})) EXPECT(shape.x == 9 && shape.r == 0.25);

    index.put_with_ids(bodies, &Body::id, at_x, &Body::y, 0.5);
    EXPECT(index.size() == 6 && index.get({11}).at(0).x == 9);
    THROWS(INVALID_ARGUMENT, "position 2: the id is negative",
           index.put_with_ids(bodies, &Body::number, &Body::x, &Body::y, 1));
    index.put_with_ids(View<Body>(bodies.data(), 2), &Body::number, &Body::x, &Body::y, 1);
    index.put(std::vector<Body>(), &Body::x, &Body::y, 1);
    EXPECT(index.size() == 8 && index.contains(6));
}

int main() {
    EXPECT(version_number() == DISKCONN_VERSION_NUMBER && strchr(version(), '.'));
    owners_move_and_clone();
    errors_carry_status_and_message();
    queries();
    options_and_long_lists();
    structs_are_read_in_place();
}
