// Hostile scenes at a tenth of the size and in full: how the cost of a build and of a batch grows.
// Means are processor time, which other programs disturb less than the clock.
#include <ctime>

#include "crowds.hpp"
#include "tables.hpp"

namespace {

constexpr double PATIENCE = 0.7;
// A linear cost grows tenfold, and a rim by the root of that. Cache misses add to both.
constexpr double MOST_GROWTH = 6;
// A scene that needs quadratic memory fails at this limit.
constexpr uint64_t MEMORY_LIMIT = uint64_t(4) << 30;
// The inverse of the golden multiplier: these ids are consecutive after Fibonacci hashing.
constexpr uint64_t GOLDEN_INVERSE = 0xf1de83e19937733d;

enum Extra { PLAIN, SIZES, TRACKED };

struct Stress {
    std::string name;
    std::function<Workload(size_t)> make;
    Extra extra = PLAIN;
    uint64_t id_stride = 1;
    size_t learning = 0;  // batches that count as slowest, but not in the mean
};

std::vector<Stress> stresses() {
    auto critical = [](size_t n) { return wander(equal(n, CRITICAL_DISKS), {1}, EDITS, 1); };
    auto cut_chain = [](size_t n) { return blink(chain(n), EDITS); };
    auto hub_drift = [](size_t n) { return hub(n, false); };
    auto hub_count = [](size_t n) {
        Workload w = hub(n, true);
        return w.polls_count = true, w;
    };
    return {
        {"baseline", critical},
        {"ring", ring},
        {"crowd-unequal", [](size_t n) { return near_miss(n, DISKCONN_DISK); }},
        {"crowd-squares", [](size_t n) { return near_miss(n, DISKCONN_SQUARE); }},
        {"crowd-siege", siege},
        {"crowd-bridge", bridge},
        {"crowd-copies", [](size_t n) { return copies(n, 0.5); }},
        {"crowd-one-point", [](size_t n) { return copies(n, 0); }},
        {"crowd-piles", piles},
        {"crowd-carpet", carpet},
        {"crowd-thick", thick_carpet},
        {"crowd-last-bridge", [](size_t n) { return last_bridge(n, 1); }},
        {"crowd-bridges", [](size_t n) { return last_bridge(n, n / 100); }},
        {"crowd-besieged", besieged_crowd},
        // A crowd learns each spot over its first visits, at the cost of a few scans in all.
        {"crowd-2-sieges", [](size_t n) { return many_sieges(n, 2); }, PLAIN, 1, 2 * 32},
        {"crowd-24-sieges", [](size_t n) { return many_sieges(n, 24); }, PLAIN, 1, 24 * 32},
        {"nested-20", [](size_t n) { return nested(n, 20); }},
        {"nested-600", [](size_t n) { return nested(n, 600); }},
        {"nested-few", nested_few},
        {"classes-apart", classes},
        {"classes-over", shadowed},
        {"huge-pile-30", [](size_t n) { return huge_pile(n, 30); }},
        {"huge-pile-300", [](size_t n) { return crowded(huge_pile(n, 300)); }},
        {"huge-under-30", [](size_t n) { return under_pile(n, 30); }},
        {"huge-under-300", [](size_t n) { return crowded(under_pile(n, 300)); }},
        {"huge-many", many_large},
        {"huge-many-under", under_many},
        {"huge-count", hub_count},
        {"huge-border", over_border},
        {"huge-outlier", outlier},
        {"huge-grow", heavy_growth},
        {"huge-visitors", visitors},
        {"border-disks", [](size_t n) { return lattice(n, DISKCONN_DISK); }},
        {"border-squares", [](size_t n) { return lattice(n, DISKCONN_SQUARE); }},
        {"place-far", far_away},
        {"place-strays", strays},
        {"place-points", points},
        {"ids-high-bits", critical, PLAIN, uint64_t(1) << 40},
        {"ids-golden", critical, PLAIN, GOLDEN_INVERSE},
        {"sizes-critical", critical, SIZES},
        {"sizes-chain", cut_chain, SIZES},
        {"sizes-hub", hub_drift, SIZES},
        {"sizes-many", many_large, SIZES},
        {"events-critical", critical, TRACKED},
        {"events-chain", cut_chain, TRACKED},
        {"events-crowd", crowd, TRACKED},
        {"events-hub", hub_drift, TRACKED},
        {"events-dense", dense_blink, TRACKED},
        {"events-border", over_border, TRACKED},
        {"events-relay", relay, TRACKED},
        {"events-outlier", outlier, TRACKED},
        {"events-mixed", [](size_t n) { return blink(mixed(n), EDITS); }, TRACKED},
    };
}

struct Outcome {
    Run run;
    double load, batch, bytes;  // seconds for each shape and each batch; bytes for each shape
    bool right;
};

// The thread's clock, since that of a process under a time limit moves only in whole ticks.
double processor_seconds() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

Outcome play_at(const Stress &stress, size_t n, uint32_t threads) {
    Script script(stress.make(n), stress.id_stride);
    // A history that is not steady only inserts.
    double shapes = script.w.start.size(), arrivals = script.w.steady ? 0 : script.w.updates.size();
    Diskconn engine({threads, stress.extra == TRACKED, stress.extra == SIZES, 0, MEMORY_LIMIT});
    double began = processor_seconds();
    Run run = script.load(engine);
    double loaded = processor_seconds();
    script.advance(engine, run, stress.learning, INFINITY);
    double learnt = processor_seconds();
    script.advance(engine, run, script.w.ends.size(), PATIENCE);
    double batch = (processor_seconds() - learnt) / (run.times.size() - stress.learning);
    return {run, (loaded - began) / shapes, batch, engine.memory_used() / (shapes + arrivals), script.is_right(engine, run)};
}

bool run_stress(const Stress &stress, const Settings &settings) {
    size_t n = std::max<size_t>(settings.n, 20000);
    Outcome small = play_at(stress, n / 10, settings.threads);
    std::printf("%10.0f %11.2f", small.load * 1e9, small.batch * 1e6), std::fflush(stdout);
    Outcome large = play_at(stress, n, settings.threads);
    double growth = large.batch / small.batch, load_growth = large.load / small.load;
    std::printf(" %10.0f %11.2f %10.1f %10.0f %6.0f %7.1f", large.load * 1e9, large.batch * 1e6,
                large.run.quantile(0.999) * 1e6, large.run.quantile(1) * 1e6, large.bytes, growth);
    return verdict(small.right && large.right, std::max(growth, load_growth) <= MOST_GROWTH, "grows");
}

}  // namespace

Table stress_table(const Settings &settings) {
    Table table{"stress",
                format("%10s %11s %10s %11s %10s %10s %6s %7s", "n/10: ns", "us/batch", "n: ns", "us/batch", "99.9% us", "slowest us",
                       "B/each", "growth"),
                {},
                true};
    table.header += "  (ns: to load one shape)";
    for (auto &stress : stresses()) table.lines.push_back({stress.name, [=] { return run_stress(stress, settings); }});
    return table;
}
