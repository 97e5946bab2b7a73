"""What a notebook shows."""

import base64
import re
import struct
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest
from diskconn import Box, Box3, Cover, Index


def drawn(structure, tag):
    return ElementTree.fromstring(structure._repr_svg_()).findall(f".//{{*}}{tag}")


def test_an_index_is_coloured_by_component_with_y_upwards():
    index = Index()
    index.insert(np.array([(0, 0), (2, 0), (9, 9)]) + 1e9, 1)
    a, b, loner = sorted(drawn(index, "circle"), key=lambda circle: float(circle.get("cx")))
    assert a.get("fill") == b.get("fill") != loner.get("fill")
    assert float(b.get("cx")) - float(a.get("cx")) == pytest.approx(2 * float(a.get("r")), abs=0.2)
    assert 0 < float(loner.get("cy")) < float(a.get("cy")) < 600
    assert drawn(index, "text")[0].text == "3 shapes in 2 components"


def test_a_shape_on_a_seam_shows_on_every_side():
    index = Index(period=10)
    index.insert([(30, 0), (5, 5)], 1)
    assert len(drawn(index, "circle")) == 5


def test_the_picture_follows_the_last_frames_box():
    index = Index(period=10)
    index.put_frame([(-6, -9.5), (0, 0)], [1, 0.5], box=Box((20, 20), tilt=5, origin=-10))
    centres = {(float(circle.get("cx")), float(circle.get("cy"))) for circle in drawn(index, "circle")}
    # A length of 1 is 26 pixels, and y runs down. The image above the seam lies a tilt to the right.
    assert centres == {(4 * 26, 19.5 * 26), (9 * 26, -0.5 * 26), (260, 260)}

    index.put_frame([(9, 30)], 1, box=Box((20, 20), tilt=5))
    assert [(c.get("cx"), c.get("cy")) for c in drawn(index, "circle")] == [("104.0", "260.0")]


def test_a_cover_has_a_path_for_each_region():
    cover = Cover()
    cover.insert([(0, 0), (1, 0), (9, 9)], 1)
    assert len(drawn(cover, "path")) == 2


@pytest.mark.parametrize("kind", [Index, Cover])
def test_nothing_and_one_point(kind):
    structure = kind()
    assert drawn(structure, "text")[0].text.startswith("0 ")
    structure.insert((1, 1), 0)
    assert drawn(structure, "text")[0].text.startswith("1 ")
    assert "nan" not in structure._repr_svg_().lower()


@pytest.mark.parametrize("kind", [Index, Cover])
def test_many_shapes_become_a_bitmap(kind):
    structure, steps = kind(), np.arange(12_000)
    structure.insert(np.column_stack((steps, steps)), 0.1)
    (image,) = drawn(structure, "image")
    png = base64.b64decode(image.get("{http://www.w3.org/1999/xlink}href").split(",")[1])
    width, height = struct.unpack(">II", png[16:24])
    rows = np.frombuffer(zlib.decompress(png[png.index(b"IDAT") + 4 :]), np.uint8).reshape(height, -1)
    down, across = np.nonzero(rows[:, 1:] != rows[0, 1])
    assert len(down) >= 500 and np.abs(down + across - width).max() <= 2
    assert len(structure._repr_svg_()) < 50_000


def test_a_volume_is_seen_along_z():
    index = Index(space="volume", box=Box3(20, tilt=(0, 5, 2)))
    index.insert([(10, 10, 0), (10, 10, 9), (10, 10, 39)], 1)
    centres = sorted((float(c.get("cx")) / 26, 20 - float(c.get("cy")) / 26) for c in drawn(index, "circle"))
    assert centres == [(5, 8), (10, 10), (10, 10)]
    assert drawn(index, "text")[0].text == "3 shapes in 3 components, seen along z"


def test_a_map_has_north_up_and_no_seam_at_the_antimeridian():
    index = Index(space="globe")
    index.insert([(179, 60), (-179, 60), (180, 61)], 0)
    west, north, east = sorted((float(c.get("cx")), float(c.get("cy"))) for c in drawn(index, "circle"))
    assert west[1] == east[1] > north[1] and north[0] == 260
    # At this latitude, two degrees along a parallel are as long as one along a meridian.
    assert east[0] - west[0] == pytest.approx(west[1] - north[1], rel=0.01)
    assert {"180°", "179°E", "179°W", "60°N"} <= {text.text for text in drawn(index, "text")}


@pytest.mark.parametrize(("r", "rings"), [(1e6, 1), (1.9e7, 2), (1e9, 2)])
def test_a_disk_over_the_far_side_of_a_map_is_drawn_inside_out(r, rings):
    index = Index(space="globe")
    index.insert([(0, 0), (1, 0), (2, 0), (90, 0)], [0, 0, 0, r])
    (disk,) = [path for path in drawn(index, "path") if path.get("fill") != "none"]
    assert disk.get("d").count("M") == rings


@pytest.mark.parametrize(
    "places", [[], [(0, 90)], [(5, 5)], [(0, 0), (180, 0)], np.mgrid[:360:2, -90:91].T.reshape(-1, 2)]
)
def test_any_map_is_finite_and_small(places):
    index = Index(space="globe")
    index.insert(places, 0)
    assert drawn(index, "text")[-1].text.startswith(f"{len(places):,} shape")
    picture = index._repr_svg_()
    assert not re.search(r"\b[ML]?(nan|inf)\b", picture) and len(picture) < 200_000


def test_a_subclass_may_have_a_space_and_an_ellipsoid_of_its_own():
    class Simulation(Index):
        def __init__(self):
            super().__init__()
            self.space, self.ellipsoid = "globe", object()

    index = Simulation()
    index.insert((0, 500), 1)
    assert len(drawn(index, "circle")) == 1
