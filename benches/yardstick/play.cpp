#include "play.hpp"

#include <unistd.h>

#include <chrono>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "crowd_reference.hpp"

double now() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

void trim() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

double resident_bytes() {
    trim();
    double total = 0, resident = 0;
    return std::ifstream("/proc/self/statm") >> total >> resident ? resident * sysconf(_SC_PAGESIZE) : NAN;
}

double Run::quantile(double share) const {
    std::vector<float> sorted = times;
    auto at = sorted.begin() + size_t(std::ceil(share * sorted.size())) - 1;
    return std::nth_element(sorted.begin(), at, sorted.end()), *at;
}

Script::Script(Workload workload, uint64_t id_stride) : id_stride(id_stride), w(std::move(workload)) {
    Scene scene;
    for (auto &u : w.start) scene.set(u), u.id *= id_stride;
    size_t done = 0;
    for (size_t end : w.ends) {
        for (; done < end; ++done) scene.set(w.updates[done]), w.updates[done].id *= id_stride;
        uint64_t id = rng() % scene.shapes.size();
        while (!scene.has(id)) id /= 2;
        questions.push_back(id * id_stride);
    }
}

Run Script::load(Engine &engine) const {
    Run run;
    double began = now();
    if (!w.start.empty()) engine.apply(w.start.data(), w.start.size()), engine.component_count();
    run.load_seconds = now() - began;
    run.answers.reserve(w.ends.size()), run.times.reserve(w.ends.size());
    return run;
}

void Script::advance(Engine &engine, Run &run, size_t end, double patience) const {
    double began = now(), last = began;
    for (size_t b = run.times.size(); b < end && !(w.steady && b >= 4 && last - began > patience); ++b) {
        size_t from = b ? w.ends[b - 1] : 0;
        engine.apply(&w.updates[from], w.ends[b] - from);
        run.answers.push_back((w.polls_count ? 2 * engine.component_count() : 0) + engine.connected(0, questions[b]));
        double time = now();
        run.times.push_back(time - last), last = time;
    }
    run.seconds += last - began;
}

Run Script::play(Engine &engine, double patience) const {
    Run run = load(engine);
    return advance(engine, run, w.ends.size(), patience), run;
}

Scene Script::scene_after(size_t batches) const {
    // Undoes the stride: a shift for its factors of 2, and Newton's inverse modulo 2^64 for the rest.
    int shift = __builtin_ctzll(id_stride);
    uint64_t odd = id_stride >> shift, inverse = odd;
    for (int i = 0; i < 5; ++i) inverse *= 2 - odd * inverse;
    Scene scene;
    auto set = [&](Update u) { u.id = u.id * inverse >> shift, scene.set(u); };
    std::for_each(w.start.begin(), w.start.end(), set);
    std::for_each(w.updates.begin(), w.updates.begin() + w.ends[batches - 1], set);
    return scene;
}

bool Script::is_right(Diskconn &ours, const Run &run) const {
    for (size_t b = 0; b < std::min(w.known_counts.size(), run.answers.size()); ++b)
        if (run.answers[b] / 2 != w.known_counts[b]) return false;
    Scene scene = scene_after(run.answers.size());
    std::vector<uint64_t> ids;
    for (auto &s : scene.shapes)
        if (s.op != DISKCONN_REMOVE) ids.push_back(s.id * id_stride);
    if (w.crowded && ours.mode.period > 0) throw std::runtime_error("no reference takes crowds in a periodic box");
    Labels expected = w.crowded ? CrowdReference(scene).labels() : reference_labels(scene, ours.mode.period);
    std::vector<size_t> sizes(1 + *std::max_element(expected.begin(), expected.end()));
    for (auto label : expected) ++sizes[label];
    return ours.labels(ids) == expected && ours.component_count() == sizes.size() && ours.size(0) == sizes[0] &&
           ours.largest() == *std::max_element(sizes.begin(), sizes.end());
}
