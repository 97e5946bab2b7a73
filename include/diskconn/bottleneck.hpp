// Fixed edges that keep moving points connected.
#ifndef DISKCONN_BOTTLENECK_HPP
#define DISKCONN_BOTTLENECK_HPP

#include "calls.hpp"

namespace diskconn {

using Edge = diskconn_edge;
using Motion = diskconn_motion;

struct Tree {
    std::vector<Edge> edges;
    /// The greatest length that any edge ever has, rounded up.
    double bottleneck = 0;
};

struct Forest {
    /// A tree in each component.
    std::vector<Edge> edges;
    /// Each point's component, numbered from 0 in order of first appearance.
    std::vector<std::uint32_t> labels;
    std::size_t component_count = 0;
};

/// Fixed edges that span the points and whose greatest length, at any time, is least.
inline Tree bottleneck_tree(View<Motion> points, const Options &options = {}) {
    const diskconn_options raw = detail::encode(options);
    Tree tree;
    tree.edges.resize(points.size() ? points.size() - 1 : 0);
    detail::check(diskconn_bottleneck_tree(&raw, points.data(), points.size(), tree.edges.data(), &tree.bottleneck));
    return tree;
}

/// Joins the points by fixed edges that are never longer than `range`, as far as that can be done.
inline Forest bottleneck_forest(View<Motion> points, double range, const Options &options = {}) {
    const diskconn_options raw = detail::encode(options);
    Forest forest;
    forest.edges.resize(points.size());
    forest.labels.resize(points.size());
    detail::check(diskconn_bottleneck_forest(&raw, points.data(), points.size(), range, forest.edges.data(),
                                             forest.labels.data(), &forest.component_count));
    forest.edges.resize(points.size() - forest.component_count);
    return forest;
}

}  // namespace diskconn

#endif
