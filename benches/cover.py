"""Times the cover beside Shapely, and checks its answers against GEOS.

Loads the library that DISKCONN_LIB names, or else target/release/libdiskconn.so. Prints each
figure beside its floor, and exits with 1 on a miss or a wrong answer.
"""

from __future__ import annotations

import argparse
import ctypes
import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

Disks = NDArray[np.float64]  # Rows of x, y, r.

UPDATE = np.dtype([("id", "u8"), ("disk", "f8", 3), ("kind", "u4"), ("op", "u4")])
INSERT, REPLACE, REMOVE = range(3)
WKT, GEOJSON = 1, 2
BUFFER_TOO_SMALL = 5

ROOT = Path(__file__).resolve().parent.parent
LIB = ctypes.CDLL(os.environ.get("DISKCONN_LIB") or str(ROOT / "target/release/libdiskconn.so"))
LIB.diskconn_last_error.restype = ctypes.c_char_p
LIB.diskconn_cover_apply.argtypes = [ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t]


def require(status: int) -> None:
    if status:
        raise RuntimeError(LIB.diskconn_last_error().decode())


def updates(disks: Disks, op: int = INSERT, ids: NDArray[np.int64] | None = None) -> NDArray[Any]:
    batch = np.zeros(len(disks), UPDATE)
    batch["id"], batch["disk"], batch["op"] = np.arange(len(disks)) if ids is None else ids, disks, op
    return batch


class Cover:
    def __init__(self, disks: Disks | None = None) -> None:
        self.handle = ctypes.c_void_p()
        require(LIB.diskconn_cover_new(None, ctypes.byref(self.handle)))
        if disks is not None:
            self.apply(updates(disks))

    def __del__(self) -> None:
        LIB.diskconn_cover_free(self.handle)

    def apply(self, batch: NDArray[Any]) -> None:
        require(LIB.diskconn_cover_apply(self.handle, batch.ctypes.data, len(batch)))

    def stream(self, batch: NDArray[Any], step: int) -> float:
        """Applies `step` updates at a time and reads the area after each. Returns the seconds."""
        apply, read, area = LIB.diskconn_cover_apply, LIB.diskconn_cover_area, ctypes.c_double()
        out, address, start = ctypes.byref(area), batch.ctypes.data, time.perf_counter()
        for at in range(0, len(batch), step):
            status = apply(self.handle, address + at * UPDATE.itemsize, min(step, len(batch) - at))
            require(status or read(self.handle, out))
        return time.perf_counter() - start

    def measure(self, name: str = "area") -> float:
        value = ctypes.c_double()
        require(getattr(LIB, f"diskconn_cover_{name}")(self.handle, ctypes.byref(value)))
        return value.value

    def text(self, form: int, tolerance: float) -> str:
        count = ctypes.c_size_t(1 << 16)
        while True:
            out = ctypes.create_string_buffer(count.value)
            arguments = form, ctypes.c_double(tolerance), out, ctypes.c_size_t(len(out))
            status = LIB.diskconn_cover_to_text(self.handle, *arguments, ctypes.byref(count))
            if status != BUFFER_TOO_SMALL:
                require(status)
                return out.value.decode()


# A label, the figure, what it must be, and whether it is.
Row = tuple[str, str, str, bool]


def note(label: str, figure: str) -> Row:
    return label, figure, "", True


def fastest(rounds: int, call: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return min(once() for _ in range(rounds))


def scatter(rng: np.random.Generator, count: int, side: float) -> Disks:
    """Disks of diameter 1 with their centres in a square."""
    return np.column_stack([rng.uniform(0, side, (count, 2)), np.full(count, 0.5)])


def side_for(count: int) -> float:
    """The side that gives a filling factor of 1.128."""
    return math.sqrt(count * math.pi / 4 / 1.128)


def buffers(disks: Disks, segments: int) -> Any:
    return shapely.buffer(shapely.points(disks[:, :2]), disks[:, 2], quad_segs=segments)


def inscribed_loss(segments: int) -> float:
    """The share of a disk that its polygon lacks. A union of equal disks lacks a smaller share."""
    angle = math.pi / 2 / segments
    return 1 - math.sin(angle) / angle


def versus_shapely(rng: np.random.Generator) -> Iterator[Row]:
    disks = scatter(rng, 20_000, side_for(20_000))
    polygons, areas = buffers(disks, 16), []
    theirs = fastest(2, lambda: areas.append(shapely.union_all(polygons).area))
    ours = fastest(10, lambda: areas.append(Cover(disks).measure()))
    lack = 1 - areas[0] / areas[-1]
    yield note("20,000 disks: Shapely's union_all alone", f"{theirs * 1e3:.0f} ms")
    yield note("20,000 disks: new, apply, area and free", f"{ours * 1e3:.1f} ms")
    yield "  speed-up", f"{theirs / ours:.0f}", "at least 30, aim 100", theirs >= 30 * ours
    yield "  area that Shapely lacks", f"{lack:.2e}", "0 to 1.6e-03", 0 < lack < inscribed_loss(16)


def pile(rng: np.random.Generator) -> Iterator[Row]:
    piles = [scatter(rng, count, 8) for count in (30_000, 300_000)]
    covers = [[Cover() for _ in piles] for _ in range(5)]
    # The two sizes take turns, so that both run under the same load.
    rounds = [[c.stream(updates(disks), 10) for c, disks in zip(pair, piles, strict=True)] for pair in covers]
    seconds = np.min(rounds, axis=0)
    for cover, disks, taken in zip(covers[0], piles, seconds, strict=True):
        same = cover.measure() == Cover(disks).measure()
        label = f"pile of {len(disks):,}, area read after every ten"
        yield label, f"{taken * 1e3:.0f} ms", "same area as one batch", same
    ratio = seconds[1] / seconds[0]
    yield "  ratio", f"{ratio:.1f}", "at most 15", ratio <= 15
    removals = updates(disks, REMOVE)[:10_000]
    yield note("  a removal from that pile", f"{cover.stream(removals, 10) * 100:.1f} us")


def edits(rng: np.random.Generator) -> Iterator[Row]:
    disks = scatter(rng, 100_000, side_for(100_000))
    cover, some = Cover(disks), disks[:10_000]
    some[:, :2] += rng.normal(0, 0.1, (10_000, 2))
    for name, op in [("a move", REPLACE), ("a removal", REMOVE), ("an insertion", INSERT)]:
        yield note(f"{name} among 100,000", f"{cover.stream(updates(some, op), 10) * 100:.1f} us")
    error = abs(cover.measure() / Cover(disks).measure() - 1)
    yield "  area against one batch", f"{error:.0e}", "below 1e-9", error < 1e-9


def ring(_: np.random.Generator) -> Iterator[Row]:
    """Every disk just misses a probe in the middle. The times include raising the envelopes."""
    costs = []
    for count in (10_000, 100_000):
        angles, probes = np.arange(count) * math.tau / count, count // 10
        disks = np.column_stack([np.cos(angles), np.sin(angles), np.full(count, 0.5)])
        disks[:, :2] *= 1 + 1e-9
        start = time.perf_counter()
        cover = Cover(disks)
        load = time.perf_counter() - start
        visits = updates(np.tile([0, 0, 0.5], (2 * probes, 1)), ids=np.full(2 * probes, count))
        visits["op"][1::2] = REMOVE
        costs.append([load / count, cover.stream(visits, 1) / probes])
    for label, few, many in zip(("a disk's load", "a probe in and out"), *costs, strict=True):
        yield note(f"ring of 10,000, then 100,000: {label}", f"{few * 1e6:.1f}, {many * 1e6:.1f} us")
        yield "  ratio", f"{many / few:.1f}", "at most 2.5", many <= 2.5 * few


def is_sound(cover: Cover, shape: Any, tolerance: float) -> bool:
    """Valid, and short of the true area by no more than the tolerance allows."""
    lack = cover.measure() - shape.area
    return bool(shape.is_valid and 0 <= lack <= tolerance * cover.measure("perimeter"))


def ties(rng: np.random.Generator, rounds: int) -> Iterator[Row]:
    """Lattices are full of tangents and shared points, and a nudge turns those into near misses."""
    faults = 0
    for _ in range(rounds):
        count, unit = rng.integers(2, 80), rng.choice([1, 0.1, 0.3])
        radii, spread = [([0.5], 2), ([0, 0.5, 1], 3), ([1, 2, 2.5, 5], 10)][rng.integers(3)]
        centres = rng.integers(-spread, spread + 1, (count, 2))
        disks = np.column_stack([centres, rng.choice(radii, count)]) * unit
        disks[:, :2] += rng.choice([0, 0, 7, 6452399])
        nudges = rng.integers(-1, 2, disks.shape) * rng.choice([0, 0, 1, 3, 40, 1000])
        disks = np.abs(disks + nudges * np.spacing(disks)) * np.sign(disks)
        cover, tolerance = Cover(disks), unit * rng.choice([1, 1e-2, 1e-4])
        shape = shapely.from_wkt(cover.text(WKT, tolerance))
        twin = shapely.geometry.shape(json.loads(cover.text(GEOJSON, tolerance)))
        faults += not (is_sound(cover, shape, tolerance) and shape.equals_exact(twin, 0))
    yield f"{rounds:,} scenes full of ties: unsound polygons", str(faults), "0", faults == 0


def real_data(path: Path) -> Iterator[Row]:
    disks = np.loadtxt(path, delimiter=",", skiprows=1)
    start = time.perf_counter()
    cover = Cover(disks)
    yield note(f"{path.name}: {len(disks):,} disks", f"{(time.perf_counter() - start) * 1e3:.0f} ms")
    yield note("  area", f"{cover.measure():.12g}")
    previous = math.inf
    for segments in (4, 8, 16):
        # Halving the sides quarters the error only if the limit is our area.
        lack = 1 - shapely.union_all(buffers(disks, segments)).area / cover.measure()
        fine = 0 < lack < inscribed_loss(4) and (previous == math.inf or 3.8 < previous / lack < 4.2)
        yield f"  GEOS lacks, at {segments} segments a quarter", f"{lack:.3e}", "falls fourfold", fine
        previous = lack
    for share in (1, 1e-2, 1e-3):
        tolerance = share * float(np.median(disks[:, 2]))
        sound = is_sound(cover, shapely.from_wkt(cover.text(WKT, tolerance)), tolerance)
        yield f"  polygons at tolerance {tolerance:.3g}", "valid" if sound else "unsound", "valid", sound


def drift(rng: np.random.Generator, total: int) -> Iterator[Row]:
    """Small disks, far from the origin, that move, leave and return. A huge one comes and goes."""
    offset = np.array([6452399.0, -1872182.0, 0.0])

    def draw(count: int) -> Disks:
        disks: Disks = offset + rng.uniform((0, 0, 0.001), (0.3, 0.3, 0.007), (count, 3))
        return disks

    disks, huge, done, worst = draw(200), np.array([[0, 0, 1e8]]), 0, 0.0
    cover = Cover(disks)
    while done < total:
        steps = [updates(disks, REMOVE)[:100], updates(draw(100)), updates(disks := draw(200), REPLACE)]
        steps += [updates(huge, op, np.array([200])) for op in (INSERT, REMOVE)]
        for batch in steps:
            cover.stream(batch, 10)
            done += len(batch)
        # The shift is exact, and takes the large coordinates out of the reference.
        fresh = Cover(disks - offset)
        worst = max(worst, *(abs(cover.measure(m) / fresh.measure(m) - 1) for m in ("area", "perimeter")))
    yield f"worst error over {done:,} updates", f"{worst:.1e}", "below 1e-9", worst < 1e-9
    cover.stream(updates(disks, REMOVE), 1)
    yield "  area once emptied", repr(cover.measure()), "exactly 0", cover.measure() == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="of shapely, pile, edits, ring, ties, drift, towns, forest")
    parser.add_argument("--data", type=Path, metavar="DIR", help="holds towns.csv and forest.csv")
    parser.add_argument("--drift", action="store_true", help="ten million updates, not 20,000")
    parser.add_argument("--scenes", type=int, default=500, help="for the ties")
    args = parser.parse_args()
    parts: dict[str, Callable[[np.random.Generator], Iterator[Row]]] = {
        "shapely": versus_shapely,
        "pile": pile,
        "edits": edits,
        "ring": ring,
        "ties": lambda rng: ties(rng, args.scenes),
        "drift": lambda rng: drift(rng, 10_000_000 if args.drift else 20_000),
    }
    if args.data:
        parts["towns"] = lambda _: real_data(args.data / "towns.csv")
        parts["forest"] = lambda _: real_data(args.data / "forest.csv")
    if unknown := [name for name in args.parts if name not in parts]:
        parser.error(f"no part is named {unknown[0]}; towns and forest need --data")
    missed = False
    for name in args.parts or parts:
        for label, figure, floor, fine in parts[name](np.random.default_rng(1)):
            print(f"{label:<48}{figure:>16}  {floor:<24}{'' if fine else 'MISS'}".rstrip(), flush=True)
            missed |= not fine
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
