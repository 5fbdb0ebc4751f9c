"""Compile the solvers' loops before a clock starts, so that no time limit pays for it."""

from __future__ import annotations

import importlib
import platform
import sys
import zlib
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from arap_verify.compiling.cache import PACKAGE, cache_folder, fingerprint


@cache
def compile_search() -> None:
    """Call this before starting a clock. Only the first call after installing takes time, or imports Numba."""
    modules = modules_with_loops()
    done_mark = _done_mark(modules)
    if done_mark is not None and done_mark.exists():
        return
    for module in modules:
        if warm_up := getattr(importlib.import_module(module), "warm_up", None):
            warm_up()
    if done_mark is not None:
        with suppress(OSError):
            done_mark.touch()


def modules_with_loops() -> list[str]:
    """They are found by their text, since importing one imports Numba, which many solves never need."""
    paths = [path for path in sorted((PACKAGE / "solvers").rglob("*.py")) if b"\n@compiled" in path.read_bytes()]
    return [".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts) for path in paths]


def _done_mark(modules: list[str]) -> Path | None:
    """An empty file, named after all that the compiled code depends on."""
    folder, numba = cache_folder(), find_spec("numba")
    if folder is None or numba is None or numba.origin is None:
        return None
    numba_installed = Path(numba.origin).stat().st_mtime  # its version takes far longer to look up
    facts = (PACKAGE, sys.version, platform.machine(), numba_installed, *map(fingerprint, modules))
    return folder / f"search-{zlib.crc32(repr(facts).encode()):08x}.done"
