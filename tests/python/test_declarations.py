"""The ctypes declarations against the header, so that neither can change alone."""

import ctypes
import re

import numpy as np
from diskconn import EventKind, Kind, _abi
from harness import ROOT, header_code

LETTERS = {"size_t": "z", "uint64_t": "q", "uint32_t": "u", "double": "d"}
TYPES = {"size_t": np.uintp, "uint64_t": "u8", "uint32_t": "u4", "double": "f8"}
POINTERS = (ctypes.c_void_p, ctypes.POINTER(_abi.Box))


def test_every_function_is_declared_as_in_the_header():
    functions = re.findall(r"(?:diskconn_status|void) diskconn_(\w+)\((.*?)\);", header_code(), re.DOTALL)
    assert {
        name: "".join("p" if "*" in part else LETTERS[part.split()[0]] for part in parameters.split(","))
        for name, parameters in functions
    } == _abi.SIGNATURES


def test_every_function_is_called():
    folder = ROOT / "cbindings/python/diskconn"
    modules = {path.stem: path.read_text() for path in folder.glob("*.py")}
    for function in _abi.SIGNATURES:
        prefix, name = re.fullmatch(r"(?:(arc_set|[a-z]+)_)?(\w+)", function).groups()
        source = (
            modules["_arcs" if prefix == "arc_set" else f"_{prefix or name}"]
            + modules["_handle"]
            + modules["_spatial"]
        )
        assert re.search(rf'"(\S+_)?{name}"', source), function


def fields(struct):
    body = re.search(rf"struct diskconn_{struct} {{(.*?)}}", header_code(), re.DOTALL)[1]
    for kind, pointer, name in re.findall(r"(\w+) (\*?)(\w+);", body):
        if kind.startswith("diskconn_") and not pointer:
            yield from fields(kind.removeprefix("diskconn_"))
        else:
            yield name, np.uintp if pointer else TYPES[kind]


def test_the_structs_are_laid_out_as_in_the_header():
    for name in [
        "arc",
        "arc_update",
        "ring_arc",
        "shape",
        "update",
        "shape3",
        "update3",
        "component",
        "event",
    ]:
        assert getattr(_abi, name.upper()) == np.dtype(list(fields(name)), align=True), name
    for struct in (_abi.Options, _abi.Shape, _abi.Shape3, _abi.Columns, _abi.Box, _abi.Column):
        ours = [(name, np.uintp if kind in POINTERS else kind) for name, kind in struct._fields_]
        assert np.dtype(ours) == np.dtype(list(fields(struct.__name__.lower()))), struct


def test_a_frame_is_laid_out_as_the_compiler_found_it():
    frozen = (ROOT / "tests/abi/layout.c").read_text()
    offsets = re.findall(r"FIELD\(diskconn_frame, (\w+), .*, (\d+)\)", frozen)
    assert [(name, str(getattr(_abi.Frame, name).offset)) for name, _ in _abi.Frame._fields_] == offsets


def test_the_collectives_are_laid_out_as_the_compiler_found_them():
    frozen, ours = (ROOT / "tests/abi/layout.c").read_text(), _abi.Collectives
    offsets = re.findall(r"FIELD\(diskconn_collectives, (\w+), .*, (\d+)\)", frozen)
    assert [(name, str(getattr(ours, name).offset)) for name, _ in ours._fields_] == offsets


def test_the_constants_are_the_headers():
    defined = {
        name: int(value) for name, value in re.findall(r"#define DISKCONN_(\w+) (\d+)\n", header_code())
    }
    ours = {name: value for name, value in vars(_abi).items() if type(value) is int}
    ours |= {member.name: member.value for member in [*Kind, *EventKind]}
    for status, error in _abi.ERRORS.items():
        ours[re.sub(r"\B([A-Z])", r"_\1", error.__name__.removesuffix("Error")).upper()] = status
    assert ours == {name: value for name, value in defined.items() if not re.match("OK|VERSION", name)}
