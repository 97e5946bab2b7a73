// DBSCAN: clusters of dense shapes, kept up to date.
#ifndef DISKCONN_DBSCAN_HPP
#define DISKCONN_DBSCAN_HPP

#include "calls.hpp"
#include "frame.hpp"
#include "index.hpp"

namespace diskconn {

enum class Role : std::uint32_t {
    noise = DISKCONN_ROLE_NOISE,
    border = DISKCONN_ROLE_BORDER,
    core = DISKCONN_ROLE_CORE,
};

/// A changing set of shapes that knows its clusters by density. A shape is a core if it touches at least min_samples
/// shapes, itself included. For points, Options::gap is DBSCAN's eps. Frames are put as in an Index.
class Dbscan : public detail::Owner<diskconn_dbscan>, public detail::TakesFrames<Dbscan, diskconn_dbscan_put_frame> {
public:
    /// The label of a shape that is in no cluster.
    static constexpr std::uint32_t noise = DISKCONN_NOISE;

    Dbscan(const Options &options, std::uint32_t min_samples)
        : Owner(detail::create<diskconn_dbscan>(diskconn_dbscan_new, options, min_samples)) {}

    /// Applies the updates as if in order, all or none.
    void apply(View<Update> updates) { detail::check(diskconn_dbscan_apply(handle(), updates.data(), updates.size())); }

    void apply3(View<Update3> updates) {
        detail::check(diskconn_dbscan_apply3(handle(), updates.data(), updates.size()));
    }

    /// Numbers the clusters of the ids from 0, in order of first appearance.
    std::vector<std::uint32_t> labels(View<Id> ids) const {
        return detail::each<std::uint32_t>(diskconn_dbscan_labels, handle(), ids);
    }

    /// The labels of the ids 0 to size() - 1.
    std::vector<std::uint32_t> labels() const { return labels(View<Id>(nullptr, size())); }

    std::vector<Role> roles(View<Id> ids) const {
        std::vector<Role> out;
        out.reserve(ids.size());
        for (const std::uint32_t code : detail::each<std::uint32_t>(diskconn_dbscan_roles, handle(), ids)) {
            out.push_back(static_cast<Role>(code));
        }
        return out;
    }

    std::vector<Id> cores() const { return detail::list<Id>(size(), diskconn_dbscan_cores, handle()); }

    /// Nothing for noise. The id is good until the next batch, or lasting with Options::track_components.
    std::optional<std::uint64_t> cluster_of(Id id) const {
        return detail::maybe<std::uint64_t>(diskconn_dbscan_cluster_of, handle(), id);
    }

    std::size_t cluster_count() const { return detail::value<std::size_t>(diskconn_dbscan_cluster_count, handle()); }

    /// Takes all waiting events, oldest batch first. It needs Options::track_components.
    std::vector<Event> poll_events() {
        return detail::list<Event>(detail::short_list, diskconn_dbscan_poll_events, handle());
    }

    std::size_t size() const { return detail::value<std::size_t>(diskconn_dbscan_len, handle()); }
    std::size_t memory_used() const { return detail::value<std::size_t>(diskconn_dbscan_memory_used, handle()); }
    bool contains(Id id) const { return detail::value<bool>(diskconn_dbscan_contains, handle(), id); }

    /// Every shape as an insertion.
    std::vector<Update> shapes() const { return detail::list<Update>(size(), diskconn_dbscan_shapes, handle()); }
    std::vector<Update3> shapes3() const { return detail::list<Update3>(size(), diskconn_dbscan_shapes3, handle()); }
};

}  // namespace diskconn

#endif
