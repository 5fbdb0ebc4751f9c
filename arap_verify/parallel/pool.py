"""Worker processes that are reused while they live, and replaced when they don't."""

from __future__ import annotations

import threading

from arap_verify.errors import ArapError
from arap_verify.parallel.worker import Lost, Worker

TASKS_AHEAD = 4  # sent out for each worker: a choice, so that none idles while results are stored


class Pool:
    """Any number of threads may ``call`` at once, and each gets a process to itself."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False
        self._lock = threading.Lock()

    def call(self, payload: bytes, time_limit: float | None) -> object:
        """A call whose process dies is tried again in a new one, since the cause may have lain outside the call."""
        result = self._attempt(payload, time_limit, fresh=False)
        if isinstance(result, Lost) and not result.timed_out:
            return self._attempt(payload, time_limit, fresh=True)
        return result

    def close_idle(self) -> None:
        """End the processes that have nothing to do."""
        with self._lock:
            idle, self._idle = self._idle, []
        for worker in idle:
            worker.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
        self.close_idle()

    def _attempt(self, payload: bytes, time_limit: float | None, fresh: bool) -> object:
        with self._lock:
            self._require_open()
            worker = self._idle.pop() if self._idle and not fresh else Worker()
            self._busy.add(worker)
        try:
            result = worker.call(payload, time_limit)
        finally:
            with self._lock:
                self._busy.remove(worker)
                if worker.usable:
                    self._idle.append(worker)
                else:
                    worker.close()
        self._require_open()  # or else our own kill would pass for the call's failure
        return result

    def _require_open(self) -> None:
        if self._closed:
            raise ArapError("the workers were shut down")
