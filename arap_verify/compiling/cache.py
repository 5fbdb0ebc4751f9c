"""Where compiled code is kept, which sources it stands for, and who may write it. Nothing here imports Numba."""

from __future__ import annotations

import os
import re
import stat
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

from arap_verify.version import __version__

PACKAGE = Path(__file__).parents[1]
_SECONDS_BETWEEN_TRIES = 0.05


@cache
def cache_folder() -> Path | None:
    """The first of the usual places that can be written, or None."""
    for folder in _usual_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _usual_folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    yield PACKAGE / "__pycache__"
    if users_cache := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        yield Path(users_cache, "arap-verify").absolute()
    with suppress(RuntimeError):  # there is no home
        yield Path.home() / ".cache" / "arap-verify"
    if sys.platform != "win32":
        with suppress(OSError):
            # Anyone can make a folder of this name, and what is in it gets run, so it must be ours alone.
            folder = Path(tempfile.gettempdir(), f"arap-verify-cache-{os.getuid()}")
            folder.mkdir(mode=stat.S_IRWXU, exist_ok=True)
            status = folder.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
                yield folder


@cache
def fingerprint(module: str) -> str:
    """Changes with the source of ``module``, and with what its compiled code takes from the rest of its package.

    Numba notices an edit to a function's own file, but not to the files of the functions and constants that it uses.
    """
    package, sources, waiting = module.split(".")[1], {}, [module]
    while waiting:
        name = waiting.pop()
        path = PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py")
        if name not in sources and path.is_file():
            sources[name] = source = path.read_text(encoding="utf-8")
            if re.search(r"^@(compiled|entry|inner)$", source, re.MULTILINE):
                waiting += re.findall(rf"^from (arap_verify\.{package}\.\S+) import", source, re.MULTILINE)
    return f"{zlib.crc32(''.join([__version__, *sources.values()]).encode()):08x}"


@contextmanager
def locked(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """One process at a time. The system frees the lock of a process that dies. Where it has no locks, all go ahead."""
    try:
        file = path.open("ab")
    except OSError:
        yield
        return
    with file:
        while _is_held_elsewhere(file):  # a blocking call would be deaf to Ctrl-C on Windows
            time.sleep(_SECONDS_BETWEEN_TRIES)
            on_wait()
        yield


def _is_held_elsewhere(file: IO[bytes]) -> bool:
    """Takes the lock if it is free. Closing the file gives it up."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError | PermissionError)
    return False
