"""Where scripts/test leaves what it builds, and a way to run programs."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
PREFIX = BUILD / "prefix"
EXAMPLES = BUILD / "examples"
# One folder for every route, so that each does not compile the library afresh.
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
