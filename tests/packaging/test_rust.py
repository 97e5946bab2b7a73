"""The crate as another Rust project's dependency."""

import shutil

from harness import CARGO_TARGET, ROOT, run
from routes import copy_consumer

MANIFEST = """
[package]
name = "consumer"
version = "0.0.0"
edition = "2024"

[[bin]]
name = "consumer"
path = "main.rs"

[dependencies]
diskconn = {{ git = "{url}", branch = "main" }}

[profile.dev]
debug = false

[workspace]
"""


def test_a_git_dependency(tmp_path, git_url):
    source = copy_consumer(tmp_path)
    (source / "Cargo.toml").write_text(MANIFEST.format(url=git_url))
    # The same versions as the project's own, so that a new release elsewhere cannot change the result.
    shutil.copy(ROOT / "Cargo.lock", source)
    assert run("cargo", "run", "--quiet", cwd=source, CARGO_TARGET_DIR=CARGO_TARGET) == "1 2\n"
