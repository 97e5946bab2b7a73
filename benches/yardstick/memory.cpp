// Bytes in use for each shape, by the index's own count, beside those of a scene with no history or crowd.
// And the bytes that are resident, beside that count. Frames are set beside their budgets.
#include <fstream>

#include "hostile.hpp"
#include "tables.hpp"

namespace {

double bytes_when_fresh(const Updates &scene) {
    Diskconn fresh;
    fresh.apply(scene.data(), scene.size()), fresh.component_count();
    return double(fresh.memory_used()) / scene.size();
}

bool report(bool right, double bytes, double usual, double limit) {
    std::printf("%8.1f %8.1f %7.2f %8g", bytes, usual, bytes / usual, limit);
    return verdict(right, bytes <= limit * usual, "large");
}

// Bytes for each shape after a workload.
std::pair<double, bool> bytes_after(Workload workload) {
    Script script(std::move(workload));
    Diskconn engine;
    Run run = script.play(engine, INFINITY);
    double bytes = double(engine.memory_used()) / script.w.start.size();
    return {bytes, script.is_right(engine, run)};
}

bool run_piles() {
    constexpr size_t n = 12 * 15000;
    auto [bytes, right] = bytes_after(piles(n));
    auto [usual, usual_right] = bytes_after(wander(equal(n, CRITICAL_DISKS), {1}, EDITS, 1));
    return report(right && usual_right, bytes, usual, 1);
}

bool run_visitors(size_t n) {
    Workload visited = visitors(n), plain{visited.start};
    // Visitors of the usual size, since any two more ids make the arrays grow.
    for (auto u : visited.updates) u.r = 0.5, plain.single(u, u.op);
    auto [bytes, right] = bytes_after(visited);
    auto [usual, usual_right] = bytes_after(plain);
    return report(right && usual_right, bytes, usual, 1.1);
}

bool matches_reference(Diskconn &engine, const Updates &scene) {
    std::vector<uint64_t> ids(scene.size());
    std::iota(ids.begin(), ids.end(), 0);
    return engine.labels(ids) == reference_labels({scene}, 0);
}

bool run_resident(size_t n) {
    Updates scene = equal(n, CRITICAL_DISKS);
    // The first load also brings in the library's code.
    bytes_when_fresh(scene);
    double before = resident_bytes();
    Diskconn engine;
    engine.apply(scene.data(), n), engine.component_count();
    double resident = (resident_bytes() - before) / n;
    return report(matches_reference(engine, scene), resident, double(engine.memory_used()) / n, 1.125);
}

// The scene's own array as a frame.
diskconn_frame frame_of(const Updates &scene) {
    auto column = [](const void *first, uint32_t type) { return diskconn_column{first, sizeof(Update), type}; };
    diskconn_frame frame{};
    frame.struct_size = sizeof frame, frame.count = scene.size(), frame.id = column(&scene[0].id, DISKCONN_U64);
    frame.x = column(&scene[0].x, DISKCONN_F64), frame.y = column(&scene[0].y, DISKCONN_F64), frame.r = column(&scene[0].r, DISKCONN_F64);
    return frame;
}

// The most after any of 200 frames of small motion, under 64-bit ids.
bool run_frames(size_t n) {
    Updates scene = equal(n, CRITICAL_DISKS);
    for (auto &u : scene) u.id = (u.id + 1) * 0x9e3779b97f4a7c15;
    Labels labels(n);
    diskconn_frame frame = frame_of(scene);
    diskconn_index *index;
    check(diskconn_index_new(nullptr, &index));
    size_t most = 0;
    for (size_t step = 0, bytes; step < 200; ++step) {
        for (auto &u : scene) u.x += uniform(-0.02, 0.02), u.y += uniform(-0.02, 0.02);
        check(diskconn_index_put_frame(index, &frame, labels.data())), check(diskconn_index_memory_used(index, &bytes));
        most = std::max(most, bytes);
    }
    diskconn_index_free(index);
    for (size_t row = 0; row < n; ++row) scene[row].id = row;
    return report(labels == reference_labels({scene}, 0), double(most) / n, 110, 1);
}

// The most that is resident during one call, by Linux's high-water mark.
bool run_cluster(size_t n, double budget) {
    Updates scene = equal(n, CRITICAL_DISKS);
    Labels labels(n);
    diskconn_frame frame = frame_of(scene);
    double before = resident_bytes(), peak_kb = NAN;
    std::ofstream("/proc/self/clear_refs") << 5;
    check(diskconn_cluster(nullptr, &frame, labels.data(), nullptr));
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;)
        if (word == "VmHWM:") status >> peak_kb;
    return report(labels == reference_labels({scene}, 0), (peak_kb * 1024 - before) / n, budget, 1);
}

// A critical scene rolls along like a caterpillar track: in each update a shape from the back goes to the
// front, onto fresh ground. Batches are small, so none is a bulk load. Then it shrinks to a hundredth.
bool run_drift(size_t n, size_t updates) {
    constexpr size_t STAGES = 10;
    double side = side_of(n, CRITICAL_DISKS);
    auto shape = [&](size_t turn) { return disk(turn % n, side * turn / n, uniform(0, side), 0.5); };
    Updates scene, batch;
    while (scene.size() < n) scene.push_back(shape(scene.size()));
    Diskconn engine;
    engine.apply(scene.data(), n);
    auto send = [&](const Update &u, bool last) {
        batch.push_back(u);
        if (last || batch.size() >= n / 1000) engine.apply(batch.data(), batch.size()), engine.component_count(), batch.clear();
    };
    std::printf("the most B/each in each tenth of %zu updates:", updates);
    double peaks[2] = {0, 0};
    for (size_t stage = 0, turn = 0; stage < STAGES; ++stage) {
        double peak = 0;
        for (size_t end = updates * (stage + 1) / STAGES; turn < end; ++turn) {
            send(with_op(scene[turn % n] = shape(n + turn), DISKCONN_REPLACE), turn + 1 == end);
            if (batch.empty()) peak = std::max(peak, double(engine.memory_used()) / n);
        }
        std::printf(" %.0f", peak), std::fflush(stdout);
        peaks[2 * stage / STAGES] = std::max(peaks[2 * stage / STAGES], peak);
    }
    std::printf("\n%-18s", "  second half");
    bool flat = report(matches_reference(engine, scene), peaks[1], peaks[0], 1.1);
    for (size_t kept = n / 100; scene.size() > kept; scene.pop_back()) send(with_op(scene.back(), DISKCONN_REMOVE), scene.size() == kept + 1);
    for (auto &s : scene) s.op = DISKCONN_INSERT;
    std::printf("%-18s", "  shrunk to 1%");
    double bytes = double(engine.memory_used()) / scene.size();
    return report(matches_reference(engine, scene), bytes, bytes_when_fresh(scene), 4) && flat;
}

}  // namespace

Table memory_table(const Settings &settings) {
    return {"memory",
            format("%8s %8s %7s %8s", "B/each", "usual", "ratio", "at most"),
            {
                {"memory-piles", run_piles},
                {"memory-visitors", [=] { return run_visitors(std::min<size_t>(settings.n, 100000)); }},
                {"resident-33k", [] { return run_resident(33000); }},
                {"resident-100k", [] { return run_resident(100000); }},
                {"resident-350k", [] { return run_resident(350000); }},
                {"resident-n", [=] { return run_resident(settings.n); }},
                {"memory-frames", [=] { return run_frames(settings.n); }},
                {"peak-cluster", [=] { return run_cluster(settings.n, 60); }},
                {"peak-slabs", [] { return run_cluster(5000000, 25); }},
                {"memory-drift", [=] { return run_drift(settings.n, settings.updates ? settings.updates : 10 * settings.n); }},
            }};
}
