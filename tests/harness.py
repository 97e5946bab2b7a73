"""Where scripts/test leaves what it builds, and a way to run programs."""

import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
PREFIX = BUILD / "prefix"
EXAMPLES = BUILD / "examples"
# Routes that build the checkout itself share this folder, and so do not compile the library again.
CARGO_TARGET = BUILD / "cargo"
QUICK_START_OUTPUT = "connected before: 1, after: 0\n"


def attempt(*command, cwd=None, stdin=None, **env):
    """Runs a command with these additions to the environment."""
    return subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        input=stdin,
        env={**os.environ, **{name: str(value) for name, value in env.items()}},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


def run(*command, **options):
    """The output of a command that must succeed."""
    done = attempt(*command, **options)
    assert done.returncode == 0, f"{done.args} gave {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return done.stdout


def header_code():
    """diskconn.h without its comments."""
    return re.sub(r"/\*.*?\*/", "", (ROOT / "include/diskconn.h").read_text(), flags=re.DOTALL)


def declared_functions():
    names = set(re.findall(r"\b(diskconn_\w+)\(", header_code()))
    assert "diskconn_index_new" in names
    return names
