// What the C++ tests add to expect.h.
#ifndef TESTS_EXPECT_HPP
#define TESTS_EXPECT_HPP

#include <algorithm>
#include <diskconn.hpp>

#include "expect.h"

using Ids = std::vector<diskconn::Id>;

inline Ids sorted(Ids ids) {
    std::sort(ids.begin(), ids.end());
    return ids;
}

template <class Call>
bool throws(diskconn_status status, const char *words, Call call) {
    try {
        call();
    } catch (const diskconn::Error &error) {
        return error.status() == status && strstr(error.what(), words);
    }
    return false;
}

template <class T>
constexpr bool only_moves = std::is_nothrow_move_constructible_v<T> && std::is_nothrow_move_assignable_v<T> &&
                            !std::is_copy_constructible_v<T> && !std::is_copy_assignable_v<T>;

// The call throws DISKCONN_<status>, and its message holds the words.
#define THROWS(status, words, ...) EXPECT(throws(DISKCONN_##status, words, [&] { __VA_ARGS__; }))

#endif
