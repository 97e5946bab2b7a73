/* Assertions for the C and C++ tests. Unlike assert, they stay on in every build. */
#ifndef TESTS_EXPECT_H
#define TESTS_EXPECT_H

#include <diskconn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void expect_at(bool holds, const char *text, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: expected %s (last error: %s)\n", file, line, text, diskconn_last_error());
        exit(1);
    }
}

#define EXPECT(condition) expect_at(condition, #condition, __FILE__, __LINE__)
#define OK(call) EXPECT((call) == DISKCONN_OK)
/* The call fails with DISKCONN_<status>, and its message holds the words. */
#define FAILS(status, words, call) EXPECT((call) == DISKCONN_##status && strstr(diskconn_last_error(), words))
#define COUNT(array) (sizeof(array) / sizeof *(array))

#endif
