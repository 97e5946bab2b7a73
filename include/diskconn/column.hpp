// One field of a caller's array of structs, as the pointer and stride that the C API takes.
#ifndef DISKCONN_COLUMN_HPP
#define DISKCONN_COLUMN_HPP

#include <functional>
#include <vector>

#include "types.hpp"

namespace diskconn {
namespace detail {

/// Points into the items where the field is a T inside each of them, and otherwise holds converted copies.
template <class T>
class Column {
public:
    template <class Item, class Field>
    Column(const Item *items, std::size_t count, Field field) {
        if constexpr (std::is_arithmetic_v<Field>) {
            copies_.push_back(convert(field, 0));
            start = copies_.data();
        } else if (count > 0 && !borrow(items, count, field)) {
            copies_.reserve(count);
            for (std::size_t i = 0; i < count; i++) copies_.push_back(convert(std::invoke(field, items[i]), i));
            start = copies_.data();
            stride = sizeof(T);
        }
    }
    Column(const Column &) = delete;
    Column &operator=(const Column &) = delete;

    const T *start = nullptr;
    std::size_t stride = 0;

private:
    template <class Item, class Field>
    bool borrow([[maybe_unused]] const Item *items, [[maybe_unused]] std::size_t count,
                [[maybe_unused]] Field &field) {
        if constexpr (std::is_same_v<std::invoke_result_t<Field &, const Item &>, const T &>) {
            const auto address = [&](std::size_t i) {
                return reinterpret_cast<std::uintptr_t>(&std::invoke(field, items[i]));
            };
            // A function may return a reference to anywhere. For a plain field the compiler drops this loop.
            for (std::size_t i = 1; i < count; i++) {
                if (address(i) != address(0) + i * sizeof(Item)) return false;
            }
            start = &std::invoke(field, items[0]);
            stride = sizeof(Item);
        }
        return start != nullptr;
    }

    template <class Number>
    static T convert(Number number, [[maybe_unused]] std::size_t position) {
        static_assert(!std::is_integral_v<T> || !std::is_floating_point_v<Number>, "an id must be an integer");
        if constexpr (std::is_integral_v<T> && std::is_signed_v<Number>) {
            if (number < 0) {
                throw Error(DISKCONN_INVALID_ARGUMENT, "position " + std::to_string(position) + ": the id is negative");
            }
        }
        return static_cast<T>(number);
    }

    std::vector<T> copies_;
};

template <class Item, class Field>
auto sample(const Item &item, Field field) {
    if constexpr (std::is_arithmetic_v<Field>) {
        return field;
    } else {
        return std::invoke(field, item);
    }
}

template <class Item, class Field>
using ValueOf = decltype(sample(std::declval<const Item &>(), std::declval<Field>()));

/// A frame's column of lengths, in the field's own type if a frame takes that.
template <class Item, class Field, class T = ValueOf<Item, Field>>
using LengthColumn = Column<std::conditional_t<std::is_same_v<T, float>, float, double>>;

/// Likewise for ids.
template <class Item, class Field, class T = ValueOf<Item, Field>>
using IdColumn = Column<std::conditional_t<std::is_integral_v<T> && (sizeof(T) == 4 || sizeof(T) == 8), T, Id>>;

template <class Range, class Field>
auto id_column(const Range &items, Field id) {
    static_assert(!std::is_arithmetic_v<Field>, "each item needs an id of its own");
    return IdColumn<decltype(*std::data(items)), Field>(std::data(items), std::size(items), id);
}

template <class T>
diskconn_column encode(const Column<T> &column) {
    constexpr bool wide = sizeof(T) == 8;
    const std::uint32_t type = std::is_floating_point_v<T> ? (wide ? DISKCONN_F64 : DISKCONN_F32)
                               : std::is_signed_v<T>       ? (wide ? DISKCONN_I64 : DISKCONN_I32)
                                                           : (wide ? DISKCONN_U64 : DISKCONN_U32);
    return {column.start, column.stride, type};
}

}  // namespace detail

}  // namespace diskconn

#endif
