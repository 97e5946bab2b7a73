"""The packaging tests read ELF files, and so run on Linux alone."""

import sys

import pytest


@pytest.fixture(autouse=True)
def _on_linux():
    if sys.platform != "linux":
        pytest.skip("the packaging tests run on Linux only")
