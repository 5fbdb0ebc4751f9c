"""Processes and folders that don't outlive us, even if we are killed.

SIGTERM and SIGKILL run no ``finally``, and a handler would wait for C code to return. So each has a guard: a tiny
process whose input ends when we do, and which then clears up. On any other way out we clear up, and kill the guard.
"""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

_GUARD = """
import os, signal, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a batch system sends it to every process of a job
sys.stdin.read()
"""
_KILL_GROUP = "getattr(os, 'killpg', os.kill)(int(sys.argv[1]), 9)"
_REMOVE_FOLDER = """
import shutil
for attempt in range(20):  # a process may write there until its own guard has killed it
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    if not os.path.exists(sys.argv[1]):
        break
    time.sleep(0.1)
"""
# In a group of its own, Ctrl-C reaches only us, and one signal of ours reaches all that the process starts.
_OWN_GROUP: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class GuardedProcess(subprocess.Popen[bytes]):
    """Always ``kill`` it in the end, even if it has exited: that ends all that it started, and its guard."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        self._guard: subprocess.Popen[bytes] | None = None
        with sigterm_deferred():
            super().__init__(command, **options, **_OWN_GROUP)
            try:
                self._guard = _start_guard(_KILL_GROUP, str(self.pid))
            except BaseException:
                self._kill_group()
                self.wait()
                raise

    def kill(self) -> None:
        """A second call does nothing, since the group's number may be another's by then."""
        guard, self._guard = self._guard, None
        if guard is not None:
            self._kill_group()
            _dismiss(guard)

    def _kill_group(self) -> None:
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self.pid, signal.SIGKILL)
            elif self.poll() is None:
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self.pid)], capture_output=True, check=False)
        super().kill()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with ExitStack() as afterwards:
        with sigterm_deferred():
            folder = tempfile.mkdtemp(prefix="arap-verify-")
            with suppress(OSError):  # with no guard, every other way out still removes it
                afterwards.callback(_dismiss, _start_guard(_REMOVE_FOLDER, folder))
            afterwards.callback(shutil.rmtree, folder, ignore_errors=True)
        yield Path(folder)


@contextmanager
def sigterm_deferred() -> Iterator[None]:
    """For short work that would leave something behind if it were cut off. Only the main thread can defer a signal."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    received = []
    signal.signal(signal.SIGTERM, lambda number, frame: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if received:
            signal.raise_signal(signal.SIGTERM)


def _start_guard(action: str, subject: str) -> subprocess.Popen[bytes]:
    command, quiet = [sys.executable, "-I", "-S", "-c", _GUARD + action, subject], subprocess.DEVNULL
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, **_OWN_GROUP)


def _dismiss(guard: subprocess.Popen[bytes]) -> None:
    with guard:  # leaving the block closes its pipe, and waits
        guard.kill()
