"""The one way into the library, and the gate that keeps a fork away from running calls.

A child has only the thread that forked. If another thread was inside the library, the child would inherit
a half-changed structure that stays locked. So a fork waits for running calls, and holds back new ones.
"""

import os
import threading
import time
from ctypes import c_void_p
from functools import partial
from typing import Any

from . import _abi

# By thread: the arguments of its call, or none while it is still at the gate.
_running: dict[int, tuple[Any, ...]] = {}
_forking: set[int] = set()
_PAUSE = 0.001


def attempt(name: str, *arguments: Any) -> int:
    """The status of a call."""
    thread = threading.get_ident()
    try:
        # Each side announces itself before it looks for the other, so they cannot both go ahead.
        _running[thread] = ()
        while _forking and thread not in _forking:
            _running.pop(thread, None)
            time.sleep(_PAUSE)
            _running[thread] = ()
        _running[thread] = arguments
        status: int = _abi.FUNCTIONS[name](*arguments)
        return status
    finally:
        _running.pop(thread, None)


def call(name: str, *arguments: Any) -> None:
    if status := attempt(name, *arguments):
        raise _abi.error(status)


def _before_fork() -> None:
    """Python forks whatever this raises. So what a signal handler raises, as at Ctrl-C, waits too."""
    interruption = None
    while True:
        try:
            _forking.add(threading.get_ident())
            while set(_running) - _forking:
                time.sleep(_PAUSE)
            break
        except BaseException as error:
            interruption = error
    if interruption is not None:
        raise interruption


# Takes this thread out of _forking. It is made of built-ins alone: a signal that came during the fork would
# stop a Python function before its first line, and leave the gate shut for good.
_in_parent = partial(next, map(_forking.discard, iter(threading.get_ident, None)))


def _in_child() -> None:
    # A signal can also stop _before_fork outside its `try`. A handle that was in use then is given up.
    for thread, arguments in _running.items():
        if thread != threading.get_ident() and arguments and isinstance(arguments[0], c_void_p):
            arguments[0].value = None
    _forking.clear()
    _running.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)
