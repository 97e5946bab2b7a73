"""Fixtures for every folder of tests."""

import shutil

import pytest
from harness import ROOT, run


@pytest.fixture(scope="session")
def git_url(tmp_path_factory):
    """A repository whose branch `main` holds the working tree, uncommitted changes included."""
    repository = tmp_path_factory.mktemp("git") / "diskconn"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".git", "build", "target"))
    settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    run("git", "init", "--initial-branch=main", cwd=repository)
    run("git", "add", "--all", cwd=repository)
    run("git", *settings, "commit", "--no-verify", "--message=Snapshot", cwd=repository)
    return repository.as_uri()
