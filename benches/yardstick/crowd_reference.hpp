// The components of a scene in which too many pairs touch to be listed. It shares no code with diskconn.
//
// The shapes lie in a k-d tree over (x, y, r), and each node's halves are joined from the leaves up. Only
// `touch` ever joins two shapes. Two nodes are skipped if they are in one component already, or shown to be apart.
#pragma once
#include <array>

#include "engine.hpp"

class CrowdReference {
    static constexpr size_t LEAF = 8;
    // Enough to find a direction to 1e-12.
    static constexpr int BISECTIONS = 42;

    struct Node {
        size_t begin, end;  // in `shapes`
        std::array<double, 3> lo, hi;
        size_t left = 0, right = 0;
        bool connected = false;  // all its shapes are known to be in one component

        size_t size() const { return end - begin; }
        bool is_leaf() const { return size() <= LEAF; }
        double width(int axis) const { return hi[axis] - lo[axis]; }
        double middle(int axis) const { return (lo[axis] + hi[axis]) / 2; }
        double spread() const { return std::max({width(0), width(1), width(2)}); }
    };

    Updates shapes;
    std::vector<Node> nodes;
    UnionFind sets;

    static double coordinate(const Update &s, int axis) { return axis == 0 ? s.x : axis == 1 ? s.y : s.r; }

    size_t build(size_t begin, size_t end) {
        Node node{begin, end, {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
        for (size_t i = begin; i < end; ++i)
            for (int axis : {0, 1, 2}) {
                node.lo[axis] = std::min(node.lo[axis], coordinate(shapes[i], axis));
                node.hi[axis] = std::max(node.hi[axis], coordinate(shapes[i], axis));
            }
        if (node.is_leaf()) {
            join_pairs(node, node);
        } else {
            int axis = node.width(0) == node.spread() ? 0 : node.width(1) == node.spread() ? 1 : 2;
            size_t half = begin + node.size() / 2;
            std::nth_element(shapes.begin() + begin, shapes.begin() + half, shapes.begin() + end,
                             [=](auto &a, auto &b) { return coordinate(a, axis) < coordinate(b, axis); });
            node.left = build(begin, half);
            node.right = build(half, end);
            join(nodes[node.left], nodes[node.right]);
        }
        refresh(node);
        nodes.push_back(node);
        return nodes.size() - 1;
    }

    bool is_one_component(const Node &a, const Node &b) {
        return a.connected && b.connected && sets.find(a.begin) == sets.find(b.begin);
    }

    void refresh(Node &node) {
        if (node.connected) return;
        if (!node.is_leaf()) {
            node.connected = is_one_component(nodes[node.left], nodes[node.right]);
            return;
        }
        size_t i = node.begin;
        while (i < node.end && sets.find(i) == sets.find(node.begin)) ++i;
        node.connected = i == node.end;
    }

    void join_pairs(const Node &a, const Node &b) {
        for (size_t i = a.begin; i < a.end; ++i)
            for (size_t j = b.begin; j < b.end; ++j)
                if (touch(shapes[i], shapes[j])) sets.unite(i, j);
    }

    void join(Node &a, Node &b) {
        if (are_boxes_apart(a, b) || is_one_component(a, b)) return;
        Node &wide = b.is_leaf() || (!a.is_leaf() && a.spread() >= b.spread()) ? a : b, &other = &wide == &a ? b : a;
        // Between two crowds, one pass over both can spare a search of every pair.
        bool are_crowds = a.connected && b.connected && !a.is_leaf() && !b.is_leaf();
        if (are_crowds && (join_nearest(a, b) || misses_envelope(wide, other) || does_line_part(a, b))) return;
        if (wide.is_leaf()) {
            join_pairs(a, b);
        } else {
            join(nodes[wide.left], other);
            join(nodes[wide.right], other);
        }
        refresh(a);
        refresh(b);
    }

    static bool are_boxes_apart(const Node &a, const Node &b) {
        double away = std::max({a.lo[0] - b.hi[0], b.lo[0] - a.hi[0], a.lo[1] - b.hi[1], b.lo[1] - a.hi[1]});
        return away > a.hi[2] + b.hi[2];
    }

    template <class Score>
    size_t best_of(const Node &node, Score score) const {
        size_t best = node.begin;
        double most = -INFINITY;
        for (size_t i = node.begin; i < node.end; ++i)
            if (double value = score(shapes[i]); value > most) best = i, most = value;
        return best;
    }

    // Tries a pair that is likely to touch.
    bool join_nearest(const Node &a, const Node &b) {
        auto nearest = [&](const Node &node, double x, double y) {
            return best_of(node, [=](auto &s) { return s.r - std::sqrt((s.x - x) * (s.x - x) + (s.y - y) * (s.y - y)); });
        };
        size_t i = nearest(a, b.middle(0), b.middle(1)), j = nearest(b, shapes[i].x, shapes[i].y);
        if (!touch(shapes[i], shapes[j])) return false;
        sets.unite(i, j);
        return true;
    }

    // Whether no shape of `wide` touches one shape that holds all of `narrow`.
    bool misses_envelope(const Node &wide, const Node &narrow) const {
        Update envelope{0, narrow.middle(0), narrow.middle(1), narrow.hi[2] + narrow.spread(), DISKCONN_DISK, 0};
        for (size_t i = narrow.begin; i < narrow.end; ++i)
            if (shapes[i].kind == DISKCONN_SQUARE) envelope.kind = DISKCONN_SQUARE;
        return std::none_of(shapes.begin() + wide.begin, shapes.begin() + wide.end, [&](auto &s) { return touch(s, envelope); });
    }

    // How far a shape reaches in the unit direction (u, v).
    static double reach(const Update &s, double u, double v) {
        return s.x * u + s.y * v + s.r * (s.kind == DISKCONN_SQUARE ? std::abs(u) + std::abs(v) : 1);
    }

    // Bisects on the direction of a line's normal, turning it the way that parts the worst pair.
    bool does_line_part(const Node &a, const Node &b) const {
        double angle = std::atan2(b.middle(1) - a.middle(1), b.middle(0) - a.middle(0)), turn = M_PI / 4;
        for (int round = 0; round < BISECTIONS; ++round, turn /= 2) {
            double u = std::cos(angle), v = std::sin(angle);
            const Update &p = shapes[best_of(a, [=](auto &s) { return reach(s, u, v); })];
            const Update &q = shapes[best_of(b, [=](auto &s) { return reach(s, -u, -v); })];
            auto overlap = [&](double at) { return reach(p, std::cos(at), std::sin(at)) + reach(q, -std::cos(at), -std::sin(at)); };
            // A tangent pair must not be parted by rounding.
            double rounding = 1e-14 * (std::abs(p.x) + std::abs(p.y) + std::abs(q.x) + std::abs(q.y) + p.r + q.r);
            if (overlap(angle) < -rounding) return true;
            angle += overlap(angle + turn / 16) < overlap(angle - turn / 16) ? turn : -turn;
        }
        return false;
    }

public:
    explicit CrowdReference(const Scene &scene) {
        for (Update s : scene.shapes) {
            if (s.op == DISKCONN_REMOVE) continue;
            s.id = shapes.size();
            shapes.push_back(s);
        }
        sets.reset(shapes.size());
        build(0, shapes.size());
    }

    // For each present shape, numbered in order of first appearance.
    Labels labels() {
        Labels labels(shapes.size()), numbers(shapes.size(), UINT32_MAX);
        for (size_t i = 0; i < shapes.size(); ++i) labels[shapes[i].id] = sets.find(i);
        uint32_t numbered = 0;
        for (uint32_t &label : labels) {
            if (numbers[label] == UINT32_MAX) numbers[label] = numbered++;
            label = numbers[label];
        }
        return labels;
    }
};
