"""Linking by hand: pkg-config, and what the libraries show to the linker."""

import re
import shutil

import pytest
from harness import PREFIX, QUICK_START_OUTPUT, declared_functions, run
from routes import CC, copy_consumer, loads_diskconn, pkg_config


@pytest.mark.parametrize("module", ["diskconn", "diskconn-static"])
def test_pkg_config_in_a_moved_install(tmp_path, module):
    moved = shutil.copytree(PREFIX, tmp_path / "moved", symlinks=True)
    flags = pkg_config(moved, "--cflags", "--libs", module)
    assert any(str(moved) in flag for flag in flags)
    run(*CC, copy_consumer(tmp_path) / "quick_start.c", *flags, "-o", tmp_path / "program")
    assert run(tmp_path / "program", LD_LIBRARY_PATH=moved / "lib") == QUICK_START_OUTPUT
    assert loads_diskconn(tmp_path / "program") == (module == "diskconn")


@pytest.mark.parametrize(("library", "table"), [("libdiskconn.so", "-D"), ("libdiskconn.a", "-g")])
def test_the_visible_symbols_are_the_headers_functions(library, table):
    listing = run("nm", table, "--defined-only", PREFIX / "lib" / library)
    assert set(re.findall(r"^\w+ \w (\S+)$", listing, re.MULTILINE)) == declared_functions()


def test_the_soname_is_a_file():
    assert "soname: [libdiskconn.so.1]" in run("readelf", "--dynamic", PREFIX / "lib/libdiskconn.so")
    assert (PREFIX / "lib/libdiskconn.so").resolve().name == "libdiskconn.so.1"


def test_a_static_link_beside_another_rust_archive(tmp_path):
    source, neighbour = copy_consumer(tmp_path), tmp_path / "libneighbour.a"
    run("rustc", "--edition=2024", "--crate-type=staticlib", source / "neighbour.rs", "-o", neighbour)
    ours = pkg_config(PREFIX, "--cflags", "--libs", "diskconn-static")
    for libraries in ([neighbour, *ours], [*ours, neighbour, *ours]):
        run(*CC, source / "beside_rust.c", *libraries, "-o", tmp_path / "program")
        run(tmp_path / "program")
