"""Draws the shapes of a globe as a map, with meridians and parallels.

The projection is Lambert's azimuthal equal-area one, centred on the shapes. It has no seam at a pole or at
the antimeridian, and holds the whole globe in a disk of radius 2. A sphere is near enough for a picture.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _draw
from ._draw import SIDE
from ._handle import Records

Array: TypeAlias = NDArray[Any]

# Each is a polygon of this many sides, so fewer fit than plain circles do.
_MOST_POLYGONS, _SIDES = 1000, 64
# The least width of a map, in radians.
_LEAST_SPAN = 1e-8
_STEPS = np.array([30, 10, *(step / 10**power for power in range(8) for step in (5, 2, 1))])
_MOST_LINES, _POINTS_ON_A_LINE = 12, 181


def _unit_vectors(lon: Array, lat: Array) -> Array:
    lon, lat = np.broadcast_arrays(np.radians(lon % 360), np.radians(lat))
    return np.stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)), axis=-1)


def _degrees(vectors: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _compass(vectors: Array) -> tuple[Array, Array]:
    """East and north at each place."""
    east = _unit_vectors(_degrees(vectors)[0] + 90, np.zeros(()))
    return east, np.cross(vectors, east)


def _rims(centres: Array, angles: Array) -> Array:
    """Points round each disk, with shape (n, _SIDES, 3)."""
    east, north = (direction[:, None] for direction in _compass(centres))
    turn, angles = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)[:, None], angles[:, None, None]
    outwards = np.cos(turn) * east + np.sin(turn) * north
    return np.asarray(np.cos(angles) * centres[:, None] + np.sin(angles) * outwards)


class _View:
    """The projection, scaled so that the disks fill the picture."""

    def __init__(self, centres: Array, angles: Array) -> None:
        self.lon, self.lat = map(float, _degrees(centres.mean(axis=0)))
        self.up = _unit_vectors(np.array(self.lon), np.array(self.lat))
        self.east, self.north = _compass(self.up)
        # A chord is also the distance from the middle of the map.
        chords = np.linalg.norm(centres - self.up, axis=1)
        self.reach = 2 * np.arcsin(np.minimum(chords / 2, 1)) + angles
        self.radius = min(1.05 * max(2 * np.sin(min(self.reach.max(), np.pi) / 2), _LEAST_SPAN), 2.04)
        self.scale = SIDE / 2 / self.radius

    def pixels(self, vectors: Array) -> tuple[Array, Array]:
        bearing = np.arctan2(vectors @ self.east, vectors @ self.north)
        length = np.linalg.norm(vectors - self.up, axis=-1) * self.scale
        return SIDE / 2 + length * np.sin(bearing), SIDE / 2 - length * np.cos(bearing)

    def path(self, vectors: Array) -> str:
        """Lifts the pen where a line passes the far side of the globe, and so jumps across the map."""
        x, y = self.pixels(vectors)
        jumps = np.hypot(np.diff(x, prepend=np.inf), np.diff(y, prepend=np.inf)) > SIDE / 4
        return "".join(
            f"{'LM'[jump]}{a:.1f} {b:.1f}" for jump, a, b in zip(jumps.tolist(), x, y, strict=True)
        )

    def polygon(self, rim: Array) -> str:
        return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in zip(*self.pixels(rim), strict=True)) + "Z"

    def whole_globe(self) -> str:
        r = 2 * self.scale
        return f"M{SIDE / 2 - r:.1f} {SIDE / 2}" + "".join(
            f"a{r:.1f} {r:.1f} 0 0 0 {d:.1f} 0" for d in (2 * r, -2 * r)
        )

    def ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The longitudes and the latitudes in sight."""
        angle = 2 * np.arcsin(min(self.radius * np.sqrt(2) / 2, 1))
        across, down = 180.0, float(np.degrees(angle))
        if abs(self.lat) + down < 90:
            across = float(np.degrees(np.arcsin(np.sin(angle) / np.cos(np.radians(self.lat)))))
        return (self.lon - across, self.lon + across), (max(self.lat - down, -90), min(self.lat + down, 90))


def _round_values(low: float, high: float) -> Array:
    step = _STEPS[(high - low) / _STEPS <= _MOST_LINES + 1e-9].min()
    return np.asarray(np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step)


def _name(degrees: float, sides: str) -> str:
    degrees = round((float(degrees) + 180) % 360 - 180, 8)
    return f"{abs(degrees):.10g}°{sides[degrees < 0] * (abs(degrees) % 180 != 0)}"


def _graticule(view: _View) -> str:
    """The lines, each named where it crosses the line nearest to the middle of the map."""
    lons, lats = view.ranges()
    meridians, parallels = _round_values(*lons), _round_values(*lats)
    parallels = parallels[abs(parallels) < 90]
    along_lon, along_lat = (np.linspace(*ends, _POINTS_ON_A_LINE) for ends in (lons, lats))
    lines = [_unit_vectors(lon, along_lat) for lon in meridians]
    lines += [_unit_vectors(along_lon, lat) for lat in parallels]

    # Meridians crowd together at a pole, so they are named further out.
    level = view.lat if lons[1] - lons[0] < 360 else (lats[0] + lats[1]) / 2
    named = [(lon, level, _name(lon, "EW")) for lon in meridians]
    named += [(view.lon, lat, _name(lat, "NS")) for lat in parallels]
    labels = ""
    for lon, lat, name in named:
        x, y = view.pixels(_unit_vectors(np.array(lon), np.array(lat)))
        labels += f'<text x="{x + 2:.1f}" y="{y - 2:.1f}">{name}</text>'
    return (
        f'<path d="{"".join(map(view.path, lines))}" fill="none" stroke="#ccc" stroke-width="0.7"/>'
        f'<g font-family="sans-serif" font-size="9" fill="#777">{labels}</g>'
    )


def components(shapes: Records, labels: NDArray[np.int32], globe_radius: float, caption: str) -> str:
    """The disks coloured by label. The largest have their true outlines, and the rest their true areas."""
    if not len(shapes):
        return _draw.framed("<svg></svg>", caption, 0, 0)
    shapes = _draw.coloured(shapes, labels)
    shapes = shapes[np.argsort(-shapes["r"], kind="stable")]
    centres, angles = _unit_vectors(shapes["x"], shapes["y"]), np.minimum(shapes["r"] / globe_radius, np.pi)
    view = _View(centres, angles)
    shapes["x"], shapes["y"] = view.pixels(centres)
    shapes["r"] = 2 * np.sin(angles / 2) * view.scale

    large = min(int(np.count_nonzero(shapes["r"] > _draw.LARGEST_PAINTED)), _MOST_POLYGONS)
    picture = ""
    for at, rim in enumerate(_rims(centres[:large], angles[:large])):
        # A disk over the far side of the globe is all that lies outside its rim.
        outline = view.polygon(rim) + view.whole_globe() * bool(view.reach[at] >= np.pi)
        picture += f'<path d="{outline}" {_draw.fill(shapes["op"][at])}/>'
    rest, remark = _draw.painted(shapes[large:], SIDE, SIDE)
    return _draw.framed(
        f'<svg>{_graticule(view)}<g fill-opacity="0.7" fill-rule="evenodd">{picture}{rest}</g></svg>',
        caption + remark,
        SIDE,
        SIDE,
    )
