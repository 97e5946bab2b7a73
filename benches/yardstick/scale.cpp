// A critical scene at n and at 10 n shapes: the cost for each shape of a build, and the cost of an edit.
#include "tables.hpp"

namespace {

struct Costs {
    double build = INFINITY, bytes = 0;
    Run edits;
    bool right = false;
};

Costs costs_at(size_t n, const Mode &mode) {
    // As many edits for each shape at both sizes, since the first edits after a load cost the most.
    Script script(wander(equal(n, CRITICAL_DISKS), {1}, n / 5, 1));
    Costs costs;
    for (int round = 0; round < 3; ++round) {
        trim();
        Diskconn engine(mode);
        Run run = script.load(engine);
        costs.build = std::min(costs.build, run.load_seconds / n), costs.bytes = double(engine.memory_used()) / n;
        if (round > 0) continue;
        script.advance(engine, run, script.w.ends.size());
        costs.right = script.is_right(engine, run), costs.edits = std::move(run);
    }
    return costs;
}

bool run_scale(size_t n, const Mode &mode) {
    std::printf("%11zu %11zu\n", n, 10 * n), std::fflush(stdout);
    Costs small = costs_at(n, mode), large = costs_at(10 * n, mode);
    auto row = [](const char *name, double a, double b) { return std::printf("  %-16s%11.2f %11.2f %7.2f", name, a, b, b / a), b / a; };
    auto within = [&](double growth, double limit) { return std::printf(" %8g", limit), verdict(small.right && large.right, growth <= limit, "grows"); };
    bool good = within(row("build ns/each", small.build * 1e9, large.build * 1e9), 1.5);
    good &= within(row("build B/each", small.bytes, large.bytes), 1.5);
    good &= within(row("edit us", small.edits.per_batch() * 1e6, large.edits.per_batch() * 1e6), 2);
    row("edit 99.9% us", small.edits.quantile(0.999) * 1e6, large.edits.quantile(0.999) * 1e6), std::puts("");
    row("edit slowest us", small.edits.quantile(1) * 1e6, large.edits.quantile(1) * 1e6), std::puts("");
    return good;
}

}  // namespace

Table scale_table(const Settings &settings) {
    return {"scale",
            format("%11s %11s %7s %8s", "n", "10 n", "growth", "at most"),
            {{"scale-critical", [=] { return run_scale(settings.n, {settings.threads}); }}}};
}
