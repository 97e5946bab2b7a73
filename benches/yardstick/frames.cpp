// Whole steps as a simulator makes them. diskconn and a peer take turns on the same frames.
#include "frames/ours.hpp"
#include "frames/peers.hpp"
#include "tables.hpp"

namespace frames {
namespace {

constexpr char COLUMNS[] = "%11.1f %11.1f %10.0f %7.0f  %-14s %11.1f %8.2f %6g %5g";

// `floor` and `goal` are speed-ups over the peer.
struct Race {
    std::string name;
    std::function<Scene()> scene;
    Way way;
    std::string peer;
    double floor, goal;
};

std::vector<Race> races(size_t n, const std::string &data) {
    auto plane = [=] { return gas(n, CRITICAL); };
    auto volume = [=] { return gas(n, CRITICAL_3D, VOLUME); };
    return {
        {"plane-shuffled", plane, FRAME, "cell-list", 1.8, 4},
        {"plane-sorted", [=] { return sorted(plane()); }, FRAME, "cell-list", 1.6, 4},
        {"plane-listed", [=] { return sorted(plane()); }, FRAME, "neighbour-list", 1, 2},
        {"plane-tags", [=] { return tagged(sorted(plane())); }, FRAME, "cell-list", 1.5, 4},
        {"plane-keys", [=] { return keyed(plane()); }, FRAME, "cell-list", 1.5, 4},
        {"plane-tracked", [=] { return tagged(sorted(plane())); }, TRACKED, "cell-list", 1, 2.5},
        {"plane-liquid", [=] { return sorted(gas(n, 12)); }, FRAME, "cell-list", 2.2, 6},
        {"plane-dilute", [=] { return sorted(gas(n, 0.5)); }, FRAME, "cell-list", 1.3, 3},
        {"plane-10k", [=] { return gas(10000, CRITICAL); }, FRAME, "cell-list", 1.4, 3},
        {"plane-300", [=] { return gas(300, CRITICAL); }, FRAME, "cell-list", 1, 2},
        {"plane-once", plane, ONCE, "cell-list", 1.6, 4},
        {"plane-towns", [=] { return centres(data + "/towns.csv", 5000); }, ONCE, "sorted-cells", 1.8, 4},
        {"plane-1%", [=] { return moving(sorted(plane()), 0.01, 0.5); }, CHANGES, "cell-list", 4, 10},
        {"plane-5%", [=] { return moving(sorted(plane()), 0.05, 0.5); }, CHANGES, "cell-list", 1.8, 4},
        {"plane-creep", [=] { return moving(sorted(plane()), 0.01, 0.02); }, CHANGES, "cell-list", 6, 25},
        {"plane-stream", [=] { return flowing(plane(), 0.001); }, CHANGES, "cell-list", 30, 100},
        {"volume-shuffled", volume, FRAME, "cell-list", 1.1, 3},
        {"volume-tags", [=] { return tagged(sorted(volume())); }, FRAME, "cell-list", 1, 3},
        {"volume-listed", [=] { return sorted(volume()); }, FRAME, "neighbour-list", 0.5, 1.2},
        {"volume-liquid", [=] { return sorted(gas(n, 12, VOLUME)); }, FRAME, "cell-list", 1.3, 4},
        {"volume-10k", [=] { return gas(10000, CRITICAL_3D, VOLUME); }, FRAME, "cell-list", 0.9, 2},
        {"volume-haloes", [=] { return haloes(n); }, ONCE, "sorted-cells", 1.8, 5},
        {"volume-1%", [=] { return moving(sorted(volume()), 0.01, 0.5); }, CHANGES, "cell-list", 2.5, 8},
        {"volume-ten", [=] { return moving(sorted(volume()), 10.0 / n, 0.5); }, CHANGES, "cell-list", 1200, 5000},
        {"globe-once", [=] { return planet(n); }, ONCE, "sorted-cells", 1.8, 4},
        {"globe-places", [=] { return centres(data + "/places.csv", 10000, GLOBE); }, ONCE, "sorted-cells", 1.8, 4},
        {"globe-0.1%", [=] { return moving(planet(n), 0.001, 0.5); }, CHANGES, "sorted-cells", 40, 150},
    };
}

template <int D>
std::unique_ptr<Peer> peer_named(const std::string &name) {
    if (name == "cell-list") return std::make_unique<CellList<D>>();
    if (name == "neighbour-list") return std::make_unique<NeighbourList<D>>();
    return std::make_unique<SortedCells<D>>();
}

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

// It counts the few frames that make a neighbour list, which a median hides.
double mean(const std::vector<double> &values) { return std::accumulate(values.begin(), values.end(), 0.0) / values.size(); }

bool run_race(const Race &race, uint32_t threads) {
    Scene scene = race.scene();
    const bool whole = race.way != CHANGES;
    // A run of frames outlasts a neighbour list.
    const size_t n = scene.points.size(), rounds = std::clamp<size_t>(10000000 / n, whole && race.way != ONCE ? 100 : 10, 2000);
    // Small batches run many to a round, so that their rare slow steps count.
    const size_t steps = whole ? 1 : std::clamp(0.05 / (scene.share + scene.turnover), 1.0, 2000.0);
    Ours ours(scene, race.way, threads);
    auto peer = scene.space == PLANE ? peer_named<2>(race.peer) : peer_named<3>(race.peer);
    Labels got(n), expected(n);
    std::vector<size_t> changed;
    std::vector<double> our_times, their_times, ratios;
    bool right = true;
    double slowest = 0;
    ours.label(scene, got);
    for (size_t round = 0; round < rounds; ++round) {
        size_t count = 0;
        double our_time = 0;
        for (size_t i = 0; i < steps; ++i) {
            step(scene, changed);
            ours.gather(scene, changed);
            double began = now();
            if (whole) ours.label(scene, got);
            else count = ours.apply();
            double time = now() - began;
            our_time += time / steps, slowest = std::max(slowest, time);
        }
        peer->prepare(scene);
        double began = now();
        peer->label(scene, expected);
        double their_time = now() - began;
        right &= whole ? got == expected : count == 1 + *std::max_element(expected.begin(), expected.end());
        // The first round warms both sides up.
        if (round) our_times.push_back(our_time), their_times.push_back(their_time), ratios.push_back(their_time / our_time);
    }
    if (!whole) ours.read_labels(scene, got);

    double ratio = median(ratios);
    std::printf(COLUMNS, median(our_times) * 1e6, mean(our_times) * 1e6, slowest * 1e6, double(ours.memory_used()) / n,
                race.peer.c_str(), median(their_times) * 1e6, ratio, race.floor, race.goal);
    return verdict(right && got == expected, ratio >= race.floor, "slow", ratio < race.goal ? "floor" : "goal");
}

// WGS 84, with our own sphere as the peer. They give other answers, so the tests check these against PROJ's.
bool run_ellipsoid(size_t n, uint32_t threads) {
    constexpr double FLOOR = 1 / 1.25, GOAL = 1;
    Scene scene = planet(n);
    Ours sides[] = {{scene, ONCE, threads, true}, {scene, ONCE, threads}};
    Labels labels(n);
    std::vector<double> times[2], ratios;
    for (size_t round = 0; round < 9; ++round) {
        for (size_t side : {0, 1}) {
            double began = now();
            sides[side].label(scene, labels);
            times[side].push_back(now() - began);
        }
        ratios.push_back(times[1].back() / times[0].back());
    }
    double ratio = median(ratios), slowest = *std::max_element(times[0].begin(), times[0].end());
    std::printf(COLUMNS, median(times[0]) * 1e6, mean(times[0]) * 1e6, slowest * 1e6, 0.0, "our-sphere", median(times[1]) * 1e6,
                ratio, FLOOR, GOAL);
    return verdict(true, ratio >= FLOOR, "slow", ratio < GOAL ? "floor" : "goal");
}

}  // namespace
}  // namespace frames

Table frames_table(const Settings &settings) {
    Table table{"frames", format("%11s %11s %10s %7s  %-14s %11s %8s %6s %5s", "median us", "mean us", "slowest us", "B/each", "peer", "us/step", "speed-up", "floor", "goal"), {}};
    for (auto &race : frames::races(settings.n, settings.data)) {
        bool lacks_data = (race.name == "plane-towns" || race.name == "globe-places") && settings.data.empty();
        auto skip = [] { return std::puts("skipped: needs --data"), true; };
        table.lines.push_back({race.name, [=] { return lacks_data ? skip() : frames::run_race(race, settings.threads); }});
    }
    table.lines.push_back({"globe-wgs84", [=] { return frames::run_ellipsoid(settings.n, settings.threads); }});
    return table;
}
