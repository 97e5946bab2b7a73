// diskconn as a simulator calls it at each step.
#pragma once
#include "../ours.hpp"
#include "scenes.hpp"

namespace frames {

enum Way {
    FRAME,    // every row goes in, and every label comes out
    TRACKED,  // the same with lasting ids, and the events are taken
    ONCE,     // the same with nothing kept from the last frame
    CHANGES,  // only the changed rows go in, and the component count comes out
};

class Ours {
    Way way;
    diskconn_options options{};
    diskconn_index *index = nullptr;
    std::vector<diskconn_event> events;
    Updates updates;

    static const uint64_t *ids(const Scene &s) { return s.ids.empty() ? nullptr : s.ids.data(); }

    void take_events() {
        size_t count;
        diskconn_status status;
        while ((status = diskconn_index_poll_events(index, events.data(), events.size(), &count)) == DISKCONN_BUFFER_TOO_SMALL)
            events.resize(2 * count);
        check(status);
    }

public:
    Ours(const Scene &s, Way way, uint32_t threads) : way(way) {
        options.struct_size = sizeof options, options.threads = threads, options.track_components = way == TRACKED;
        options.gap = s.link, options.period_x = options.period_y = s.period;
        check(diskconn_index_new(&options, &index));
    }
    Ours(const Ours &) = delete;
    ~Ours() { diskconn_index_free(index); }

    void label(const Scene &s, Labels &out) {
        diskconn_frame frame{};
        frame.struct_size = sizeof frame, frame.count = out.size();
        frame.id = {ids(s), sizeof(uint64_t), DISKCONN_U64};
        frame.x = {&s.points[0][0], sizeof(Point), DISKCONN_F64};
        frame.y = {&s.points[0][1], sizeof(Point), DISKCONN_F64};
        check(way == ONCE ? diskconn_cluster(&options, &frame, out.data(), nullptr) : diskconn_index_put_frame(index, &frame, out.data()));
        if (way == TRACKED) take_events();
    }

    // Off the clock: the batch that `apply` will send.
    void gather(const Scene &s, const std::vector<size_t> &changed) {
        updates.clear();
        for (size_t row : changed) {
            uint64_t id = s.ids.empty() ? row : s.ids[row];
            Update update{id, s.points[row][0], s.points[row][1], 0, DISKCONN_DISK, DISKCONN_REPLACE};
            if (s.turnover) updates.push_back({id - s.points.size(), 0, 0, 0, DISKCONN_DISK, DISKCONN_REMOVE});
            updates.push_back(s.turnover ? with_op(update, DISKCONN_INSERT) : update);
        }
    }

    // Returns the component count.
    size_t apply() {
        size_t count;
        check(diskconn_index_apply(index, updates.data(), updates.size()));
        check(diskconn_index_component_count(index, &count));
        return count;
    }

    void read_labels(const Scene &s, Labels &out) const { check(diskconn_index_labels(index, ids(s), out.size(), out.data())); }
};

}  // namespace frames
