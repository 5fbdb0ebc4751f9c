"""The options that every call that solves something passes on."""

from __future__ import annotations

from typing import TypedDict

SOLVER_NAMES = ("auto", "decomposition", "scip", "bonmin", "couenne", "maingo")


class SolverOptions(TypedDict, total=False):
    """The keyword arguments of ``solve``, which documents them."""

    solver: str
    formulation: str
    executable: str | None
    gap: float | None
    time_limit: float | None
