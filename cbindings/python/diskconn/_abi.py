"""diskconn.h in ctypes: its structs, its functions and its statuses."""

import ctypes
import sys
from ctypes import c_char_p, c_double, c_int, c_int32, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path
from typing import Any

import numpy as np

from . import _errors

INSERT, REPLACE, REMOVE = range(3)
WKT_CURVES, WKT, GEOJSON, SVG = range(4)
WALL_X, WALL_Y, WALL_Z = 256, 257, 258
PLANE, VOLUME, GLOBE = range(3)
ROLE_NOISE, ROLE_BORDER, ROLE_CORE = range(3)
F64, F32, U64, I64, U32, I32 = range(6)
COLUMN_TYPES: dict[np.dtype[Any], int] = {
    np.dtype(name): code
    for name, code in {"f8": F64, "f4": F32, "u8": U64, "i8": I64, "u4": U32, "i4": I32}.items()
}
BUFFER_TOO_SMALL = 5
ERRORS: dict[int, type[_errors.Error]] = {
    1: _errors.InvalidArgumentError,
    2: _errors.InvalidShapeError,
    3: _errors.UnknownIdError,
    4: _errors.DuplicateIdError,
    6: _errors.OutOfMemoryError,
    7: _errors.LimitExceededError,
    8: _errors.UnsupportedError,
    9: _errors.InternalError,
}


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


_ARC = {"id": "u8", "x": "f8", "y": "f8", "r": "f8", "start": "f8", "sweep": "f8"}
ARC = _record(**_ARC)
ARC_UPDATE = _record(**_ARC, op="u4")
RING_ARC = _record(**_ARC, ring="u4", outer="u4")
SHAPE = _record(x="f8", y="f8", r="f8", kind="u4")
UPDATE = _record(id="u8", x="f8", y="f8", r="f8", kind="u4", op="u4")
SHAPE3 = _record(x="f8", y="f8", z="f8", r="f8", kind="u4")
UPDATE3 = _record(id="u8", x="f8", y="f8", z="f8", r="f8", kind="u4", op="u4")
COMPONENT = _record(id="u8", member="u8", size="u8")
EVENT = _record(batch="u8", source="u8", target="u8", kind="u4")


class Box(ctypes.Structure):
    _fields_ = (
        *((f"period_{axis}", c_double) for axis in "xyz"),
        *((f"tilt_{axes}", c_double) for axes in ("xy", "xz", "yz")),
        *((f"origin_{axis}", c_double) for axis in "xyz"),
    )


class Options(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_uint32),
        ("threads", c_uint32),
        ("seed", c_uint64),
        ("memory_limit", c_uint64),
        ("period_x", c_double),
        ("period_y", c_double),
        ("gap", c_double),
        ("track_components", c_uint32),
        ("reserved", c_uint32),
        ("space", c_uint32),
        ("reserved2", c_uint32),
        ("box", ctypes.POINTER(Box)),
        ("globe_radius", c_double),
        ("globe_flattening", c_double),
    )


class Shape(ctypes.Structure):
    _fields_ = (("x", c_double), ("y", c_double), ("r", c_double), ("kind", c_uint32))


class Shape3(ctypes.Structure):
    _fields_ = (*((name, c_double) for name in "xyzr"), ("kind", c_uint32))


class Columns(ctypes.Structure):
    _fields_ = (
        *((name, c_void_p) for name in ("id", "x", "y", "r")),
        *((f"{name}_stride", c_size_t) for name in ("id", "x", "y", "r")),
        ("kind", c_uint32),
    )


class Column(ctypes.Structure):
    _fields_ = (("data", c_void_p), ("stride", c_size_t), ("type", c_uint32))


class Frame(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_uint32),
        ("kind", c_uint32),
        ("count", c_size_t),
        *((name, Column) for name in ("id", "x", "y", "z", "r")),
        ("box", ctypes.POINTER(Box)),
        ("keep_others", c_uint32),
    )


_INTS = ctypes.POINTER(c_int)
AllReduceMax = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_int)
AllGather = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_int)
AllToAll = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p, _INTS, _INTS, c_void_p, _INTS, _INTS)


class Collectives(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("struct_size", "rank", "size")),
        ("context", c_void_p),
        ("all_reduce_max", AllReduceMax),
        ("all_gather", AllGather),
        ("all_to_all", AllToAll),
    )


# A letter for each parameter. A function that is not named *_free returns a status.
_TYPES: dict[str, Any] = {"p": c_void_p, "z": c_size_t, "q": c_uint64, "u": c_uint32, "d": c_double}
SIGNATURES = {
    "arc_set_new": "pp",
    "arc_set_free": "p",
    "arc_set_apply": "ppz",
    "arc_set_touching": "pppzp",
    "arc_set_len": "pp",
    "arc_set_contains": "pqp",
    "arc_set_get": "ppzp",
    "arc_set_arcs": "ppzp",
    "arc_set_memory_used": "pp",
    "bottleneck_tree": "ppzpp",
    "bottleneck_forest": "ppzdppp",
    "cluster": "pppp",
    "cover_new": "pp",
    "cover_free": "p",
    "cover_apply": "ppz",
    "cover_area": "pp",
    "cover_perimeter": "pp",
    "cover_covers": "pddp",
    "cover_added_area": "ppp",
    "cover_boundary": "ppzp",
    "cover_boundary_touching": "pppzp",
    "cover_rings": "ppzp",
    "cover_to_text": "pudpzp",
    "cover_len": "pp",
    "cover_contains": "pqp",
    "cover_get": "ppzp",
    "cover_shapes": "ppzp",
    "cover_memory_used": "pp",
    "dbscan_new": "pup",
    "dbscan_free": "p",
    "dbscan_apply": "ppz",
    "dbscan_put_frame": "ppp",
    "dbscan_labels": "ppzp",
    "dbscan_roles": "ppzp",
    "dbscan_cores": "ppzp",
    "dbscan_cluster_of": "pqpp",
    "dbscan_cluster_count": "pp",
    "dbscan_poll_events": "ppzp",
    "dbscan_len": "pp",
    "dbscan_contains": "pqp",
    "dbscan_shapes": "ppzp",
    "dbscan_memory_used": "pp",
    "distributed_new": "ppp",
    "distributed_free": "p",
    "distributed_put_frame": "ppppp",
    "distributed_memory_used": "pp",
    "envelope_new_lines": "pp",
    "envelope_new_arcs": "pdp",
    "envelope_free": "p",
    "envelope_insert": "pqdd",
    "envelope_remove": "pq",
    "envelope_lowest": "pdpp",
    "envelope_below": "pddpzp",
    "index_new": "pp",
    "index_clone": "pp",
    "index_free": "p",
    "index_memory_used": "pp",
    "index_apply": "ppz",
    "index_put": "ppz",
    "index_put_frame": "ppp",
    "index_box": "pp",
    "index_clear": "p",
    "index_component_count": "pp",
    "index_connected": "pqqp",
    "index_connected_pairs": "ppzp",
    "index_labels": "ppzp",
    "index_component_of": "pqp",
    "index_component_size": "pqp",
    "index_members": "pqpzp",
    "index_path": "pqqpzp",
    "index_components": "ppzp",
    "index_largest": "ppp",
    "index_extent": "pqp",
    "index_wraps": "pqpp",
    "index_wraps3": "pqppp",
    "index_poll_events": "ppzp",
    "index_touching": "pppzp",
    "index_any_touching": "pppp",
    "index_sample_touching": "ppqpp",
    "index_spanning": "ppppp",
    "index_len": "pp",
    "index_contains": "pqp",
    "index_get": "ppzp",
    "index_shapes": "ppzp",
    "reveal_new": "pp",
    "reveal_free": "p",
    "reveal_apply_guards": "ppz",
    "reveal_apply_targets": "ppz",
    "reveal_poll": "ppzp",
    "reveal_poll_covered": "ppzp",
    "reveal_guard_of": "pqpp",
    "reveal_guard_count": "pp",
    "reveal_target_count": "pp",
    "reveal_bare_count": "pp",
    "reveal_memory_used": "pp",
}
# In a volume these have a twin whose name ends in 3, with the same parameters.
_TWINS = (
    *("dbscan_apply", "dbscan_shapes"),
    *("index_apply", "index_get", "index_shapes", "index_extent", "index_spanning"),
    *("index_touching", "index_any_touching", "index_sample_touching"),
    *("reveal_apply_guards", "reveal_apply_targets"),
)
SIGNATURES |= {f"{name}3": SIGNATURES[name] for name in _TWINS}


def _load() -> ctypes.CDLL:
    name = {"win32": "diskconn.dll", "darwin": "libdiskconn.dylib"}.get(sys.platform, "libdiskconn.so")
    try:
        # A CDLL releases the interpreter lock round every call.
        return ctypes.CDLL(str(Path(__file__).with_name(name)))
    except OSError as error:
        message = (
            f"diskconn cannot load its library; install it with pip, from the repository's root ({error})"
        )
        raise ImportError(message) from None


def _declare(name: str, letters: str, result: Any) -> Any:
    function = _library[f"diskconn_{name}"]
    function.argtypes = [_TYPES[letter] for letter in letters]
    function.restype = result
    return function


_library = _load()
_last_error = _declare("last_error", "", c_char_p)
FUNCTIONS = {
    name: _declare(name, letters, None if name.endswith("_free") else c_int32)
    for name, letters in SIGNATURES.items()
}


def version() -> str:
    return str(_declare("version", "", c_char_p)().decode())


def error(status: int) -> _errors.Error:
    """The exception for this thread's last failure."""
    return ERRORS.get(status, _errors.InternalError)(_last_error().decode(errors="replace"))
