"""How the solvers' hot loops are compiled."""

from __future__ import annotations

from typing import cast

from numba import njit

from arap_verify.compiling.once import Function, compiled_once

_OPTIONS: dict[str, bool | str] = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compiled for other compiled functions alone. It makes no array, so it needs no counts of references."""
    return cast(Function, njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """Compiled at its first call, and kept on disk.

    Give its module a ``warm_up()`` that calls it on the smallest arguments of the types that it really gets.
    ``first_use.compile_search`` finds that by itself, and calls it before any clock starts.
    """
    return compiled_once(function, **_OPTIONS)
