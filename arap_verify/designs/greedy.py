"""A greedy choice of one row from each subsystem's table of candidates, under several limits."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from arap_verify.problem.arrays import Floats, Ints

_TINY = 1e-300
_FRUGAL_TRIES = 60  # a choice. Giving up costs only a good start, since searches look for feasible designs themselves


def greedy_choice(
    owner: Ints, down: Floats, use: Floats, limits: Floats, importance: Callable[[Floats], Floats]
) -> Ints:
    """One row for each subsystem. It may break a limit, since finding any that doesn't can be hard.

    Args:
        owner, down, use: for each row, its subsystem (in rising order), its chance of being down, and its uses.
        limits: one for each column of ``use``.
        importance: how fast U rises with each subsystem's chance of being down.
    """
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    chosen = frugal_choice(owner, use, limits)
    while True:
        left, extra = limits - use[chosen].sum(axis=0), use - use[chosen][owner]
        with np.errstate(all="ignore"):
            gain = importance(down[chosen])[owner] * (down[chosen][owner] - down)
            share = (np.maximum(extra, 0) / np.maximum(left, _TINY)).sum(axis=1)
            worth = np.where((extra <= left).all(axis=1) & (gain > 0), gain / np.maximum(share, 1e-30), 0.0)
        rows = least_rows(-worth, owner, starts)
        # Large systems buy several upgrades a round, so that the number of rounds doesn't grow with their size.
        rows = rows[np.argsort(-worth[rows], kind="stable")[: 1 + len(starts) // 10]]
        fits_with_those_before = (extra[rows].cumsum(axis=0) <= left).all(axis=1)
        rows = rows[np.logical_and.accumulate((worth[rows] > 0) & fits_with_those_before)]
        if not rows.size:
            return chosen
        chosen[owner[rows]] = rows


def least_rows(values: Floats, owner: Ints, starts: Ints) -> Ints:
    """For each subsystem, its first row of least value."""
    hits = np.flatnonzero(values == np.minimum.reduceat(values, starts)[owner])
    return hits[np.searchsorted(hits, starts)]


def frugal_choice(owner: Ints, use: Floats, limits: Floats) -> Ints:
    """The rows that use least, with more weight put on a resource each time that it is overspent."""
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    in_place_of_zero = max(1e-30 * float(limits.max()), 1e-100)  # a limit of 0 outweighs all, and overflows nothing
    shares, weights = use / np.maximum(limits, in_place_of_zero), np.ones(len(limits))
    for attempt in range(_FRUGAL_TRIES):
        chosen = least_rows(shares @ weights, owner, starts)
        if not (over := use[chosen].sum(axis=0) > limits).any():
            break
        weights[over] *= 1 + 3 / (1 + attempt / 3)  # fourfold at first, and then less, so that the weights can settle
    return chosen
