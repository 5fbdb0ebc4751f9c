"""The line that says why a first use is slow: one for each module that keeps the user waiting."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TextIO

from arap_verify.compiling.cache import cache_folder

parents_stderr: TextIO | None = None
"""Set in a worker process, whose own output is thrown away."""
_announced: set[str] = set()


def say_compiling(module: str) -> None:
    _say("compiling", module)


def say_waiting(module: str) -> None:
    if parents_stderr is None:  # or else every worker would say what the one that compiles has said
        _say("waiting for another process to compile", module)


def _say(doing: str, module: str) -> None:
    if module not in _announced:
        _announced.add(module)
        kept = "this is done once" if cache_folder() else "set NUMBA_CACHE_DIR to a writable folder to keep it"
        line = f"first use: {doing} {module.removeprefix('arap_verify.')}; {kept}"
        with suppress(OSError):
            print(line, file=parents_stderr or sys.stderr, flush=True)
