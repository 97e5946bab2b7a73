// What tracking and a periodic box cost, and what a second thread gains. An index with the option and
// a plain one take turns at the same batches, so that the machine's noise falls on both.
#include "tables.hpp"

namespace {

constexpr size_t TURNS = 20;
// Two equal runs differ by about this much.
constexpr double NOISE = 1.05;

// `limit` is the most that the option's time may be, over the plain time.
bool run_pair(Workload workload, const Mode &mode, double limit) {
    Script script(std::move(workload));
    size_t batches = script.w.ends.size(), turns = std::min(batches, TURNS);
    std::vector<double> ratios;
    double best[2] = {INFINITY, INFINITY};
    bool right = true;
    for (Repeats repeats(batches == 1 ? 7 : 3);;) {
        trim();
        Diskconn engines[2] = {Diskconn(), Diskconn(mode)};
        Run runs[2] = {script.load(engines[0]), script.load(engines[1])};
        for (size_t turn = 1; turn <= turns; ++turn)
            for (size_t i : {0, 1}) {
                size_t side = (i + turn + repeats.done) % 2;
                script.advance(engines[side], runs[side], batches * turn / turns);
            }
        if (repeats.done == 0) right = script.is_right(engines[1], runs[1]);
        right &= mode.period > 0 || runs[0].answers == runs[1].answers;
        ratios.push_back(runs[1].seconds / runs[0].seconds);
        for (size_t side : {0, 1}) best[side] = std::min(best[side], runs[side].per_batch());
        if (!repeats.again_after(runs[0].seconds)) break;
    }
    std::sort(ratios.begin(), ratios.end());
    double median = ratios[ratios.size() / 2];
    std::printf("%11.2f %11.2f %12.2f %8.3g", best[0] * 1e6, best[1] * 1e6, median, limit);
    return verdict(right, median <= limit, "slow");
}

}  // namespace

Table options_table(const Settings &settings) {
    size_t n = settings.n;
    auto load = [=] { return build(equal(n, CRITICAL_DISKS)); };
    auto all = [=] { return wander(equal(n, CRITICAL_DISKS), {n}, 8, 0.1); };
    auto percent = [=] { return wander(equal(n, CRITICAL_DISKS), {n / 100}, 100, 1); };
    auto few = [=] { return wander(equal(n, CRITICAL_DISKS), {10}, 10000, 1); };
    Mode tracked, periodic, threaded;
    tracked.tracks = true, periodic.period = side_of(n, CRITICAL_DISKS), threaded.threads = 2;
    return {"options",
            format("%11s %11s %12s %8s", "plain us", "option us", "median ratio", "at most"),
            {
                {"tracked-step-1%", [=] { return run_pair(percent(), tracked, 2); }},
                {"tracked-step-all", [=] { return run_pair(all(), tracked, 2); }},
                {"periodic-step-1%", [=] { return run_pair(percent(), periodic, 1.25); }},
                {"periodic-step-all", [=] { return run_pair(all(), periodic, 1.25); }},
                {"threads-build", [=] { return run_pair(load(), threaded, 1 / 1.6); }},
                {"threads-step-all", [=] { return run_pair(all(), threaded, 1 / 1.6); }},
                {"threads-small", [=] { return run_pair(few(), threaded, NOISE); }},
            }};
}
