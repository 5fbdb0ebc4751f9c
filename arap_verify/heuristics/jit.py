"""How Numba compiles the heuristics. Compiled functions allocate nothing and return no new array."""

from __future__ import annotations

from typing import cast

from numba import njit

from arap_verify.compiling.once import Function, compiled_once

_OPTIONS: dict[str, bool | str] = {
    "_nrt": False,  # drops reference counting, which is wasted on arrays that Python owns for the whole call
    "error_model": "numpy",
    "nogil": True,
    "forceinline": True,
    "no_cfunc_wrapper": True,
}


def inner(function: Function) -> Function:
    """Compiled into the functions that call it."""
    return cast(Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compiled at its first call with each instance format, and kept on disk.

    It releases the GIL, so runs on threads use every core.
    """
    return compiled_once(function, **_OPTIONS)
