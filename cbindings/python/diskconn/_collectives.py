"""An mpi4py communicator, as the library's collectives."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from . import _abi
from ._errors import Error, InvalidArgumentError, OutOfMemoryError

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


def _portable(error: BaseException) -> tuple[type[BaseException], str]:
    """A class that every rank can import and make from a message, and the message."""
    if isinstance(error, Error):
        return type(error), str(error)
    if isinstance(error, MemoryError):
        return OutOfMemoryError, "out of memory: the system refused an allocation"
    for kind in (TypeError, ValueError, KeyboardInterrupt):
        if isinstance(error, kind):
            return kind, str(error)
    return RuntimeError, f"{type(error).__name__}: {error}"


class Collectives:
    """Owns the callbacks, which must outlive the handle's calls."""

    def __init__(self, comm: Intracomm) -> None:
        try:
            from mpi4py import MPI
        except ImportError as error:
            raise ImportError("a DistributedIndex needs mpi4py; install diskconn[mpi]") from error
        if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
            raise InvalidArgumentError(
                f"comm must be an mpi4py intracommunicator, such as MPI.COMM_WORLD, not {comm!r}"
            )
        self._comm, size = comm, comm.size
        # An exception cannot pass through the library, so it waits here.
        raised: list[BaseException] = []
        self._raised = raised

        def callback(kind: Any, operation: Callable[..., None]) -> Any:
            def guarded(_context: int, *arguments: Any) -> int:
                try:
                    operation(*arguments)
                except BaseException as error:
                    raised.append(error)
                    return 1
                return 0

            return kind(guarded)

        def parts(address: int, counts: Any, offsets: Any) -> Any:
            counts, offsets = counts[:size], offsets[:size]
            end = max(map(int.__add__, counts, offsets))
            return MPI.buffer.fromaddress(address, end), (counts, offsets), MPI.BYTE

        def all_reduce_max(values: int, count: int) -> None:
            comm.Allreduce(MPI.IN_PLACE, (MPI.buffer.fromaddress(values, 8 * count), MPI.INT64_T), MPI.MAX)

        def all_gather(send: int, receive: int, count: int) -> None:
            own, every = MPI.buffer.fromaddress(send, count), MPI.buffer.fromaddress(receive, count * size)
            comm.Allgather((own, MPI.BYTE), (every, MPI.BYTE))

        def all_to_all(*arguments: Any) -> None:
            comm.Alltoallv(parts(*arguments[:3]), parts(*arguments[3:]))

        self.raw = _abi.Collectives(
            ctypes.sizeof(_abi.Collectives),
            comm.rank,
            size,
            all_reduce_max=callback(_abi.AllReduceMax, all_reduce_max),
            all_gather=callback(_abi.AllGather, all_gather),
            all_to_all=callback(_abi.AllToAll, all_to_all),
        )

    @contextmanager
    def together(self) -> Iterator[None]:
        """For work before a call. If it raises on any rank, all raise the lowest such rank's error."""
        own = None
        try:
            yield
        except BaseException as error:
            own = error
        for rank, failure in enumerate(self._comm.allgather(None if own is None else _portable(own))):
            if failure is not None:
                kind, message = failure
                raise kind(f"rank {rank}: {message}") from own

    @contextmanager
    def calling(self) -> Iterator[None]:
        """For the call itself. What a callback raised takes the place of the library's error."""
        try:
            yield
        except Error:
            if self._raised:
                raise self._raised.pop() from None
            raise
