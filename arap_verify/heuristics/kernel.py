"""Eqs. 9-12 in the form that Numba compiles into the GA and IPSO, with each subsystem's terms kept beside its genes.

These figures only steer the search. A design that looks like an improvement is nominated, and the run's Record
decides with problem/evaluation.py. Compiled functions allocate nothing and return no array.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.evaluation import ROUNDING

Function = TypeVar("Function", bound=Callable[..., Any])
Records: TypeAlias = Any  # a NumPy record array, or one of its records

GENE = np.dtype(
    [(name, float) for name in ("count", "failure_rate", "repair_rate", "down", "cost", "weight", "volume")]
)
TALLY = np.dtype([("spent", np.int64), ("limit", np.int64), ("nominated", np.int64), ("bar", float)])
# _nrt=False drops reference counting, which is wasted on arrays that Python owns for the whole call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "nogil": True, "forceinline": True, "no_cfunc_wrapper": True}
_SOURCE = zlib.crc32(Path(__file__).read_bytes())


class Search(NamedTuple):
    """The instance as compiled code reads it, and the nominations of a run. ``compiled.new_search`` makes one."""

    parts: Records  # for each subsystem, the fields of problem.arrays.Arrays
    interconnect: Floats  # exp(n/s1), by n
    nodes: Ints  # the structure's decision diagram
    chances: Floats  # scratch, one for each node
    mission_time: float
    steady_state: bool
    safe_limits: tuple[float, float, float]
    volume_divisor: float
    penalty: float
    tally: Records  # one TALLY; bar is the unavailability that a nominee must beat
    nominees: Records
    numbers: Ints  # which evaluation each nominee was


def inner(function: Function) -> Function:
    """Compiled into the functions that call it."""
    return cast(Function, njit(**_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compiled at its first call and kept on disk. It releases the GIL, so runs on threads use every core."""
    function.__qualname__ += f"_{_SOURCE:x}"  # Numba's cache would miss an edit to this file, which is not the caller's
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, njit(**_OPTIONS)(function))


@entry
def load_compiler() -> None:
    """Numba imports much at its first call. Make this call before threads start, as imports that race can fail."""


@inner
def set_gene(search: Search, gene: Records, subsystem: int, count: float, failure: float, repair: float) -> None:
    """Give one subsystem its n, λ and μ, and work out its share of Eqs. 9-12."""
    part, n = search.parts[subsystem], int(count)
    interconnect, total = search.interconnect[n], failure + repair
    exposure = total * search.mission_time
    settled = exposure > 40 or (part.repairable and search.steady_state)  # exp(−40) is lost beside 1
    down = 1.0 if settled else -math.expm1(-exposure)
    each = part.a * math.exp(part.p * math.log(failure))  # faster than a power, and this only steers
    if part.repairable:
        gene.down = (down * failure / total) ** n
        gene.cost = (each + part.b * math.exp(part.q * math.log(repair))) * count
    else:
        gene.down = down**n
        gene.cost = each * (count + interconnect)
    gene.weight = part.weight * count * interconnect
    gene.volume = part.volume_units * count * count
    gene.count, gene.failure_rate, gene.repair_rate = count, failure, repair


@inner
def clipped(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@inner
def between(low: float, high: float, share: float, step: float) -> float:
    """A uniform value in a range, given a uniform ``share`` in [0, 1). ``step`` is 1 for a count, and 0 for a rate."""
    value = low + share * (high - low + step)
    return clipped(np.floor(value) if step else value, low, high)


@inner
def copy(source: Records, target: Records) -> None:
    for subsystem in range(len(source)):
        target[subsystem] = source[subsystem]


@inner
def _excess(used: float, limit: float) -> float:
    return 0.0 if used <= limit else (used - limit) / (limit if limit > 0 else 1.0)


@inner
def assess(search: Search, design: Records) -> float:
    """Spend one evaluation on the penalised unavailability. Once the budget is spent, every design scores infinity."""
    tally = search.tally[0]
    if tally.spent == tally.limit:
        return math.inf
    tally.spent += 1
    cost = weight = volume = 0.0
    for subsystem in range(len(design)):
        gene = design[subsystem]
        cost, weight, volume = cost + gene.cost, weight + gene.weight, volume + gene.volume
    nodes, chances, unavailability = search.nodes, search.chances, 0.0
    for node in range(len(nodes)):  # as Structure.fold
        down = design[nodes[node, 0]].down
        unavailability = (1 - down) * chances[nodes[node, 1]] + down * chances[nodes[node, 2]]
        chances[node + 2] = unavailability
    limits = search.safe_limits
    excess = _excess(cost, limits[0]) + _excess(weight, limits[1]) + _excess(volume / search.volume_divisor, limits[2])
    if unavailability < tally.bar and excess < 10 * ROUNDING:
        copy(design, search.nominees[tally.nominated])
        search.numbers[tally.nominated] = tally.spent
        tally.nominated += 1
        if excess == 0:  # a design right on a limit may yet be refused, so it must not hide those that follow
            tally.bar = unavailability
    return unavailability + search.penalty * excess


@inner
def must_pause(search: Search) -> bool:
    """Whether the budget is spent, or the nominees fill half their room, so that another generation might not fit."""
    tally = search.tally[0]
    return bool(tally.spent == tally.limit or 2 * tally.nominated > len(search.numbers))
