// A simulator's own particles drift in a periodic box, and the index reads them in place at each step.
#include <cstdio>
#include <diskconn.hpp>
#include <random>
#include <vector>

struct Particle {
    double x, y;
    float vx, vy;
};

int main() try {
    const double side = 100, radius = 0.5;
    std::mt19937 random(1);
    std::uniform_real_distribution<float> unit(0, 1);
    std::vector<Particle> particles(14000);
    for (Particle &p : particles) p = {side * unit(random), side * unit(random), unit(random), unit(random)};

    diskconn::Options options;
    options.period_x = options.period_y = side;
    diskconn::Index index(options);

    std::puts("step components largest wraps");
    for (int step = 1; step <= 10; step++) {
        for (Particle &p : particles) {
            p.x += p.vx;
            p.y += p.vy;
        }
        // This also returns a label for each particle.
        index.put_frame(particles, &Particle::x, &Particle::y, radius);

        const diskconn::Component largest = index.largest().value();
        const auto [in_x, in_y] = index.wraps(largest.member);
        std::printf("%4d %10zu %7zu %5s\n", step, index.component_count(), static_cast<std::size_t>(largest.size),
                    in_x || in_y ? "yes" : "no");
    }
} catch (const diskconn::Error &error) {
    std::fprintf(stderr, "%s: %s\n", error.status_name(), error.what());
    return 1;
}
