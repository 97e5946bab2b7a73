// Playing a workload against the clock, and checking the answers.
#pragma once
#include "ours.hpp"
#include "workloads.hpp"

double now();
// Gives free memory back to the system, so that no run inherits another's pages.
void trim();
// NaN where the system does not say.
double resident_bytes();

struct Run {
    double load_seconds = 0, seconds = 0;
    std::vector<float> times;     // per batch
    std::vector<size_t> answers;  // per batch: twice the component count, plus 1 if the pair is connected
    double per_batch() const { return seconds / times.size(); }
    double quantile(double share) const;
};

// A workload, and the shape to ask about after each batch: is it connected to shape 0, which never leaves?
class Script {
    std::vector<uint64_t> questions;
    uint64_t id_stride;

public:
    Workload w;

    // The engine sees each id multiplied by the stride.
    explicit Script(Workload workload, uint64_t id_stride = 1);
    Run load(Engine &engine) const;
    // Carries on up to batch `end`. A steady workload stops early once it has run for `patience` seconds.
    void advance(Engine &engine, Run &run, size_t end, double patience = INFINITY) const;
    Run play(Engine &engine, double patience) const;
    // Compares the known counts, and the whole partition after the run with that of a reference that
    // shares no code with diskconn.
    bool is_right(Diskconn &ours, const Run &run) const;

private:
    Scene scene_after(size_t batches) const;
};

// Says whether another run is needed: at least `least`, and enough that short ones are timed well.
class Repeats {
    double began = now(), timed = 0;
    int least;

public:
    int done = 0;
    explicit Repeats(int least) : least(least) {}
    bool again_after(double seconds) { return timed += seconds, ++done < least || (timed < 0.1 && now() - began < 0.5); }
};
