// The yardstick's tables. Each is a list of named lines that print themselves.
#pragma once
#include <cstdio>
#include <functional>

#include "play.hpp"

struct Settings {
    size_t n = 1000000, seed = 1;
    uint32_t threads = 1;
    size_t updates = 0;  // of the drifting scene; 0 means 10 n
    std::string data;    // the folder of real data, if any
};

struct Line {
    std::string name;
    std::function<bool()> print;  // the columns after the name; true if right and within the line's limit
};

struct Table {
    std::string name, header;
    std::vector<Line> lines;
    bool isolated = false;  // each line has a process of its own, which is stopped if it takes too long
};

Table speed_table(const Settings &settings);
Table frames_table(const Settings &settings);
Table stress_table(const Settings &settings);
Table options_table(const Settings &settings);
Table memory_table(const Settings &settings);
Table scale_table(const Settings &settings);

template <class... Values>
std::string format(const char *pattern, Values... values) {
    char text[256];
    return std::snprintf(text, sizeof text, pattern, values...), text;
}

// Ends a line with a word that says how it did.
inline bool verdict(bool right, bool within, const char *miss, const char *pass = "ok") {
    std::printf("  %s\n", !right ? "WRONG" : within ? pass : miss);
    return right && within;
}
