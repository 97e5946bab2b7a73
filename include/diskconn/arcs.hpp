// Searching a changing set of circular arcs.
#ifndef DISKCONN_ARCS_HPP
#define DISKCONN_ARCS_HPP

#include "calls.hpp"

namespace diskconn {

/// One step of a batch for an ArcSet.
struct ArcUpdate : diskconn_arc_update {
    static constexpr ArcUpdate insert(const Arc &arc) { return {{arc, DISKCONN_INSERT}}; }
    static constexpr ArcUpdate replace(const Arc &arc) { return {{arc, DISKCONN_REPLACE}}; }
    static constexpr ArcUpdate remove(Id id) { return {{{id, 0, 0, 0, 0, 0}, DISKCONN_REMOVE}}; }
};

static_assert(sizeof(ArcUpdate) == sizeof(diskconn_arc_update));

/// A changing set of circular arcs of any radii, which reports those that meet a probe disk.
class ArcSet : public detail::Owner<diskconn_arc_set> {
public:
    ArcSet() : ArcSet(Options{}) {}
    explicit ArcSet(const Options &options) : Owner(detail::create<diskconn_arc_set>(diskconn_arc_set_new, options)) {}

    /// Applies the updates as if in order, all or none.
    void apply(View<ArcUpdate> updates) {
        detail::check(diskconn_arc_set_apply(handle(), updates.data(), updates.size()));
    }

    std::size_t size() const { return detail::value<std::size_t>(diskconn_arc_set_len, handle()); }
    std::size_t memory_used() const { return detail::value<std::size_t>(diskconn_arc_set_memory_used, handle()); }
    bool contains(Id id) const { return detail::value<bool>(diskconn_arc_set_contains, handle(), id); }
    std::vector<Arc> get(View<Id> ids) const { return detail::each<Arc>(diskconn_arc_set_get, handle(), ids); }
    std::vector<Arc> arcs() const { return detail::list<Arc>(size(), diskconn_arc_set_arcs, handle()); }

    /// The arcs that share a point with the probe disk.
    std::vector<Id> touching(const Shape &probe) const {
        return detail::list<Id>(detail::short_list, diskconn_arc_set_touching, handle(), &probe);
    }
};

}  // namespace diskconn

#endif
