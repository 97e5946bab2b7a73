// The values that every structure takes and gives.
#ifndef DISKCONN_TYPES_HPP
#define DISKCONN_TYPES_HPP

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "../diskconn.h"

namespace diskconn {

/// The version of the library that is loaded, such as "1.2.3".
inline const char *version() noexcept { return diskconn_version(); }

/// The same as one number, to compare with DISKCONN_VERSION_NUMBER.
inline std::uint32_t version_number() noexcept { return diskconn_version_number(); }

/// A refused call. what() is the library's message.
class Error : public std::runtime_error {
public:
    Error(diskconn_status status, const std::string &message) : std::runtime_error(message), status_(status) {}

    /// Such as DISKCONN_UNKNOWN_ID.
    diskconn_status status() const noexcept { return status_; }
    /// Such as "UNKNOWN_ID".
    const char *status_name() const noexcept { return diskconn_status_name(status_); }

private:
    diskconn_status status_;
};

using Id = std::uint64_t;
using Arc = diskconn_arc;

/// A periodic box. A zeroed one is open space.
struct Box : diskconn_box {
    /// Space repeats along (period_x, 0) and (tilt_xy, period_y). A period of 0 leaves that axis open.
    static constexpr Box plane(double period_x, double period_y, double tilt_xy = 0, double origin_x = 0,
                               double origin_y = 0) {
        return {{period_x, period_y, 0, tilt_xy, 0, 0, origin_x, origin_y, 0}};
    }

    /// LAMMPS's six numbers: space repeats along (lx, 0, 0), (xy, ly, 0) and (xz, yz, lz). The origin is 0.
    static constexpr Box volume(double lx, double ly, double lz, double xy = 0, double xz = 0, double yz = 0) {
        return {{lx, ly, lz, xy, xz, yz, 0, 0, 0}};
    }
};

/// A volume takes the calls whose names have a 3. On the globe, x is longitude and y latitude, in degrees.
enum class Space : std::uint32_t { plane = DISKCONN_PLANE, volume = DISKCONN_VOLUME, globe = DISKCONN_GLOBE };

/// The settings of diskconn_options. Fields are only ever added at the end.
struct Options {
    std::uint32_t threads = 0;
    std::uint64_t seed = 0;
    std::uint64_t memory_limit = 0;
    double period_x = 0;
    double period_y = 0;
    double gap = 0;
    bool track_components = false;
    /// In place of the two periods.
    std::optional<Box> box = std::nullopt;
    Space space = Space::plane;
    /// Both 0: WGS 84, in metres. A radius alone: a sphere.
    double globe_radius = 0;
    double globe_flattening = 0;
};

enum class Kind : std::uint32_t { disk = DISKCONN_DISK, square = DISKCONN_SQUARE, ball = disk, cube = square };

struct Shape : diskconn_shape {
    static constexpr Shape disk(double x, double y, double r) { return {{x, y, r, DISKCONN_DISK}}; }
    /// r is half the side.
    static constexpr Shape square(double x, double y, double r) { return {{x, y, r, DISKCONN_SQUARE}}; }
    /// For Index::spanning alone: all points with this x. In a tilted box it leans with the box.
    static constexpr Shape wall_x(double x) { return {{x, 0, 0, DISKCONN_WALL_X}}; }
    /// For Index::spanning alone: all points with this y.
    static constexpr Shape wall_y(double y) { return {{0, y, 0, DISKCONN_WALL_Y}}; }
};

/// One step of a batch.
struct Update : diskconn_update {
    /// The id must be absent.
    static constexpr Update insert(Id id, const Shape &shape) {
        return {{id, shape.x, shape.y, shape.r, shape.kind, DISKCONN_INSERT}};
    }
    /// The id must be present.
    static constexpr Update replace(Id id, const Shape &shape) {
        return {{id, shape.x, shape.y, shape.r, shape.kind, DISKCONN_REPLACE}};
    }
    /// The id must be present.
    static constexpr Update remove(Id id) { return {{id, 0, 0, 0, DISKCONN_DISK, DISKCONN_REMOVE}}; }
};

/// The Shape of a volume.
struct Shape3 : diskconn_shape3 {
    static constexpr Shape3 ball(double x, double y, double z, double r) { return {{x, y, z, r, DISKCONN_DISK}}; }
    /// r is half the side.
    static constexpr Shape3 cube(double x, double y, double z, double r) { return {{x, y, z, r, DISKCONN_SQUARE}}; }
    /// For Index::spanning3 alone, as are the other walls.
    static constexpr Shape3 wall_x(double x) { return {{x, 0, 0, 0, DISKCONN_WALL_X}}; }
    static constexpr Shape3 wall_y(double y) { return {{0, y, 0, 0, DISKCONN_WALL_Y}}; }
    static constexpr Shape3 wall_z(double z) { return {{0, 0, z, 0, DISKCONN_WALL_Z}}; }
};

/// The Update of a volume.
struct Update3 : diskconn_update3 {
    static constexpr Update3 insert(Id id, const Shape3 &shape) {
        return {{id, shape.x, shape.y, shape.z, shape.r, shape.kind, DISKCONN_INSERT}};
    }
    static constexpr Update3 replace(Id id, const Shape3 &shape) {
        return {{id, shape.x, shape.y, shape.z, shape.r, shape.kind, DISKCONN_REPLACE}};
    }
    static constexpr Update3 remove(Id id) { return {{id, 0, 0, 0, 0, DISKCONN_DISK, DISKCONN_REMOVE}}; }
};

// Arrays of these go to the library as arrays of the C structs.
static_assert(sizeof(Shape) == sizeof(diskconn_shape) && sizeof(Update) == sizeof(diskconn_update));
static_assert(sizeof(Shape3) == sizeof(diskconn_shape3) && sizeof(Update3) == sizeof(diskconn_update3));

/// An array argument: a vector, an array, a span, a braced list, or {pointer, count}. It owns nothing.
template <class T>
class View {
public:
    constexpr View(const T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    constexpr View(std::initializer_list<T> items) noexcept : View(items.begin(), items.size()) {}
    template <class Range, class Item = std::remove_pointer_t<decltype(std::data(std::declval<const Range &>()))>,
              class = std::enable_if_t<std::is_same_v<std::remove_const_t<Item>, T>>>
    constexpr View(const Range &items) : View(std::data(items), std::size(items)) {}

    constexpr const T *data() const noexcept { return data_; }
    constexpr std::size_t size() const noexcept { return size_; }

private:
    const T *data_;
    std::size_t size_;
};

}  // namespace diskconn

#endif
