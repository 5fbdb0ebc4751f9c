"""Recheck a certificate within a limit on time and memory. It only stops the checker, and passes its answer on.

The checker's own count of its work can be out by a factor of thousands, and one step of it may take seconds. So a check
that doesn't end at once is done in another process, which the system holds to its memory and we kill at its time.
"""

from __future__ import annotations

import math
import pickle
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from numbers import Real

from arap_verify import caps
from arap_verify.errors import InputError, NotCheckedError, shown
from arap_verify.parallel.worker import Lost, Worker
from arap_verify.proof import CertificateCheck, Effort, check_with_effort

Progress = Callable[[str, int, int], None]
# A first try in this process, for the many checks that take less time than starting another does. A million steps, or
# characters, take about 50 MB at most.
_FIRST_SECONDS, _FIRST_STEPS, _FIRST_CHARACTERS = 0.5, 1e6, 1e6
_STAGE = "seconds spent on the check"


def check_certificate_text(
    text: str, *, time_limit: float | None = None, memory_limit: float | None = None, progress: Progress | None = None
) -> CertificateCheck:
    """Recheck a certificate. One that proves less than it claims comes back as not ``valid``.

    Args:
        text: the certificate's JSON.
        time_limit: in seconds; 60 by default.
        memory_limit: in megabytes, for the whole of the process that checks; 2,000 by default.
        progress: called as ``progress(stage, seconds, time_limit)`` each second of a long check.

    Raises:
        NotCheckedError: if a limit comes first. The certificate may be valid, or not.
        InputError: if ``text`` is not a certificate, or is past a limit on size.
    """
    seconds = _limit(time_limit, caps.CHECK_SECONDS, "time", "seconds")
    megabytes = _limit(memory_limit, caps.CHECK_MEGABYTES, "memory", "megabytes")
    started = time.monotonic()
    if len(text) <= _FIRST_CHARACTERS and megabytes >= caps.CHECK_MEGABYTES:
        with suppress(_TooLong):
            return check_with_effort(text, _FirstTry(started + min(_FIRST_SECONDS, seconds)))
    answer = _in_a_worker(partial(_check_within, text, megabytes), started, seconds, progress)
    if isinstance(answer, CertificateCheck):
        return answer
    if isinstance(answer, Lost) and answer.timed_out:
        raise NotCheckedError(f"it needs more than the time limit of {seconds:g} s; raise --time-limit")
    if isinstance(answer, Lost):  # Arb ends the process when it is refused memory
        raise NotCheckedError(
            f"{answer.reason}, perhaps at the memory limit of {megabytes:,g} MB; raise --memory-limit"
        )
    raise NotCheckedError(f"it needs more than the memory limit of {megabytes:,g} MB; raise --memory-limit")


def _limit(given: object, default: float, what: str, unit: str) -> float:
    if given is None:
        return default
    if isinstance(given, bool) or not isinstance(given, Real) or not 0 < float(given) < math.inf:
        raise InputError(f"the {what} limit is {shown(given)}; it must be a number of {unit} above 0")
    return float(given)


class _TooLong(Exception):
    """The first try is over."""


class _FirstTry(Effort):
    def __init__(self, deadline: float) -> None:
        super().__init__()
        self._deadline, self._spent = deadline, 0.0

    def spend(self, steps: float) -> None:
        self._spent += steps
        if self._spent > _FIRST_STEPS or time.monotonic() > self._deadline:
            raise _TooLong


class _Uncounted(Effort):
    """The user's limits stand in place of the checker's fixed allowance of steps."""

    def spend(self, steps: float) -> None:
        pass


def _in_a_worker(call: Callable[[], object], started: float, seconds: float, progress: Progress | None) -> object:
    """What the call returns, or Lost."""
    worker, told = Worker(), 0
    with ThreadPoolExecutor(1) as waiter:
        try:
            answer = waiter.submit(worker.call, pickle.dumps(call), None)
            while not wait([answer], min(1, max(started + seconds - time.monotonic(), 0))).done:
                if (spent := time.monotonic() - started) >= seconds:
                    return Lost("it was stopped", started=True, timed_out=True)
                if progress:
                    told = int(spent)
                    progress(_STAGE, told, math.ceil(seconds))
            return answer.result()
        finally:
            worker.kill()
            waiter.shutdown()
            worker.close()
            if progress and told:
                spent_in_all = int(time.monotonic() - started)
                progress(_STAGE, spent_in_all, spent_in_all)


def _check_within(text: str, megabytes: float) -> CertificateCheck | None:
    """Runs in the worker. None if it is refused memory."""
    if sys.platform != "win32":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_AS)[1]
        most = min(int(megabytes * 1e6), sys.maxsize if hard == resource.RLIM_INFINITY else hard)
        resource.setrlimit(resource.RLIMIT_AS, (most, hard))
    try:
        return check_with_effort(text, _Uncounted())
    except MemoryError:
        return None
