"""The tables of one printed design: its parts, and each constraint with its slack."""

from __future__ import annotations

import math

import numpy as np

from arap_verify.checking.designs.ranges import COUNT, QUALITY, REPAIR, RULES, DesignNumbers
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.findings import equation_of
from arap_verify.errors import in_full
from arap_verify.problem.instance import Instance
from arap_verify.report.fitted_parts import parts_fitted
from arap_verify.report.table import Table, filled_columns


def constraints(design: RecomputedDesign, instance: Instance) -> Table:
    """Each kind of range is shown by the subsystem with the least slack."""
    rows: list[list[object]] = [
        [limit.name, limit.equation, _figure(limit.used, 10), in_full(limit.limit), _slack(limit.slack, limit.limit)]
        for limit in design.limits
    ]
    numbers, slacks = design.numbers, design.numbers.slacks
    for row, name in _range_names(design.numbers).items():
        if not np.isnan(slacks[row]).all():
            i, equation = int(np.nanargmin(slacks[row])), equation_of(instance, RULES[row])
            allowed = " to ".join(f"{end:.8g}" for end in numbers.ends[:, row, i])
            rows.append([name, equation, _assignment(numbers, row, i), allowed, _figure(slacks[row, i], 4)])
    return filled_columns(Table(("constraint", "Eq.", "design", "limit", "slack"), rows, "<>>>>"))


def subsystems(design: RecomputedDesign, instance: Instance) -> Table:
    """What each subsystem fits, and how far each printed number is from the end of its range."""
    rows, slacks = [], design.numbers.slacks
    for i, model in enumerate(instance.models):
        cells: list[object] = [model.name, design.options and parts_fitted(model, design.options[i])]
        for row in RULES:
            present = not np.isnan(design.numbers.values[row, i])
            cells += [_assignment(design.numbers, row, i), _figure(slacks[row, i], 4)] if present else [None, None]
        rows.append(cells)
    header = ["subsystem", "parts"]
    for row, name in _range_names(design.numbers).items():
        equation = equation_of(instance, RULES[row])
        header += [f"Eq. {equation}" if equation else name, "slack"]
    return filled_columns(Table(header, rows, "<<<><><>"))


def parts_in_brief(design: RecomputedDesign, instance: Instance) -> str | None:
    """None if the counts say it all."""
    pairs = list(zip(instance.models, design.options or (), strict=False))
    if not any(parts_fitted(model, option) for model, option in pairs):
        return None
    return "; ".join(f"{model.name}: {parts_fitted(model, option) or option.total}" for model, option in pairs)


def _range_names(numbers: DesignNumbers) -> dict[int, str]:
    only_r = (numbers.as_reliability | np.isnan(numbers.values[QUALITY])).all()
    return {COUNT: "count", QUALITY: "reliability" if only_r else "failure rate", REPAIR: "repair rate"}


def _assignment(numbers: DesignNumbers, row: int, i: int) -> str:
    return f"{numbers.symbol(row, i)} = {numbers.values[row, i]:.12g}"


def _slack(slack: float | None, limit: float) -> str | None:
    """A sum of decimals that meets its limit exactly may miss it by a last bit in doubles."""
    return "0" if slack is not None and abs(slack) < 1e-15 * limit else _figure(slack, 4)


def _figure(value: float | None, digits: int) -> str | None:
    return None if value is None or math.isnan(value) else f"{value:.{digits}g}"
