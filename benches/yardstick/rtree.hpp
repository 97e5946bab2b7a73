// Boost's R-tree, over the boxes of shapes.
#pragma once
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/iterator/function_output_iterator.hpp>

#include "engine.hpp"

namespace bg = boost::geometry;
using Corner = bg::model::point<double, 2, bg::cs::cartesian>;
using Box = bg::model::box<Corner>;
using Entry = std::pair<Box, uint32_t>;
using Rtree = bg::index::rtree<Entry, bg::index::quadratic<16>>;

inline Entry entry_of(const Update &s) { return {Box{{s.x - s.r, s.y - s.r}, {s.x + s.r, s.y + s.r}}, uint32_t(s.id)}; }

template <class Visit>
void each_overlap(const Rtree &tree, const Box &box, Visit visit) {
    tree.query(bg::index::intersects(box), boost::make_function_output_iterator([&](const Entry &e) { visit(e.second); }));
}
