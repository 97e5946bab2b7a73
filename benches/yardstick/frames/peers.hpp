// What a simulator would do instead: label every row from scratch, as fast as a good engineer would.
#pragma once
#include "scenes.hpp"

namespace frames {

struct Peer {
    Labels parent, number;
    virtual ~Peer() = default;
    virtual void prepare(const Scene &) {}  // off the clock
    virtual void label(const Scene &, Labels &out) = 0;

    void reset(size_t n) { parent.resize(n), std::iota(parent.begin(), parent.end(), 0); }
    uint32_t find(uint32_t v) {
        while (parent[v] != v) v = parent[v] = parent[parent[v]];
        return v;
    }
    void unite(uint32_t a, uint32_t b) { a = find(a), b = find(b), parent[std::max(a, b)] = std::min(a, b); }
    // Numbers the sets in order of first appearance. A parent is never above its child.
    template <class Place>
    void write(Labels &out, Place place) {
        for (auto &p : parent) p = parent[p];
        number.assign(parent.size(), UINT32_MAX);
        for (uint32_t row = 0, next = 0; row < out.size(); ++row) {
            uint32_t &label = number[parent[place(row)]];
            out[row] = label = label == UINT32_MAX ? next++ : label;
        }
    }
};

template <int D>
inline double distance2(const Point &a, const Point &b, const Point &shift = {}) {
    double sum = 0;
    for (int k = 0; k < D; ++k) sum += (a[k] - b[k] - shift[k]) * (a[k] - b[k] - shift[k]);
    return sum;
}

// A periodic cell list with a half stencil. Three cells in a row are scanned as one run.
template <int D>
struct CellList : Peer {
    std::vector<Point> points;
    Labels start, place, row_at, hits;

    template <class Pair>
    void each_pair(const Scene &s, double reach, Pair pair) {
        size_t n = s.points.size();
        int side = s.period / reach, depth = D == 3 ? side : 1;
        double scale = side / s.period * (1 - 1e-15);
        start.assign(size_t(side) * side * depth + 2, 0), place.resize(n), points.resize(n), hits.resize(n + 1);
        for (size_t i = 0; i < n; ++i) {
            auto &p = s.points[i];
            ++start[2 + (place[i] = (int(p[2] * scale) * side + int(p[1] * scale)) * side + int(p[0] * scale))];
        }
        std::partial_sum(start.begin(), start.end(), start.begin());
        for (size_t i = 0; i < n; ++i) points[place[i] = start[place[i] + 1]++] = s.points[i];
        constexpr int ROWS = D == 3 ? 5 : 2, DY[] = {0, 1, -1, 0, 1}, DZ[] = {0, 0, 1, 1, 1};
        for (int z = 0; z < depth; ++z)
            for (int y = 0; y < side; ++y) {
                const uint32_t *rows[ROWS];
                Point shifts[ROWS];
                for (int k = 0; k < ROWS; ++k) {
                    int v = (y + DY[k] + side) % side, w = (z + DZ[k]) % depth;
                    rows[k] = &start[size_t(w * side + v) * side];
                    shifts[k] = {0, (y + DY[k] - v) / side * s.period, (z + DZ[k] - w) / side * s.period};
                }
                for (int x = 0; x < side; ++x)
                    for (uint32_t i = rows[0][x]; i < rows[0][x + 1]; ++i) {
                        size_t found = 0;
                        auto scan = [&](uint32_t j, uint32_t end, const Point &shift) {
                            for (; j < end; ++j) hits[found] = j, found += distance2<D>(points[i], points[j], shift) <= reach * reach;
                        };
                        for (int k = 0; k < ROWS; ++k) {
                            scan(k ? rows[k][std::max(x - 1, 0)] : i + 1, rows[k][std::min(x + 2, side)], shifts[k]);
                            if (x == side - 1) scan(rows[k][0], rows[k][1], {s.period, shifts[k][1], shifts[k][2]});
                            if (x == 0 && k) scan(rows[k][side - 1], rows[k][side], {-s.period, shifts[k][1], shifts[k][2]});
                        }
                        for (size_t h = 0; h < found; ++h) pair(i, hits[h]);
                    }
            }
    }
    void label(const Scene &s, Labels &out) override {
        reset(out.size());
        each_pair(s, s.link, [&](uint32_t a, uint32_t b) { unite(a, b); });
        write(out, [&](uint32_t row) { return place[row]; });
    }
};

// The engine's own neighbour list, with a skin of 0.3 links, which it keeps for its forces and gets free.
template <int D>
struct NeighbourList : CellList<D> {
    std::vector<std::array<uint32_t, 2>> pairs;
    void prepare(const Scene &s) override {
        pairs.clear();
        this->each_pair(s, 1.3 * s.link, [&](uint32_t a, uint32_t b) { pairs.push_back({a, b}); });
        this->row_at.resize(s.points.size());
        for (uint32_t row = 0; row < s.points.size(); ++row) this->row_at[this->place[row]] = row;
        for (auto &[a, b] : pairs) a = this->row_at[a], b = this->row_at[b];
    }
    void label(const Scene &s, Labels &out) override {
        this->reset(out.size());
        for (size_t from = 0; from < pairs.size(); from += 1024) {
            uint32_t hits[1025], found = 0;
            for (size_t i = from; i < std::min(from + 1024, pairs.size()); ++i) {
                double sum = 0;
                for (int k = 0; k < D; ++k) {
                    double d = std::abs(s.points[pairs[i][0]][k] - s.points[pairs[i][1]][k]);
                    d = std::min(d, s.period - d), sum += d * d;
                }
                hits[found] = i, found += sum <= s.link * s.link;
            }
            for (uint32_t h = 0; h < found; ++h) this->unite(pairs[hits[h]][0], pairs[hits[h]][1]);
        }
        this->write(out, [](uint32_t row) { return row; });
    }
};

// Friends-of-friends over radix-sorted cells that are cliques, for clustered points in open space.
// On a globe it works on the chords between points of the sphere.
template <int D>
struct SortedCells : Peer {
    struct Entry { uint64_t key; uint32_t row; };
    std::vector<Entry> entries, spare;
    std::vector<Point> embedded, points;
    std::vector<uint64_t> keys;
    Labels start, place;

    void label(const Scene &s, Labels &out) override {
        size_t n = out.size();
        double link = s.space == GLOBE ? 2 * std::sin(s.link / EARTH / 2) : s.link;
        embedded.resize(s.space == GLOBE ? n : 0);
        for (size_t i = 0; i < embedded.size(); ++i) {
            double lon = s.points[i][0] * DEGREE, lat = s.points[i][1] * DEGREE;
            embedded[i] = {std::cos(lat) * std::cos(lon), std::cos(lat) * std::sin(lon), std::sin(lat)};
        }
        auto &from = s.space == GLOBE ? embedded : s.points;
        Point low = from[0], high = from[0];
        for (auto &p : from)
            for (int k = 0; k < D; ++k) low[k] = std::min(low[k], p[k]), high[k] = std::max(high[k], p[k]);
        double scale = std::sqrt(D) / link * 1.000001;
        uint64_t unit[4] = {1};
        for (int k = 0; k < D; ++k) unit[k + 1] = unit[k] * (uint64_t((high[k] - low[k]) * scale) + 5);
        entries.resize(n), spare.resize(n), points.resize(n), place.resize(n), keys.clear(), start.clear();
        for (uint32_t i = 0; i < n; ++i) {
            entries[i] = {0, i};
            for (int k = 0; k < D; ++k) entries[i].key += (uint64_t((from[i][k] - low[k]) * scale) + 2) * unit[k];
        }
        for (int shift = 0; unit[D] >> shift; shift += 11, entries.swap(spare)) {
            uint32_t at[2049] = {};
            for (auto &e : entries) ++at[1 + (e.key >> shift & 2047)];
            std::partial_sum(at, at + 2049, at);
            for (auto &e : entries) spare[at[e.key >> shift & 2047]++] = e;
        }
        parent.resize(n);
        for (uint32_t i = 0; i < n; ++i) {
            if (keys.empty() || keys.back() != entries[i].key) keys.push_back(entries[i].key), start.push_back(i);
            points[i] = from[entries[i].row], place[entries[i].row] = i, parent[i] = start.back();
        }
        size_t cells = keys.size();
        keys.push_back(UINT64_MAX), start.push_back(n);
        auto join = [&](size_t c, size_t d) {
            if (start[c + 1] - start[c] > 2 && find(start[c]) == find(start[d])) return;
            for (uint32_t i = start[c]; i < start[c + 1]; ++i)
                for (uint32_t j = start[d]; j < start[d + 1]; ++j)
                    if (distance2<D>(points[i], points[j]) <= link * link) return unite(i, j);
        };
        for (int ring : {0, 1, 2})
            for (int dz = 0; dz <= (D == 3 ? ring : 0); ++dz)
                for (int dy = dz ? -ring : 0; dy <= ring; ++dy) {
                    if (std::max(std::abs(dy), dz) != ring) continue;
                    uint64_t offset = dy * unit[1] + dz * unit[2];
                    for (size_t c = 0, first = 0; c < cells; ++c) {
                        while (keys[first] < keys[c] + (ring ? offset - 2 : 1)) ++first;
                        for (size_t d = first; keys[d] <= keys[c] + offset + 2; ++d) join(c, d);
                    }
                }
        write(out, [&](uint32_t row) { return place[row]; });
    }
};

}  // namespace frames
