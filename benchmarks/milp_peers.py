"""What a user would write instead: a MILP with one binary for each option, on HiGHS or CP-SAT.

This imports nothing of ours, and each solver only when it is called: OR-Tools and highspy can't share a process.
"""

from __future__ import annotations

import itertools
import math
import time
from typing import Any, NamedTuple

import moocore
import numpy as np

_SCALED_LOSS = 1e3  # losses are scaled to sum to about this, so that a solver's absolute tolerances don't matter
_WHOLE_LOSS = 1e10  # CP-SAT needs whole numbers; rounding each loss then moves the sum by about 1e-9


class Milp(NamedTuple):
    """For each block, a row for each option: −log(availability), and then its uses in tenths."""

    blocks: list[np.ndarray]
    limits: np.ndarray


class Outcome(NamedTuple):
    seconds: float
    closed: bool
    unavailability: float


def series_milp(instance: dict[str, Any]) -> Milp:
    return _milp(instance, [_options(instance, subsystem) for subsystem in instance["subsystem"]])


def plant_milp(instance: dict[str, Any], length: int) -> Milp:
    """Each stage of two trains is merged into one block, two parts at a time, dropping what is beaten after each."""
    units = [_options(instance, subsystem) for subsystem in instance["subsystem"]]
    trains = []
    for start in range(0, len(units), length):
        train = units[start]
        for unit in units[start + 1 : start + length]:
            train = _merged(train, unit, in_series=True)
        trains.append(train)
    return _milp(instance, [_merged(*pair, in_series=False) for pair in zip(trains[::2], trains[1::2], strict=True)])


def by_highs(milp: Milp, gap: float, seconds: float, typical_loss: float) -> Outcome:
    import highspy

    table, width, size = np.vstack(milp.blocks), len(milp.limits), len(milp.blocks)
    owner = np.repeat(np.arange(size), [len(block) for block in milp.blocks])
    solver, count, none = highspy.Highs(), len(table), np.empty(0, dtype=np.int32)
    for option, value in (("output_flag", False), ("mip_rel_gap", gap), ("time_limit", float(seconds))):
        solver.setOptionValue(option, value)
    lower, upper = np.append(np.full(width, -np.inf), np.ones(size)), np.append(milp.limits, np.ones(size))
    solver.addRows(width + size, lower, upper, 0, none, none, np.empty(0))
    index = np.column_stack([np.tile(np.arange(width), (count, 1)), width + owner]).astype(np.int32).ravel()
    values, starts = np.column_stack([table[:, 1:], np.ones(count)]).ravel(), np.arange(count) * (width + 1)
    costs = table[:, 0] * _SCALED_LOSS / typical_loss
    solver.addCols(count, costs, np.zeros(count), np.ones(count), len(index), starts.astype(np.int32), index, values)
    solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
    started = time.perf_counter()
    solver.run()
    elapsed, chosen = time.perf_counter() - started, np.array(solver.getSolution().col_value) > 0.5
    closed = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Outcome(elapsed, closed, -math.expm1(-table[chosen, 0].sum()) if chosen.any() else math.nan)


def by_cp_sat(milp: Milp, gap: float, seconds: float, typical_loss: float) -> Outcome:
    from ortools.sat.python import cp_model

    model, table, binaries = cp_model.CpModel(), np.vstack(milp.blocks), []
    for block in milp.blocks:
        own = [model.new_bool_var("") for _ in block]
        model.add_exactly_one(own)
        binaries += own
    for column, limit in zip(table[:, 1:].T, milp.limits, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(binaries, column.astype(int).tolist()) <= int(limit))
    # An option that alone has ten times the typical loss is never chosen, and its cost must not overflow.
    costs = np.rint(np.minimum(table[:, 0] / typical_loss, 10) * _WHOLE_LOSS)
    model.minimize(cp_model.LinearExpr.weighted_sum(binaries, costs.astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.relative_gap_limit, solver.parameters.max_time_in_seconds = gap, seconds
    started = time.perf_counter()
    status = solver.solve(model)
    elapsed = time.perf_counter() - started
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Outcome(elapsed, False, math.nan)
    chosen = [solver.boolean_value(binary) for binary in binaries]
    return Outcome(elapsed, status == cp_model.OPTIMAL, -math.expm1(-table[chosen, 0].sum()))


def _milp(instance: dict[str, Any], blocks: list[np.ndarray]) -> Milp:
    with_losses = [np.column_stack([-np.log1p(-block[:, 0]), block[:, 1:]]) for block in blocks]
    return Milp(with_losses, 10.0 * np.array(list(instance["limits"].values())))


def _options(instance: dict[str, Any], subsystem: dict[str, Any]) -> np.ndarray:
    """A row for each option: its chance of being down, and its uses in tenths."""
    types, (low, high) = subsystem["component"], subsystem["count"]
    down = [1 - t["reliability"] if "reliability" in t else t["mttr"] / (t["mttf"] + t["mttr"]) for t in types]
    uses = np.rint([[10 * t[key] for key in instance["limits"]] for t in types])
    counts = np.array([c for c in itertools.product(range(high + 1), repeat=len(types)) if low <= sum(c) <= high])
    if not instance.get("mixing"):
        counts = counts[(counts > 0).sum(axis=1) == 1]
    return np.column_stack([np.prod(np.array(down) ** counts, axis=1), counts @ uses])


def _merged(first: np.ndarray, second: np.ndarray, in_series: bool) -> np.ndarray:
    pairs = first[:, None] + second
    both_down = np.outer(first[:, 0], second[:, 0])
    pairs[:, :, 0] = pairs[:, :, 0] - both_down if in_series else both_down
    rows = pairs.reshape(-1, first.shape[1])
    return rows[moocore.is_nondominated(rows)]
