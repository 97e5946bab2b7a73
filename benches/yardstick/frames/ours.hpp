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
    diskconn_box box{};
    diskconn_index *index = nullptr;
    std::vector<diskconn_event> events;
    Updates updates;
    std::vector<diskconn_update3> updates3;

    static const uint64_t *ids(const Scene &s) { return s.ids.empty() ? nullptr : s.ids.data(); }

    void take_events() {
        size_t count;
        diskconn_status status;
        while ((status = diskconn_index_poll_events(index, events.data(), events.size(), &count)) == DISKCONN_BUFFER_TOO_SMALL)
            events.resize(2 * count);
        check(status);
    }

public:
    Ours(const Scene &s, Way way, uint32_t threads, bool on_wgs84 = false) : way(way) {
        options.struct_size = sizeof options, options.threads = threads, options.track_components = way == TRACKED;
        options.space = s.space, options.gap = s.link;
        box.period_x = box.period_y = s.period, box.period_z = s.space == VOLUME ? s.period : 0;
        if (s.period) options.box = &box;
        if (s.space == GLOBE && !on_wgs84) options.globe_radius = EARTH;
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
        if (s.space == VOLUME) frame.z = {&s.points[0][2], sizeof(Point), DISKCONN_F64};
        check(way == ONCE ? diskconn_cluster(&options, &frame, out.data(), nullptr) : diskconn_index_put_frame(index, &frame, out.data()));
        if (way == TRACKED) take_events();
    }

    // Off the clock: the batch that `apply` will send.
    void gather(const Scene &s, const std::vector<size_t> &changed) {
        updates.clear(), updates3.clear();
        auto add = [&](uint64_t id, const Point &p, uint32_t op) {
            if (s.space == VOLUME) updates3.push_back({id, p[0], p[1], p[2], 0, DISKCONN_DISK, op});
            else updates.push_back({id, p[0], p[1], 0, DISKCONN_DISK, op});
        };
        for (size_t row : changed) {
            uint64_t id = s.ids.empty() ? row : s.ids[row];
            if (s.turnover) add(id - s.points.size(), {}, DISKCONN_REMOVE);
            add(id, s.points[row], s.turnover ? DISKCONN_INSERT : DISKCONN_REPLACE);
        }
    }

    // Returns the component count.
    size_t apply() {
        size_t count;
        check(options.space == VOLUME ? diskconn_index_apply3(index, updates3.data(), updates3.size())
                                      : diskconn_index_apply(index, updates.data(), updates.size()));
        check(diskconn_index_component_count(index, &count));
        return count;
    }

    size_t memory_used() const {
        size_t bytes;
        check(diskconn_index_memory_used(index, &bytes));
        return bytes;
    }

    void read_labels(const Scene &s, Labels &out) const { check(diskconn_index_labels(index, ids(s), out.size(), out.data())); }
};

}  // namespace frames
