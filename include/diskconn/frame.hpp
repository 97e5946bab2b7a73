// Whole steps: a caller's items go in, and a label for each comes out.
#ifndef DISKCONN_FRAME_HPP
#define DISKCONN_FRAME_HPP

#include "calls.hpp"
#include "column.hpp"

namespace diskconn {

/// What a frame says besides its rows. Fields are only ever added at the end.
struct FrameOptions {
    Kind kind = Kind::disk;
    /// The box from this frame on. Without one, the box stays.
    std::optional<Box> box = std::nullopt;
    /// Whether the shapes that the frame does not name stay.
    bool keep_others = false;
};

namespace detail {

/// Holds any converted copies of the items' fields for as long as a call reads them.
template <class Item, class X, class Y, class R, class Z = double>
class Frame {
public:
    Frame(const Item *items, std::size_t count, X x, Y y, R r)
        : count_(count), has_z_(false), x_(items, count, x), y_(items, count, y), z_(items, 0, 0.0), r_(items, count, r) {}
    Frame(const Item *items, std::size_t count, X x, Y y, Z z, R r)
        : count_(count), has_z_(true), x_(items, count, x), y_(items, count, y), z_(items, count, z), r_(items, count, r) {}

    /// The result points into this object and into `options`.
    diskconn_frame encode(const FrameOptions &options, const diskconn_column &id = {}) const {
        diskconn_frame raw{};
        raw.struct_size = sizeof raw;
        raw.kind = static_cast<std::uint32_t>(options.kind);
        raw.count = count_;
        raw.id = id;
        raw.x = detail::encode(x_);
        raw.y = detail::encode(y_);
        if (has_z_) raw.z = detail::encode(z_);
        raw.r = detail::encode(r_);
        raw.box = options.box ? &*options.box : nullptr;
        raw.keep_others = options.keep_others;
        return raw;
    }

private:
    std::size_t count_;
    bool has_z_;  // With std::optional instead, GCC warns callers of a read that never happens.
    LengthColumn<Item, X> x_;
    LengthColumn<Item, Y> y_;
    LengthColumn<Item, Z> z_;
    LengthColumn<Item, R> r_;
};

/// The ways to put a frame in an owner, whose C function for that is `put_raw`.
template <class Self, auto put_raw>
class TakesFrames {
public:
    /// One batch, after which it holds a shape for each item, under ids 0, 1, 2, ..., and no others.
    /// Returns a label for each item. x, y and r are as for Index::put, but a float is read in place too.
    template <class Range, class X, class Y, class R>
    std::vector<std::uint32_t> put_frame(const Range &items, X x, Y y, R r, const FrameOptions &options = {}) {
        return put_frame(detail::Frame(std::data(items), std::size(items), x, y, r).encode(options));
    }

    /// Like put_frame, with each item's id from a member or a function. 32- and 64-bit ids are read in place.
    template <class Range, class I, class X, class Y, class R>
    std::vector<std::uint32_t> put_frame_with_ids(const Range &items, I id, X x, Y y, R r,
                                                  const FrameOptions &options = {}) {
        const auto ids = detail::id_column(items, id);
        const diskconn_column raw = detail::encode(ids);
        return put_frame(detail::Frame(std::data(items), std::size(items), x, y, r).encode(options, raw));
    }

    /// Like put_frame, from any layout, such as a struct of arrays.
    std::vector<std::uint32_t> put_frame(const diskconn_frame &frame) {
        std::vector<std::uint32_t> out(frame.count);
        detail::check(put_raw(static_cast<Self *>(this)->handle(), &frame, out.data()));
        return out;
    }

    /// In a volume. With FrameOptions::keep_others, this also does the work of Index::put.
    template <class Range, class X, class Y, class Z, class R>
    std::vector<std::uint32_t> put_frame3(const Range &items, X x, Y y, Z z, R r, const FrameOptions &options = {}) {
        return put_frame(detail::Frame(std::data(items), std::size(items), x, y, z, r).encode(options));
    }

    template <class Range, class I, class X, class Y, class Z, class R>
    std::vector<std::uint32_t> put_frame3_with_ids(const Range &items, I id, X x, Y y, Z z, R r,
                                                   const FrameOptions &options = {}) {
        const auto ids = detail::id_column(items, id);
        const diskconn_column raw = detail::encode(ids);
        return put_frame(detail::Frame(std::data(items), std::size(items), x, y, z, r).encode(options, raw));
    }
};

}  // namespace detail

/// Labels the rows of a frame from 0, in order of first appearance, and keeps nothing.
inline std::vector<std::uint32_t> cluster(const diskconn_frame &frame, const Options &options = {}) {
    const diskconn_options raw = detail::encode(options);
    std::vector<std::uint32_t> out(frame.count);
    detail::check(diskconn_cluster(&raw, &frame, out.data(), nullptr));
    return out;
}

/// The same for the items of a contiguous range. x, y and r are as for Index::put_frame.
template <class Range, class X, class Y, class R>
std::vector<std::uint32_t> cluster(const Range &items, X x, Y y, R r, const Options &options = {},
                                   Kind kind = Kind::disk) {
    return diskconn::cluster(detail::Frame(std::data(items), std::size(items), x, y, r).encode({kind}), options);
}

/// The same in a volume, which the options must ask for.
template <class Range, class X, class Y, class Z, class R>
std::vector<std::uint32_t> cluster3(const Range &items, X x, Y y, Z z, R r, const Options &options,
                                    Kind kind = Kind::ball) {
    return diskconn::cluster(detail::Frame(std::data(items), std::size(items), x, y, z, r).encode({kind}), options);
}

}  // namespace diskconn

#endif
