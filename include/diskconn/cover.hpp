// The union of a changing set of disks.
#ifndef DISKCONN_COVER_HPP
#define DISKCONN_COVER_HPP

#include "calls.hpp"

namespace diskconn {

using RingArc = diskconn_ring_arc;

/// The union of a changing set of disks, with true arcs.
class Cover : public detail::Owner<diskconn_cover> {
public:
    Cover() : Cover(Options{}) {}
    explicit Cover(const Options &options) : Owner(detail::create<diskconn_cover>(diskconn_cover_new, options)) {}

    /// Applies the updates as if in order, all or none. Squares are refused.
    void apply(View<Update> updates) { detail::check(diskconn_cover_apply(handle(), updates.data(), updates.size())); }

    std::size_t size() const { return detail::value<std::size_t>(diskconn_cover_len, handle()); }
    std::size_t memory_used() const { return detail::value<std::size_t>(diskconn_cover_memory_used, handle()); }
    bool contains(Id id) const { return detail::value<bool>(diskconn_cover_contains, handle(), id); }
    std::vector<Shape> get(View<Id> ids) const { return detail::each<Shape>(diskconn_cover_get, handle(), ids); }

    /// Every disk as an insertion, so that applying the list to an empty cover restores them.
    std::vector<Update> shapes() const { return detail::list<Update>(size(), diskconn_cover_shapes, handle()); }

    double area() const { return detail::value<double>(diskconn_cover_area, handle()); }
    double perimeter() const { return detail::value<double>(diskconn_cover_perimeter, handle()); }
    bool covers(double x, double y) const { return detail::value<bool>(diskconn_cover_covers, handle(), x, y); }

    /// The area that inserting the disk would add.
    double added_area(const Shape &probe) const {
        return detail::value<double>(diskconn_cover_added_area, handle(), &probe);
    }

    std::vector<Arc> boundary() const {
        return detail::list<Arc>(detail::short_list, diskconn_cover_boundary, handle());
    }

    std::vector<Arc> boundary_touching(const Shape &probe) const {
        return detail::list<Arc>(detail::short_list, diskconn_cover_boundary_touching, handle(), &probe);
    }

    /// The boundary ring after ring, each outer ring followed by its holes.
    std::vector<RingArc> rings() const {
        return detail::list<RingArc>(detail::short_list, diskconn_cover_rings, handle());
    }

    /// `format` is DISKCONN_WKT_CURVES or DISKCONN_SVG; or DISKCONN_WKT or DISKCONN_GEOJSON, whose sides lie at
    /// most a positive `tolerance` inside the arcs. Readers take GeoJSON for degrees, so write projected
    /// coordinates as WKT, and give the reader the CRS.
    std::string to_text(std::uint32_t format, double tolerance = 0) const {
        return detail::list<char>(4096, diskconn_cover_to_text, handle(), format, tolerance).data();
    }
};

}  // namespace diskconn

#endif
