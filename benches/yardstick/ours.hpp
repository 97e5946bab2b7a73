// diskconn as an engine, through its C API.
#pragma once
#include <stdexcept>

#include "engine.hpp"

inline void check(diskconn_status status) {
    if (status != DISKCONN_OK) throw std::runtime_error(diskconn_last_error());
}

struct Mode {
    uint32_t threads = 1;
    bool tracks = false;       // and takes the events after each batch
    bool polls_sizes = false;  // the largest component, and that of the batch's last shape
    double period = 0;
    uint64_t memory_limit = 0;
};

class Diskconn : public Engine {
    diskconn_index *index = nullptr;
    std::vector<diskconn_event> events;

    void take_events() {
        size_t count;
        diskconn_status status = diskconn_index_poll_events(index, events.data(), events.size(), &count);
        if (status != DISKCONN_BUFFER_TOO_SMALL) return check(status);
        events.resize(2 * count);
        check(diskconn_index_poll_events(index, events.data(), events.size(), &count));
    }

public:
    const Mode mode;

    explicit Diskconn(const Mode &mode = {}) : mode(mode) {
        diskconn_options options{};
        options.struct_size = sizeof options, options.threads = mode.threads, options.memory_limit = mode.memory_limit;
        options.track_components = mode.tracks, options.period_x = options.period_y = mode.period;
        check(diskconn_index_new(&options, &index));
    }
    Diskconn(const Diskconn &) = delete;
    ~Diskconn() override { diskconn_index_free(index); }

    void apply(const Update *updates, size_t count) override {
        check(diskconn_index_apply(index, updates, count));
        if (mode.tracks) take_events();
        if (mode.polls_sizes) largest(), size(updates[count - 1].op == DISKCONN_REMOVE ? 0 : updates[count - 1].id);
    }
    size_t component_count() override {
        size_t count;
        return check(diskconn_index_component_count(index, &count)), count;
    }
    bool connected(uint64_t a, uint64_t b) override {
        bool answer;
        return check(diskconn_index_connected(index, a, b, &answer)), answer;
    }
    size_t size(uint64_t id) {
        size_t count;
        return check(diskconn_index_component_size(index, id, &count)), count;
    }
    size_t largest() {
        bool found;
        diskconn_component component;
        return check(diskconn_index_largest(index, &found, &component)), found ? component.size : 0;
    }
    size_t memory_used() {
        size_t bytes;
        return check(diskconn_index_memory_used(index, &bytes)), bytes;
    }
    Labels labels(const std::vector<uint64_t> &ids) {
        Labels out(ids.size());
        return check(diskconn_index_labels(index, ids.data(), ids.size(), out.data())), out;
    }
};
