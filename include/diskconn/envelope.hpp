// The lower envelope of a changing set of lines or arcs.
#ifndef DISKCONN_ENVELOPE_HPP
#define DISKCONN_ENVELOPE_HPP

#include "calls.hpp"

namespace diskconn {

/// A changing set of curves that knows which is lowest at every x.
class Envelope : public detail::Owner<diskconn_envelope> {
public:
    static Envelope lines(const Options &options = {}) {
        return Envelope(detail::create<diskconn_envelope>(diskconn_envelope_new_lines, options));
    }

    /// For the lower halves of circles of radius r.
    static Envelope arcs(double r, const Options &options = {}) {
        return Envelope(detail::create<diskconn_envelope>(diskconn_envelope_new_arcs, options, r));
    }

    /// Adds the line y = a x + b, or the arc centred on (a, b).
    void insert(Id id, double a, double b) { detail::check(diskconn_envelope_insert(handle(), id, a, b)); }
    void remove(Id id) { detail::check(diskconn_envelope_remove(handle(), id)); }

    /// The lowest curve that has a point at x.
    std::optional<Id> lowest(double x) const {
        Id id = 0;
        bool found = false;
        detail::check(diskconn_envelope_lowest(handle(), x, &found, &id));
        return found ? std::optional<Id>(id) : std::nullopt;
    }

    /// The curves that pass through or below (x, y), ascending by id.
    std::vector<Id> below(double x, double y) const {
        return detail::list<Id>(detail::short_list, diskconn_envelope_below, handle(), x, y);
    }

private:
    explicit Envelope(diskconn_envelope *owned) noexcept : Owner(owned) {}
};

}  // namespace diskconn

#endif
