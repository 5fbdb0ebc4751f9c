"""Numba's cache, with a lock for each function and a line that says what the wait is for."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import config, njit
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from arap_verify.compiling.cache import cache_folder, fingerprint, locked
from arap_verify.compiling.notices import say_compiling, say_waiting

Function = TypeVar("Function", bound=Callable[..., Any])

_LONGEST_LOAD = 2.0  # seconds; a process that only loads a function holds its lock for about 0.3


def compiled_once(function: Function, **options: bool | str) -> Function:
    """``njit(**options)``, kept on disk. While one process compiles it the others wait, and then load its work.

    The lock also keeps two processes from saving different signatures under one number, which Numba doesn't prevent.
    """
    if config.DISABLE_JIT:
        return function
    name, folder = f"{function.__module__}.{function.__name__}", cache_folder()
    function.__qualname__ += f"_{fingerprint(function.__module__)}"  # which names its files in the cache
    dispatcher = njit(**options)(function)
    if folder is not None:
        _keep_in(folder, dispatcher)
    load_or_compile = dispatcher.compile

    def load_or_compile_in_turn(signature: object) -> object:
        notice = _Notice(function.__module__)
        lock = nullcontext() if folder is None else locked(folder / f"{name}.lock", notice.on_wait)
        # Numba's own lock comes first, or two threads could each hold the one that the other needs.
        with global_compiler_lock, lock, event.install_listener("numba:compile", notice):
            try:
                return load_or_compile(signature)
            except OSError:  # the disk is full; the function was compiled before it was saved, so this finds it
                return load_or_compile(signature)

    dispatcher.compile = load_or_compile_in_turn
    return cast(Function, dispatcher)


def _keep_in(folder: Path, dispatcher: Any) -> None:
    """Numba reads its setting only now, so the user's own compiled functions stay where they were."""
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = before


class _Notice(event.Listener):  # type: ignore[misc]
    """Hears when Numba starts to compile. Loading from the cache says nothing."""

    def __init__(self, module: str) -> None:
        self._module, self._started = module, time.monotonic()

    def on_start(self, event: object) -> None:
        say_compiling(self._module)

    def on_end(self, event: object) -> None:
        pass

    def on_wait(self) -> None:
        if time.monotonic() > self._started + _LONGEST_LOAD:
            say_waiting(self._module)
