"""One release has one version, wherever it is read."""

import json
import re

import diskconn
from harness import PREFIX, ROOT, run
from routes import CC, copy_consumer, pkg_config


def dotted(number):
    major, rest = divmod(int(number), 1_000_000)
    return f"{major}.{rest // 1000}.{rest % 1000}"


def test_the_versions_agree(tmp_path):
    source = copy_consumer(tmp_path)
    metadata = json.loads(run("cargo", "metadata", "--format-version=1", "--no-deps", cwd=ROOT))
    cargo = {package["name"]: package["version"] for package in metadata["packages"]}
    flags = pkg_config(PREFIX, "--cflags", "--libs", "diskconn-static")
    run(*CC, source / "versions.c", *flags, "-o", tmp_path / "versions")
    header, header_number, library, library_number = run(tmp_path / "versions").split()
    cmake = run("cmake", "-S", source, "-B", tmp_path / "out", f"-DCMAKE_PREFIX_PATH={PREFIX}")

    versions = {
        "the Rust crate": cargo["diskconn"],
        "the C crate": cargo["diskconn-c"],
        "the header": header,
        "the header's number": dotted(header_number),
        "the library": library,
        "the library's number": dotted(library_number),
        "CMake": re.search(r"Found diskconn (\S+)", cmake)[1],
        "pkg-config": pkg_config(PREFIX, "--modversion", "diskconn")[0],
        "the Python package": re.search(r'^version = "(.+)"', (ROOT / "pyproject.toml").read_text(), re.M)[1],
        "diskconn.__version__": diskconn.__version__,
    }
    assert len(set(versions.values())) == 1, versions
