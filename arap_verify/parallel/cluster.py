"""Tasks on a Dask cluster. Each Dask thread hands its task to a process of ours, which alone can be killed safely."""

from __future__ import annotations

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from arap_verify.errors import ArapError, InputError, missing_extra, shown
from arap_verify.parallel.pool import TASKS_AHEAD, Pool
from arap_verify.version import __version__

_CONNECT_SECONDS = 10
_CENSUS_SECONDS = 2.0  # between counts of the workers, each of which is a round trip to the scheduler
_IDLE_SECONDS = 30.0  # after which a Dask worker ends our processes; the next task pays to start one again

_pools: dict[str, Pool] = {}
"""On a Dask worker, the processes of each client, which must not see each other's modules."""
_idle_timers: dict[str, threading.Timer] = {}


class _Cluster:
    def __init__(self, client: Any, progress: Callable[[str, int, int], None] | None) -> None:
        self.client, self.progress, self.session = client, progress, uuid.uuid4().hex
        self._threads, self._counted = 0, -_CENSUS_SECONDS

    def room(self) -> int:
        """Workers come and go, so they are counted again now and then."""
        if time.monotonic() > self._counted + _CENSUS_SECONDS:
            with _cluster_errors():
                self._threads, self._counted = sum(self.client.nthreads().values()), time.monotonic()
            if self.progress and not self._threads:
                self.progress("waiting for a Dask worker", 0, 1)
        return TASKS_AHEAD * max(1, self._threads)

    def submit(self, payload: bytes, time_limit: float | None) -> Any:
        with _cluster_errors():
            return self.client.submit(_call, __version__, self.session, payload, time_limit, pure=False)

    def result(self, future: Any) -> Any:
        with _cluster_errors():
            return future.result()


@contextmanager
def connected(address: str, progress: Callable[[str, int, int], None] | None) -> Iterator[_Cluster]:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise missing_extra("Dask distributed", "dask") from None
    fix = "start one with `dask scheduler`, and give the address that it prints, as in tcp://HOST:8786"
    try:  # the client takes 20 s to give up on a malformed address
        host, port = get_address_host_port(address)
    except (ValueError, TypeError):
        host, port = "", 0
    if not host or not 0 < port < 2**16:
        raise InputError(f"{shown(address)} is not the address of a Dask scheduler; {fix}")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {shown(address)} ({error}); {fix}") from None
    cluster = _Cluster(client, progress)
    try:
        yield cluster
    finally:
        with suppress(Exception):  # the cluster may be gone, and its workers' processes with it
            if client.status == "running":
                client.run(_release, cluster.session, on_error="ignore", callback_timeout=_CONNECT_SECONDS)
        with suppress(Exception):
            client.close()


@contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except ArapError:
        raise
    except Exception as error:
        raise ArapError(
            f"the Dask cluster failed: {type(error).__name__}: {error}\nSee that it is up, with arap-verify "
            f"{__version__} on the scheduler and on every worker. The same command then goes on from here."
        ) from error


def _call(version: str, session: str, payload: bytes, time_limit: float | None) -> object:
    if version != __version__:
        raise ArapError(f"a Dask worker has arap-verify {__version__}; install {version} there, as the client has")
    pool = _pools.setdefault(session, Pool())
    try:
        return pool.call(payload, time_limit)
    finally:
        # A client that was killed never releases its processes.
        if earlier := _idle_timers.get(session):
            earlier.cancel()
        _idle_timers[session] = timer = threading.Timer(_IDLE_SECONDS, pool.close_idle)
        timer.daemon = True
        timer.start()


def _release(session: str) -> None:
    """The closed pool stays, so that a task still in the queue starts nothing."""
    _pools.setdefault(session, Pool()).close()
