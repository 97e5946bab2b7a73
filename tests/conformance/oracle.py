"""Slow, obvious answers, and random histories to ask them about."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from random import Random

from capi import DISK, INSERT, REMOVE, REPLACE, SQUARE


@cache
def touch(a: tuple, b: tuple, gap: float = 0, period_x: float = 0, period_y: float = 0) -> bool:
    half = sum(Fraction(s[2]) for s in (a, b) if s[3] == SQUARE)
    reach = sum(Fraction(s[2]) for s in (a, b) if s[3] == DISK) + Fraction(gap)
    total = 0
    for axis, period in enumerate(map(Fraction, (period_x, period_y))):
        d = abs(Fraction(a[axis]) - Fraction(b[axis]))
        if period:
            d = min(d % period, -d % period)
        total += max(d - half, 0) ** 2
    return total <= reach**2


@cache
def touch_in_box(a: tuple, b: tuple, box: tuple = (), gap: float = 0) -> bool:
    """Shapes are (x, y, r, kind) or (x, y, z, r, kind), and the box has diskconn_box's first fields.

    Shapes are small beside it, so only one image can touch.
    """
    half = sum(Fraction(s[-2]) for s in (a, b) if s[-1] == SQUARE)
    reach = sum(Fraction(s[-2]) for s in (a, b) if s[-1] == DISK) + Fraction(gap)
    d = [Fraction(u) - Fraction(v) for u, v in zip(a[:-2], b[:-2], strict=True)]
    px, py, pz, xy, xz, yz = map(Fraction, (*box, *[0] * 6)[:6])
    for axis, vector in [(2, (xz, yz, pz)), (1, (xy, py, 0)), (0, (px, 0, 0))]:
        if vector[axis]:
            times = round(d[axis] / vector[axis])
            d = [u - times * v for u, v in zip(d, vector, strict=False)]
    return sum(max(abs(u) - half, 0) ** 2 for u in d) <= reach**2


@cache
def touch_on_sphere(a: tuple, b: tuple, gap: float = 0, radius: float = 1) -> bool:
    """In floating point, so not for near ties."""
    u, v = (
        (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
        for lon, lat in (map(math.radians, s[:2]) for s in (a, b))
    )
    angle = 2 * math.atan2(math.dist(u, v), math.dist(u, [-w for w in v]))
    return angle * radius <= a[2] + b[2] + gap


def labels(scene: dict, touch: Callable = touch, **space: object) -> list:
    found: dict = {}
    number = 0
    for first in scene:
        if first in found:
            continue
        found[first], queue = number, [first]
        for a in queue:
            for b in scene:
                if b not in found and touch(scene[a], scene[b], **space):
                    found[b] = number
                    queue.append(b)
        number += 1
    return [found[i] for i in scene]


def union_measures(shapes: list) -> tuple:
    """Area and perimeter, by integrating along each circle's uncovered arcs."""
    disks = {s[:3] for s in shapes if s[2] > 0}
    area = perimeter = 0.0
    for x, y, r in disks:
        hidden = []
        for u, v, q in disks - {(x, y, r)}:
            d = math.hypot(u - x, v - y)
            if d <= q - r:
                hidden.append((0, math.tau))
            elif r - q < d < r + q:
                half = math.acos(max(-1, min(1, (d * d + r * r - q * q) / (2 * d * r))))
                start = (math.atan2(v - y, u - x) - half) % math.tau
                hidden += [(start, start + 2 * half), (start - math.tau, start + 2 * half - math.tau)]
        at = 0.0
        for start, end in [*sorted(hidden), (math.tau, math.tau)]:
            if start > at:
                area += arc_area(x, y, r, at, start)
                perimeter += r * (start - at)
            at = max(at, end)
    return area, perimeter


def arc_area(x: float, y: float, r: float, a: float, b: float) -> float:
    return r / 2 * (r * (b - a) + x * (math.sin(b) - math.sin(a)) - y * (math.cos(b) - math.cos(a)))


def nudge(rng: Random, value: float) -> float:
    return rng.choice([value, math.nextafter(value, math.inf), math.nextafter(value, -math.inf)])


SHAPES = {
    "equal": lambda g: (g.uniform(-4, 4), g.uniform(-4, 4), 0.5, DISK),
    "lattice": lambda g: (
        g.randint(-7, 7),
        g.randint(-7, 7),
        g.choice([0, 0.5, 0.5, 1, 2.5]),
        g.randint(0, 1),
    ),
    "decimal": lambda g: (
        g.randint(-6, 6) * 0.1,
        g.randint(-6, 6) * 0.1,
        g.choice([0.05, 0.1]),
        g.randint(0, 1),
    ),
    "one ulp": lambda g: (
        nudge(g, g.randint(-5, 5)),
        nudge(g, g.randint(-5, 5)),
        nudge(g, 0.5),
        g.randint(0, 1),
    ),
    "far away": lambda g: (
        2.0**52 + g.randint(-6, 6),
        -6452399 + g.randint(-40, 40) / 8,
        0.5,
        g.randint(0, 1),
    ),
    "any size": lambda g: (g.uniform(-99, 99), g.uniform(-99, 99), 2 ** g.uniform(-12, 6), g.randint(0, 1)),
    "any scale": lambda g: (
        *(
            v * s
            for s in [10.0 ** g.choice([-320, -160, -9, 0, 40, 99])]
            for v in (g.randint(-4, 4), g.randint(-4, 4), g.randint(0, 2))
        ),
        g.randint(0, 1),
    ),
}

SOLIDS = {
    "equal": lambda g: (*(g.uniform(-2.2, 2.2) for _ in "xyz"), 0.5, DISK),
    "lattice": lambda g: (
        *(g.randint(-5, 5) for _ in "xyz"),
        g.choice([0, 0.5, 0.5, 1, 1.5, 2.5]),
        g.randint(0, 1),
    ),
    "decimal": lambda g: (*(g.randint(-4, 4) * 0.1 for _ in "xyz"), g.choice([0.05, 0.1]), g.randint(0, 1)),
    "one ulp": lambda g: (*(nudge(g, g.randint(-3, 3)) for _ in "xyz"), nudge(g, 0.5), g.randint(0, 1)),
    "any size": lambda g: (*(g.uniform(-70, 70) for _ in "xyz"), 2 ** g.uniform(-12, 6), g.randint(0, 1)),
    "any scale": lambda g: (
        *(
            g.randint(low, 2) * s
            for s in [10.0 ** g.choice([-320, -160, -9, 0, 40, 99])]
            for low in (-3, -3, -3, 0)
        ),
        g.randint(0, 1),
    ),
}

# On a sphere of radius 1.
CAPS = {
    "anywhere": lambda g: (g.uniform(-360, 360), g.uniform(-90, 90), 2 ** g.uniform(-6, -1), DISK),
    "any size": lambda g: (g.uniform(-180, 180), g.uniform(-90, 90), 2.2 * g.random() ** 40, DISK),
    "pole": lambda g: (g.uniform(-180, 180), 90 - abs(g.gauss(0, 1e-3)), 2e-6, DISK),
    "antimeridian": lambda g: (g.choice([-180, 180]) + g.gauss(0, 1e-3), g.gauss(-17, 1e-3), 3e-6, DISK),
}


def history(rng: Random, shape: Callable, batches: int = 60) -> Iterator:
    """Yields each batch with the scene after it. Ids are dense, sparse and extreme."""
    ids = [*range(50), *(rng.getrandbits(64) for _ in range(28)), 2**64 - 1, 2**32]
    scene: dict = {}
    for _ in range(batches):
        batch = []
        for _ in range(rng.choice([0, 1, 1, 1, 2, 5, 20, 100])):
            i, s = rng.choice(ids), shape(rng)
            op = rng.choice([REPLACE, REMOVE]) if i in scene else INSERT
            batch.append((i, *s, op))
            scene[i] = s
            if op == REMOVE:
                del scene[i]
        yield batch, dict(scene)
