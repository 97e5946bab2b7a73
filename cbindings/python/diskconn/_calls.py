"""The one way into the library, and the gate that keeps a fork away from running calls.

A child has only the thread that forked. If another thread was inside the library, the child would inherit
a half-changed structure that stays locked. So a fork waits for running calls, and holds back new ones.
"""

import os
import threading
import time
from typing import Any

from . import _abi

_running: set[int] = set()
_forking: set[int] = set()
_PAUSE = 0.001


def attempt(name: str, *arguments: Any) -> int:
    """The status of a call."""
    thread = threading.get_ident()
    try:
        # Each side announces itself before it looks for the other, so they cannot both go ahead.
        _running.add(thread)
        while _forking and thread not in _forking:
            _running.discard(thread)
            time.sleep(_PAUSE)
            _running.add(thread)
        status: int = _abi.FUNCTIONS[name](*arguments)
        return status
    finally:
        _running.discard(thread)


def call(name: str, *arguments: Any) -> None:
    if status := attempt(name, *arguments):
        raise _abi.error(status)


def _before_fork() -> None:
    _forking.add(threading.get_ident())
    while _running - _forking:
        time.sleep(_PAUSE)


def _in_parent() -> None:
    _forking.discard(threading.get_ident())


def _in_child() -> None:
    _forking.clear()
    _running.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)
