// The C++ snippets of the manual, word for word.
#include "expect.hpp"

struct Particle {
    double x, y;
};

struct Atom {
    int tag;
    float x, y, z;
};

int main() {
    using Labels = std::vector<std::uint32_t>;
    const std::vector<Particle> particles{{0, 0}, {5, 0}, {1, 0}};
    const std::vector<Atom> atoms{{7, 1, 0.25, 0}, {3, 4, 9.75, 5}};
    const double width = 10, height = 10, tilt = 3, lx = 10, ly = 10, lz = 10, xy = 3, xz = 0, yz = 0;

    using diskconn::Shape, diskconn::Update;

    diskconn::Index index;
    // One step, under ids 0, 1, 2, ...; read in place.
    std::vector<std::uint32_t> labels = index.put_frame(particles, &Particle::x, &Particle::y, 0.5);
    index.apply({Update::remove(0), Update::insert(1000, Shape::square(3, 4, 1))});
    EXPECT(labels == Labels({0, 1, 0}) && index.component_count() == 3);

    diskconn::FrameOptions step;  // also kind and keep_others
    step.box = diskconn::Box::plane(width, height, tilt);
    labels = index.put_frame_with_ids(atoms, &Atom::tag, &Atom::x, &Atom::y, 0.5, step);
    EXPECT(labels == Labels({0, 0}));

    diskconn::Options options;
    options.space = diskconn::Space::volume;
    options.box = diskconn::Box::volume(lx, ly, lz, xy, xz, yz);
    diskconn::Index cell(options);
    labels = cell.put_frame3_with_ids(atoms, &Atom::tag, &Atom::x, &Atom::y, &Atom::z, 0.5);
    EXPECT(labels == Labels({0, 1}));
}
