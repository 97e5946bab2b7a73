"""Pictures for notebooks, as SVG whose size is bounded however many shapes there are."""

from __future__ import annotations

import base64
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _box
from ._box import Box, Box3
from ._handle import Records
from ._shapes import Kind

# Past this many, shapes are painted into one bitmap.
MOST_OUTLINES = 10_000
SIDE, _MARGIN, _CAPTION, _LEAST_WIDTH = 520, 8, 22, 340
# Radii in pixels: a point must show, and painting a larger shape would be slow.
_DOT, LARGEST_PAINTED = 1.5, 4
# The largest component alone takes the first colour.
_COLOURS = (
    "4682b4",
    "e8862d",
    "3f9e5a",
    "d1495b",
    "8e6bbf",
    "c9a227",
    "2bb3b1",
    "d674b0",
    "8a6a4f",
    "88909a",
)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def framed(picture: str, caption: str, width: float = SIDE, height: float | None = None) -> str:
    """An SVG picture with a margin and a caption. Without a height, its viewBox gives the proportions."""
    if height is None:
        width, height = map(float, picture.split('viewBox="')[1].split('"')[0].split()[2:])
        width, height = (SIDE * side / max(width, height) for side in (width, height))
    placed = f'<svg x="{_MARGIN}" y="{_MARGIN}" width="{width:.1f}" height="{height:.1f}"'
    across, down = round(max(width, _LEAST_WIDTH) + 2 * _MARGIN), round(height + 2 * _MARGIN + _CAPTION)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{across}" height="{down}" viewBox="0 0 {across} {down}">'
        f'<rect width="{across}" height="{down}" fill="white"/>{picture.replace("<svg", placed, 1)}'
        f'<text x="{_MARGIN}" y="{down - _MARGIN}" font-family="sans-serif" font-size="12" fill="#444">'
        f"{caption}</text></svg>"
    )


def components(shapes: Records, labels: NDArray[np.int32], box: Box | Box3, caption: str) -> str:
    """The shapes coloured by label, and a volume's from above.

    A tilted box is drawn as the upright one that tiles the same space.
    """
    if not len(shapes):
        return framed("<svg></svg>", caption, 0, 0)
    shapes, width, height = _to_pixels(_folded(coloured(shapes, labels), box), box.period[:2])
    picture, remark = painted(shapes, width, height)
    if any(box.period[:2]):
        picture += f'<rect width="{width}" height="{height}" fill="none" stroke="#444"/>'
    caption += ", seen along z" * isinstance(box, Box3) + remark
    return framed(f'<svg><g fill-opacity="0.7">{picture}</g></svg>', caption, width, height)


def coloured(shapes: Records, labels: NDArray[np.int32]) -> Records:
    """A copy in which op, which is free here, carries each shape's colour through copying and sorting."""
    rank = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels]
    shapes = shapes.copy()
    shapes["op"] = np.where(rank == 0, 0, 1 + (rank - 1) % (len(_COLOURS) - 1))
    return shapes


def fill(colour: int) -> str:
    return f'fill="#{_COLOURS[colour]}"'


def painted(shapes: Records, width: int, height: int) -> tuple[str, str]:
    """The elements for coloured shapes that are measured in pixels, and a remark for the caption."""
    shapes = shapes[np.argsort(-shapes["r"], kind="stable")]
    outlined, remark = len(shapes), ""
    if outlined > MOST_OUTLINES:
        large = int(np.count_nonzero(shapes["r"] > LARGEST_PAINTED))
        outlined = min(large, MOST_OUTLINES)
        remark = " (some drawn smaller)" * (large > outlined)
    parts = [_outline(*shape) for shape in shapes[:outlined][["x", "y", "r", "kind", "op"]].tolist()]
    if outlined < len(shapes):
        parts.append(_bitmap(shapes[outlined:], width, height))
    return "".join(parts), remark


def _folded(shapes: Records, box: Box | Box3) -> Records:
    """Moves each shape into the box, measured from its origin. One on a seam shows on both sides."""
    raw = _box.encode(box)
    for axis, corner in zip("xyz", box.origin, strict=False):
        shapes[axis] -= corner
    if raw.period_z:
        turns = shapes["z"] // raw.period_z
        shapes["x"] -= turns * raw.tilt_xz
        shapes["y"] -= turns * raw.tilt_yz
    # y goes first, since its seam shifts x.
    for axis, period, tilt in (("y", raw.period_y, raw.tilt_xy), ("x", raw.period_x, 0.0)):
        if not period:
            continue
        if tilt:
            shapes["x"] -= shapes[axis] // period * tilt
        shapes[axis] %= period
        low, high = shapes[shapes[axis] < shapes["r"]], shapes[shapes[axis] + shapes["r"] > period]
        for images, sign in ((low, 1), (high, -1)):
            images[axis] += sign * period
            images["x"] += sign * tilt
        shapes = np.concatenate((shapes, low, high))
    return shapes


def _to_pixels(shapes: Records, box: tuple[float, ...]) -> tuple[Records, int, int]:
    """Renderers work in single precision, so the picture is moved and scaled here."""
    spans = []
    for axis, period in zip("xy", box, strict=True):
        if not period:
            shapes[axis] -= shapes[axis].min()
            shapes[axis] -= (shapes[axis] - shapes["r"]).min()
        spans.append(period or float((shapes[axis] + shapes["r"]).max()))
    pads = [0 if period else 2 * _DOT for period in box]
    longest = max(spans) or 1.0
    for field in "xyr":
        shapes[field] = shapes[field] / longest * SIDE
    width, height = (
        max(round(span / longest * SIDE + 2 * pad), 1) for span, pad in zip(spans, pads, strict=True)
    )
    shapes["x"] += pads[0]
    shapes["y"] = height - pads[1] - shapes["y"]
    return shapes, width, height


def _outline(x: float, y: float, r: float, kind: int, colour: int) -> str:
    r, paint = max(r, _DOT), fill(colour)
    if kind == Kind.SQUARE:
        return f'<rect x="{x - r:.1f}" y="{y - r:.1f}" width="{2 * r:.1f}" height="{2 * r:.1f}" {paint}/>'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r:.1f}" {paint}/>'


def _bitmap(shapes: Records, width: int, height: int) -> str:
    """Paints shapes, sorted largest first, by setting one offset from every centre at a time."""
    reach = LARGEST_PAINTED
    # The border takes whatever falls outside.
    pixels = np.full((height + 4 * reach, width + 4 * reach), len(_COLOURS), np.uint8)
    for kind, distance in ((Kind.DISK, np.hypot), (Kind.SQUARE, np.maximum)):
        group = shapes[shapes["kind"] == kind]
        across = np.clip(np.floor(group["x"]), -reach, width + reach - 1).astype(np.intp) + 2 * reach
        down = np.clip(np.floor(group["y"]), -reach, height + reach - 1).astype(np.intp) + 2 * reach
        ascending = -np.minimum(group["r"], reach)
        for dx, dy in np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T:
            count = np.searchsorted(ascending, -distance(abs(dx), abs(dy)), side="right")
            pixels[down[:count] + dy, across[:count] + dx] = group["op"][:count]
    data = base64.b64encode(_png(pixels[2 * reach : -2 * reach, 2 * reach : -2 * reach])).decode()
    return f'<image width="{width}" height="{height}" xlink:href="data:image/png;base64,{data}"/>'


def _png(pixels: NDArray[Any]) -> bytes:
    """A palette image, in which the entry after the colours is clear."""
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("".join(_COLOURS) + "ffffff"),
        b"tRNS": b"\xff" * len(_COLOURS) + b"\0",
        b"IDAT": zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
