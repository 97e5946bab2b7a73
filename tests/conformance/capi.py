"""The contract's calls through ctypes. DISKCONN_LIB names the library to load."""

import ctypes as c
import os

lib = c.CDLL(os.environ.get("DISKCONN_LIB", "target/release/libdiskconn.so"))
lib.diskconn_last_error.restype = c.c_char_p

DISK, SQUARE = 0, 1
INSERT, REPLACE, REMOVE = 0, 1, 2
PLANE, VOLUME, GLOBE = range(3)
NOISE = 2**32 - 1
CREATED, ENDED, SPLIT, MERGED = range(4)
(
    OK,
    INVALID_ARGUMENT,
    INVALID_SHAPE,
    UNKNOWN_ID,
    DUPLICATE_ID,
    BUFFER_TOO_SMALL,
    OUT_OF_MEMORY,
    LIMIT_EXCEEDED,
    UNSUPPORTED,
    INTERNAL,
) = range(10)

u32, u64, f64, size = c.c_uint32, c.c_uint64, c.c_double, c.c_size_t


def struct(*groups: tuple) -> type:
    fields = [(name, kind) for names, kind in groups for name in names.split()]
    return type("Struct", (c.Structure,), {"_fields_": fields})


Shape = struct(("x y r", f64), ("kind", u32))
Update = struct(("id", u64), ("x y r", f64), ("kind op", u32))
Columns = struct(("id x y r", c.c_void_p), ("id_stride x_stride y_stride r_stride", size), ("kind", u32))
Options = struct(
    ("struct_size threads", u32),
    ("seed memory_limit", u64),
    ("period_x period_y gap", f64),
    ("track_components reserved space reserved2", u32),
    ("box", c.c_void_p),
    ("globe_radius globe_flattening", f64),
)
Shape3 = struct(("x y z r", f64), ("kind", u32))
Update3 = struct(("id", u64), ("x y z r", f64), ("kind op", u32))
Box = struct(("period_x period_y period_z tilt_xy tilt_xz tilt_yz origin_x origin_y origin_z", f64))
Column = struct(("data", c.c_void_p), ("stride", size), ("type", u32))
Frame = struct(
    ("struct_size kind", u32),
    ("count", size),
    ("id x y z r", Column),
    ("box", c.c_void_p),
    ("keep_others", u32),
)
Extent = struct(("min_x min_y max_x max_y centre_x centre_y gyration", f64))
Event = struct(("batch source target", u64), ("kind", u32))
Arc = struct(("id", u64), ("x y r start sweep", f64))
Motion = struct(("x0 y0 x1 y1", f64))
Edge = struct(("a b", u64))


class Failure(Exception):
    def __init__(self, status: int):
        super().__init__(f"status {status}: {lib.diskconn_last_error().decode()}")
        self.status = status


def call(name: str, *args: object) -> None:
    if status := getattr(lib, "diskconn_" + name)(*args):
        raise Failure(status)


def array(kind: type, rows: list) -> c.Array:
    return (kind * len(rows))(*rows)


def options(box: tuple | None = None, **fields: float) -> object:
    made = Options(struct_size=c.sizeof(Options), **fields)
    if box:
        made.kept = Box(*box)
        made.box = c.addressof(made.kept)
    return c.byref(made)


def frame(
    rows: list,
    r: list | None = None,
    ids: list | None = None,
    box: tuple | None = None,
    real: type = f64,
    whole: type = u64,
    **fields: int,
) -> object:
    """Rows are (x, y) or (x, y, z)."""
    made = Frame(struct_size=c.sizeof(Frame), count=len(rows), **fields)
    types = [f64, c.c_float, u64, c.c_int64, u32, c.c_int32]
    made.kept = [Box(*box or ())]
    made.box = c.addressof(made.kept[0]) if box else None
    for name, kind, values in [
        ("id", whole, ids),
        ("r", real, r),
        *zip("xyz", [real] * 3, zip(*rows, strict=True), strict=False),
    ]:
        if values is not None:
            made.kept.append(array(kind, list(values)))
            setattr(made, name, Column(c.addressof(made.kept[-1]), c.sizeof(kind), types.index(kind)))
    return c.byref(made)


def cluster(rows: list, r: list | None = None, kind: int = DISK, **fields: float) -> list:
    labels, count = (u32 * len(rows))(), size()
    call("cluster", options(**fields), frame(rows, r, kind=kind), labels, c.byref(count))
    assert count.value == len(set(labels))
    return list(labels)


class Handle:
    """Shapes are (x, y, r, kind); updates are (id, x, y, r, kind, op)."""

    prefix = ""

    def __init__(self, *args: object, **fields: float):
        self.ptr = c.c_void_p()
        call(self.prefix + "new", options(**fields), *args, c.byref(self.ptr))

    def __del__(self) -> None:
        getattr(lib, f"diskconn_{self.prefix}free")(self.ptr)

    def apply(self, updates: list, name: str = "apply") -> None:
        call(self.prefix + name, self.ptr, array(Update, updates), size(len(updates)))

    def fill(self, shapes: list) -> "Handle":
        self.apply([(i, *(*s, DISK)[:4], INSERT) for i, s in enumerate(shapes)])
        return self

    def remove(self, *ids: int) -> None:
        self.apply([(i, 0, 0, 0, DISK, REMOVE) for i in ids])

    def values(self, name: str, kinds: list, *args: object) -> list:
        outs = [kind() for kind in kinds]
        call(self.prefix + name, self.ptr, *args, *map(c.byref, outs))
        return [out.value for out in outs]

    def value(self, name: str, kind: type, *args: object) -> object:
        return self.values(name, [kind], *args)[0]

    def listed(self, name: str, kind: type, *args: object) -> list:
        count = size()
        try:
            call(self.prefix + name, self.ptr, *args, None, size(0), c.byref(count))
            assert count.value == 0
            return []
        except Failure as failure:
            if failure.status != BUFFER_TOO_SMALL:
                raise
        out = (kind * count.value)()
        call(self.prefix + name, self.ptr, *args, out, size(len(out)), c.byref(count))
        assert count.value == len(out)
        return list(out)


class Index(Handle):
    prefix = "index_"

    def count(self) -> int:
        return self.value("component_count", size)

    def connected(self, a: int, b: int) -> bool:
        return self.value("connected", c.c_bool, u64(a), u64(b))

    def labels(self, ids: list) -> list:
        out = (u32 * len(ids))()
        call(self.prefix + "labels", self.ptr, array(u64, list(ids)), size(len(ids)), out)
        return list(out)

    def put_frame(self, rows: list, *args: object, **fields: object) -> list:
        labels = (u32 * len(rows))()
        call(self.prefix + "put_frame", self.ptr, frame(rows, *args, **fields), labels)
        return list(labels)

    def apply3(self, updates: list) -> None:
        call("index_apply3", self.ptr, array(Update3, updates), size(len(updates)))

    def wraps(self, shape: int) -> list:
        return self.values("wraps", [c.c_bool, c.c_bool], u64(shape))


class Dbscan(Index):
    prefix = "dbscan_"

    def count(self) -> int:
        return self.value("cluster_count", size)


class Cover(Handle):
    prefix = "cover_"

    def measures(self) -> tuple:
        return self.value("area", f64), self.value("perimeter", f64)


class Reveal(Handle):
    prefix = "reveal_"


def bottleneck_tree(points: list) -> tuple:
    edges, length = (Edge * max(len(points) - 1, 0))(), f64()
    call("bottleneck_tree", None, array(Motion, points), size(len(points)), edges, c.byref(length))
    return [(e.a, e.b) for e in edges], length.value
