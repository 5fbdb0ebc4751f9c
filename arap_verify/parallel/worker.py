"""One worker process, seen from outside.

It is a fresh interpreter that never imports the caller's script, so no ``if __name__ == "__main__"`` is needed.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from arap_verify.errors import ArapError
from arap_verify.parallel import child
from arap_verify.parallel.leftovers import GuardedProcess

_LOADING_SECONDS = 600.0  # for imports and a first compilation, before a call's own clock starts; only a hang nears it
_CALLS = 2_000  # before a worker retires, since calls leak: Numba keeps 3 kB of each random generator that it is given
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_SERVE = "import sys; sys.path[:] = sys.argv[1:]; from arap_verify.parallel.child import serve; serve()"


@dataclass(frozen=True)
class Lost:
    """A call that gave no answer. ``started`` tells whether it had got as far as ``start_clock``."""

    reason: str
    started: bool
    timed_out: bool = False


class Worker:
    def __init__(self) -> None:
        path = [*map(str, sys.path), str(Path(__file__).parents[2])]
        # A fixed hash seed keeps the order of a set, and so a run that leans on it, the same in every worker.
        environment = _ONE_THREAD | dict(os.environ) | {"PYTHONHASHSEED": "0"}
        try:
            command, pipe = [sys.executable, "-c", _SERVE, *path], subprocess.PIPE
            self._process = GuardedProcess(command, stdin=pipe, stdout=pipe, env=environment)
        except OSError as error:
            raise ArapError(f"can't start a worker process: {error}; ask for fewer workers") from None
        self._ready = self._closed = False
        self._overran, self._calls = 0.0, 0
        self._lock = threading.Lock()

    def call(self, payload: bytes, time_limit: float | None) -> object:
        """What the pickled call returns, or Lost, after which the worker is closed. Its errors are raised here."""
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        answers, started = self._process.stdout, False
        self._calls += 1
        try:
            with self._deadline(time_limit and max(time_limit, _LOADING_SECONDS)):
                self._ready = self._ready or any(line.endswith(child.READY) for line in answers)
                self._process.stdin.write(pickle.dumps(payload))
                self._process.stdin.flush()
                kind, value = pickle.load(answers)
            if started := kind == child.STARTED:
                with self._deadline(time_limit):
                    kind, value = pickle.load(answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            if self._overran:
                return Lost(f"it was stopped at the time limit of {self._overran:g} s", started, timed_out=True)
            return Lost(f"its process ended with {_ending(self._process.returncode)}", started)
        if kind == child.RAISED:
            raise value
        return value

    @property
    def usable(self) -> bool:
        return not self._closed and self._calls < _CALLS

    def kill(self) -> None:
        """End the worker, and all that it started. Safe from any thread; a call in progress is Lost."""
        with self._lock:
            if self._closed:
                return
            self._closed = True
            self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self._process:  # leaving the block closes its pipes
            self._process.wait()

    @contextmanager
    def _deadline(self, seconds: float | None) -> Iterator[None]:
        if seconds is None:
            yield
            return
        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), self._expire, [seconds])
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def _expire(self, seconds: float) -> None:
        self._overran = seconds
        self.kill()


def _ending(status: int) -> str:
    with suppress(ValueError):
        return f"signal {signal.Signals(-status).name}"
    return f"exit status {status}"
