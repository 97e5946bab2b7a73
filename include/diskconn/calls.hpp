// The C API's conventions, each handled once: statuses, out-parameters, lists and handles.
#ifndef DISKCONN_CALLS_HPP
#define DISKCONN_CALLS_HPP

#include <memory>
#include <optional>
#include <vector>

#include "types.hpp"

namespace diskconn {
namespace detail {

inline void check(diskconn_status status) {
    if (status != DISKCONN_OK) throw Error(status, diskconn_last_error());
}

/// For a call that ends in (out).
template <class T, class Call, class... Args>
T value(Call call, Args... args) {
    T out{};
    check(call(args..., &out));
    return out;
}

/// For a call that ends in (found, out).
template <class T, class Call, class... Args>
std::optional<T> maybe(Call call, Args... args) {
    bool found = false;
    T out{};
    check(call(args..., &found, &out));
    return found ? std::optional<T>(out) : std::nullopt;
}

/// For a call that ends in (ids, count, out).
template <class T, class Call, class Handle>
std::vector<T> each(Call call, Handle handle, View<Id> ids) {
    std::vector<T> out(ids.size());
    check(call(handle, ids.data(), ids.size(), out.data()));
    return out;
}

/// The room first offered for a list of unknown length. A longer list costs a second call.
inline constexpr std::size_t short_list = 64;

/// For a call that ends in (out, capacity, count).
template <class T, class Call, class... Args>
std::vector<T> list(std::size_t expected, Call call, Args... args) {
    std::vector<T> out(expected);
    for (;;) {
        std::size_t count = 0;
        const diskconn_status status = call(args..., out.data(), out.size(), &count);
        if (status != DISKCONN_BUFFER_TOO_SMALL) {
            check(status);
            out.resize(count);
            return out;
        }
        // Another thread may lengthen the list meanwhile.
        out = std::vector<T>(count + count / 8);
    }
}

/// The result points into `options`.
inline diskconn_options encode(const Options &options) {
    diskconn_options raw{};
    raw.struct_size = sizeof raw;
    raw.threads = options.threads;
    raw.seed = options.seed;
    raw.memory_limit = options.memory_limit;
    raw.period_x = options.period_x;
    raw.period_y = options.period_y;
    raw.gap = options.gap;
    raw.track_components = options.track_components;
    raw.box = options.box ? &*options.box : nullptr;
    raw.space = static_cast<std::uint32_t>(options.space);
    raw.globe_radius = options.globe_radius;
    raw.globe_flattening = options.globe_flattening;
    return raw;
}

/// For a call that takes (options, ..., out).
template <class T, class Call, class... Args>
T *create(Call call, const Options &options, Args... args) {
    const diskconn_options raw = encode(options);
    return value<T *>(call, &raw, args...);
}

struct Free {
    void operator()(diskconn_arc_set *set) const noexcept { diskconn_arc_set_free(set); }
    void operator()(diskconn_cover *cover) const noexcept { diskconn_cover_free(cover); }
    void operator()(diskconn_dbscan *dbscan) const noexcept { diskconn_dbscan_free(dbscan); }
    void operator()(diskconn_envelope *envelope) const noexcept { diskconn_envelope_free(envelope); }
    void operator()(diskconn_index *index) const noexcept { diskconn_index_free(index); }
    void operator()(diskconn_reveal *reveal) const noexcept { diskconn_reveal_free(reveal); }
};

template <class T>
class Owner {
public:
    /// The C handle, which stays owned by this object.
    T *handle() noexcept { return handle_.get(); }
    const T *handle() const noexcept { return handle_.get(); }

protected:
    explicit Owner(T *owned) noexcept : handle_(owned) {}

private:
    std::unique_ptr<T, Free> handle_;
};

}  // namespace detail

}  // namespace diskconn

#endif
