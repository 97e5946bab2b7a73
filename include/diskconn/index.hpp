// The index: which shapes are connected.
#ifndef DISKCONN_INDEX_HPP
#define DISKCONN_INDEX_HPP

#include <array>

#include "calls.hpp"
#include "column.hpp"
#include "frame.hpp"

namespace diskconn {

using Component = diskconn_component;
using Event = diskconn_event;
using Extent = diskconn_extent;
using Extent3 = diskconn_extent3;

/// Whether a component winds round the box along its first vector, and along its second.
struct Wraps {
    bool x;
    bool y;
};

/// The Wraps of a volume.
struct Wraps3 {
    bool x;
    bool y;
    bool z;
};

/// A changing set of shapes that knows which of them are connected through chains of touching shapes.
/// The calls that put frames are in frame.hpp.
class Index : public detail::Owner<diskconn_index>, public detail::TakesFrames<Index, diskconn_index_put_frame> {
public:
    Index() : Index(Options{}) {}
    explicit Index(const Options &options) : Owner(detail::create<diskconn_index>(diskconn_index_new, options)) {}

    /// An independent copy, with the same options, lasting ids and waiting events. It costs a rebuild.
    Index clone() const { return {std::in_place, detail::value<diskconn_index *>(diskconn_index_clone, handle())}; }

    /// Applies the updates as if in order, all or none.
    void apply(View<Update> updates) { detail::check(diskconn_index_apply(handle(), updates.data(), updates.size())); }

    /// One batch that inserts or replaces a shape for each item of a contiguous range, under ids 0, 1, 2, ...
    ///
    ///     index.put(particles, &Particle::x, &Particle::y, 0.5);
    ///
    /// Each of x, y and r is a pointer to a member, a function of an item, or one number for all. A double
    /// inside the item, named by a member or a returned const reference, is read in place. Others are copied.
    template <class Range, class X, class Y, class R>
    void put(const Range &items, X x, Y y, R r, Kind kind = Kind::disk) {
        put_fields(std::data(items), std::size(items), nullptr, 0, x, y, r, kind);
    }

    /// Like put, with each item's id from a member or a function.
    template <class Range, class I, class X, class Y, class R>
    void put_with_ids(const Range &items, I id, X x, Y y, R r, Kind kind = Kind::disk) {
        static_assert(!std::is_arithmetic_v<I>, "each item needs an id of its own");
        const detail::Column<Id> ids(std::data(items), std::size(items), id);
        put_fields(std::data(items), std::size(items), ids.start, ids.stride, x, y, r, kind);
    }

    /// Like put, from any layout, such as a struct of arrays.
    void put(const diskconn_columns &columns, std::size_t count) {
        detail::check(diskconn_index_put(handle(), &columns, count));
    }

    /// The box as the options or the last frame gave it.
    Box box() const { return detail::value<Box>(diskconn_index_box, handle()); }

    void clear() { detail::check(diskconn_index_clear(handle())); }

    std::size_t size() const { return detail::value<std::size_t>(diskconn_index_len, handle()); }
    std::size_t memory_used() const { return detail::value<std::size_t>(diskconn_index_memory_used, handle()); }
    bool contains(Id id) const { return detail::value<bool>(diskconn_index_contains, handle(), id); }
    std::vector<Shape> get(View<Id> ids) const { return detail::each<Shape>(diskconn_index_get, handle(), ids); }

    /// Every shape as an insertion, so that applying the list to an empty index restores them.
    std::vector<Update> shapes() const { return detail::list<Update>(size(), diskconn_index_shapes, handle()); }

    bool connected(Id a, Id b) const { return detail::value<bool>(diskconn_index_connected, handle(), a, b); }

    /// Answers for all the pairs as of the same batch.
    std::vector<bool> connected_pairs(View<std::array<Id, 2>> pairs) const {
        static_assert(sizeof(std::array<Id, 2>) == 2 * sizeof(Id));
        const auto out = std::make_unique<bool[]>(pairs.size());
        const Id *ids = pairs.size() ? pairs.data()->data() : nullptr;
        detail::check(diskconn_index_connected_pairs(handle(), ids, pairs.size(), out.get()));
        return std::vector<bool>(out.get(), out.get() + pairs.size());
    }

    /// Numbers the components of the ids from 0, in order of first appearance.
    std::vector<std::uint32_t> labels(View<Id> ids) const {
        return detail::each<std::uint32_t>(diskconn_index_labels, handle(), ids);
    }

    /// The labels of the ids 0 to size() - 1, which put gives.
    std::vector<std::uint32_t> labels() const { return labels(View<Id>(nullptr, size())); }

    std::size_t component_count() const {
        return detail::value<std::size_t>(diskconn_index_component_count, handle());
    }

    /// Good until the next batch, or lasting with Options::track_components.
    std::uint64_t component_of(Id id) const {
        return detail::value<std::uint64_t>(diskconn_index_component_of, handle(), id);
    }

    std::size_t component_size(Id id) const {
        return detail::value<std::size_t>(diskconn_index_component_size, handle(), id);
    }

    /// The shapes of the component that holds the shape `id`.
    std::vector<Id> members(Id id) const {
        return detail::list<Id>(component_size(id), diskconn_index_members, handle(), id);
    }

    /// A chain of touching shapes from a to b, or nothing if they are not connected.
    std::vector<Id> path(Id a, Id b) const {
        return detail::list<Id>(detail::short_list, diskconn_index_path, handle(), a, b);
    }

    /// Largest first.
    std::vector<Component> components() const {
        return detail::list<Component>(component_count(), diskconn_index_components, handle());
    }

    std::optional<Component> largest() const { return detail::maybe<Component>(diskconn_index_largest, handle()); }

    /// Where the component that holds the shape `id` lies. It throws if that component wraps.
    Extent extent(Id id) const { return detail::value<Extent>(diskconn_index_extent, handle(), id); }

    Wraps wraps(Id id) const {
        Wraps out{};
        detail::check(diskconn_index_wraps(handle(), id, &out.x, &out.y));
        return out;
    }

    /// Takes all waiting events, oldest batch first. It needs Options::track_components.
    std::vector<Event> poll_events() {
        return detail::list<Event>(detail::short_list, diskconn_index_poll_events, handle());
    }

    std::vector<Id> touching(const Shape &probe) const {
        return detail::list<Id>(detail::short_list, diskconn_index_touching, handle(), &probe);
    }

    std::optional<Id> any_touching(const Shape &probe) const {
        return detail::maybe<Id>(diskconn_index_any_touching, handle(), &probe);
    }

    /// One shape drawn uniformly from those that touch the probe. Vary the seed to draw again.
    std::optional<Id> sample_touching(const Shape &probe, std::uint64_t seed) const {
        return detail::maybe<Id>(diskconn_index_sample_touching, handle(), &probe, seed);
    }

    /// A shape that touches a, if its component also touches b. Either may be a wall.
    std::optional<Id> spanning(const Shape &a, const Shape &b) const {
        return detail::maybe<Id>(diskconn_index_spanning, handle(), &a, &b);
    }

    // In a volume, the calls below take the place of those without the 3. All the others serve every space.

    void apply3(View<Update3> updates) {
        detail::check(diskconn_index_apply3(handle(), updates.data(), updates.size()));
    }

    std::vector<Shape3> get3(View<Id> ids) const { return detail::each<Shape3>(diskconn_index_get3, handle(), ids); }
    std::vector<Update3> shapes3() const { return detail::list<Update3>(size(), diskconn_index_shapes3, handle()); }
    Extent3 extent3(Id id) const { return detail::value<Extent3>(diskconn_index_extent3, handle(), id); }

    Wraps3 wraps3(Id id) const {
        Wraps3 out{};
        detail::check(diskconn_index_wraps3(handle(), id, &out.x, &out.y, &out.z));
        return out;
    }

    std::vector<Id> touching3(const Shape3 &probe) const {
        return detail::list<Id>(detail::short_list, diskconn_index_touching3, handle(), &probe);
    }

    std::optional<Id> any_touching3(const Shape3 &probe) const {
        return detail::maybe<Id>(diskconn_index_any_touching3, handle(), &probe);
    }

    std::optional<Id> sample_touching3(const Shape3 &probe, std::uint64_t seed) const {
        return detail::maybe<Id>(diskconn_index_sample_touching3, handle(), &probe, seed);
    }

    std::optional<Id> spanning3(const Shape3 &a, const Shape3 &b) const {
        return detail::maybe<Id>(diskconn_index_spanning3, handle(), &a, &b);
    }

private:
    Index(std::in_place_t, diskconn_index *owned) noexcept : Owner(owned) {}

    template <class Item, class X, class Y, class R>
    void put_fields(const Item *items, std::size_t count, const Id *ids, std::size_t id_stride, X x, Y y, R r,
                    Kind kind) {
        const detail::Column<double> xs(items, count, x), ys(items, count, y), rs(items, count, r);
        const auto code = static_cast<std::uint32_t>(kind);
        put({ids, xs.start, ys.start, rs.start, id_stride, xs.stride, ys.stride, rs.stride, code}, count);
    }
};

}  // namespace diskconn

#endif
