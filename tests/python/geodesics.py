"""Slow answers on the globe, from PROJ's geodesics, and scenes to ask them about."""

import numpy as np
import pyproj
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

WGS_84 = pyproj.Geod(ellps="WGS84")


def lengths(geod, a, b):
    a, b = (np.array(ends, float).reshape(-1, 2) for ends in np.broadcast_arrays(a, b))
    return np.array(geod.inv(*a.T.tolist(), *b.T.tolist())[2])


def travel(geod, places, azimuths, distances):
    lon, lat, azimuths, distances = np.broadcast_arrays(*np.transpose(places), azimuths, distances)
    return np.column_stack(geod.fwd(*(np.ravel(v).tolist() for v in (lon, lat, azimuths, distances)))[:2])


def near_pairs(geod, places, r):
    """Every pair that touches, among others: a chord is never longer than its geodesic."""
    lon, lat = np.radians(places).T
    normal = geod.a / np.sqrt(1 - geod.es * np.sin(lat) ** 2)
    across = normal * np.cos(lat)
    tree = KDTree(
        np.column_stack((across * np.cos(lon), across * np.sin(lon), normal * (1 - geod.es) * np.sin(lat)))
    )
    slack = 1e-12 * geod.a
    if r.min() == r.max():
        return tree.query_pairs(2 * r[0] + slack, output_type="ndarray")
    # The larger disk of a touching pair finds the other within its own diameter.
    near = tree.query_ball_point(tree.data, 2 * r + slack)
    return np.column_stack((np.repeat(np.arange(len(r)), list(map(len, near))), np.concatenate(near)))


def labels(geod, places, r):
    """In order of first appearance. Pairs go in rounds, and those that are already joined are passed over."""
    count, r = len(places), np.broadcast_to(r, len(places))
    pairs, label = near_pairs(geod, places, r), np.arange(count)
    for first in range(16):
        a, b = pairs[first::16].T
        a, b = a[label[a] != label[b]], b[label[a] != label[b]]
        touch = lengths(geod, places[a], places[b]) <= r[a] + r[b]
        graph = coo_array((np.ones(touch.sum()), (label[a[touch]], label[b[touch]])), shape=(count, count))
        label = connected_components(graph, directed=False)[1][label]
    return label


def anywhere(rng, count):
    return np.column_stack((rng.uniform(-360, 360, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))))


def around(rng, geod, centre, radius, count):
    """Spread evenly over a disk."""
    return travel(geod, [centre], rng.uniform(0, 360, count), radius * np.sqrt(rng.random(count)))
