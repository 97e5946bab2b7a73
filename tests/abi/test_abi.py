"""The library and its header keep all that is frozen, and all that they offer is frozen."""

import re
import sys

import pytest
from freeze import CC, FROZEN, HEADER, assertions, breaks
from harness import PREFIX, run

pytestmark = pytest.mark.skipif(sys.maxsize < 2**32, reason="the frozen layouts are for 64-bit pointers")
EXTEND = "to freeze an addition, run: python3 tests/abi/freeze.py"


def test_the_header_keeps_what_is_frozen():
    assert breaks(HEADER) == ""


def test_every_constant_and_field_is_frozen():
    assert assertions(HEADER) == (FROZEN / "layout.c").read_text(), EXTEND


def test_the_exported_symbols_are_the_frozen_ones():
    listing = run("nm", "-D", "--defined-only", PREFIX / "lib/libdiskconn.so")
    exported = re.findall(r"^\w+ \w (\S+)$", listing, re.MULTILINE)
    assert sorted(exported) == (FROZEN / "symbols.txt").read_text().split(), EXTEND


def test_a_client_of_the_frozen_header_runs(tmp_path):
    program, folder = tmp_path / "client", PREFIX / "lib"
    run(*CC, "-std=c99", f"-I{FROZEN}", FROZEN / "client.c", f"-L{folder}", "-ldiskconn", "-o", program)
    run(program, LD_LIBRARY_PATH=folder)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("DISKCONN_SQUARE 1", "DISKCONN_SQUARE 2", "DISKCONN_SQUARE"),
        ("uint64_t batch;", "double batch;", "diskconn_event.batch"),
        ("double x0;", "double x0; double z0;", "diskconn_motion.y0"),
        ("} diskconn_edge;", "int c; } diskconn_edge;", "diskconn_edge has changed"),
        ("uint32_t diskconn_version_number(", "uint64_t diskconn_version_number(", "diskconn_version_number"),
        ("diskconn_index_clear(", "diskconn_index_empty(", "diskconn_index_clear is gone"),
        ("} diskconn_options;", "double later; } diskconn_options;\nvoid diskconn_later(void);", None),
    ],
)
def test_a_break_is_noticed_and_an_addition_is_not(tmp_path, old, new, named):
    assert old in HEADER.read_text()
    (tmp_path / "diskconn.h").write_text(HEADER.read_text().replace(old, new))
    faults = breaks(tmp_path / "diskconn.h")
    assert named in faults if named else faults == ""
