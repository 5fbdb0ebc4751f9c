"""Which subsystems a design's unavailability comes from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import figures_of
from arap_verify.problem.flow import Flow
from arap_verify.problem.instance import Instance
from arap_verify.report.design.demand import design_spreads

_MINUTES_A_YEAR = 365.25 * 24 * 60


class Blame(NamedTuple):
    """``avoidable`` is the part of U that would go if the subsystem never failed. Only fitted ones have a share."""

    avoidable: float
    share: float


def blame_of(instance: Instance, design: Design) -> list[Blame]:
    """Without a demand, U is linear in each subsystem's chance q of being down, so q × ∂U/∂q goes if q is 0."""
    figures = figures_of(instance, design)
    if instance.flow:
        avoided = figures.unavailability - np.array(_with_each_perfect(instance.flow, instance, design))
    else:
        avoided = figures.down * instance.structure.importance(figures.down)
    avoided = avoided.clip(min=0)
    blamed = avoided * [count > 0 for count in design.counts]
    whole, total = float(figures.unavailability) or 1, float(blamed.sum()) or 1
    return list(map(Blame, np.minimum(avoided / whole, 1).tolist(), (blamed / total).tolist()))


def _with_each_perfect(flow: Flow, instance: Instance, design: Design) -> list[float]:
    """The U of a system with a demand, if one subsystem at a time always delivered the most that it can."""
    spreads = design_spreads(flow, instance, design)
    perfect = [{max(amount for amount, chance in spread.items() if chance > 0): 1.0} for spread in spreads]
    return [flow.unavailability([*spreads[:i], own, *spreads[i + 1 :]]) for i, own in enumerate(perfect)]


def is_share_of_time(instance: Instance, design: Design) -> bool:
    """Whether U is the long-run share of time that the system is down. That holds in any unit of time."""
    fitted = zip(instance.models, design.options(instance), strict=True)
    repaired = all(model.types[j].repairable for model, option in fitted for j in option.fitted)
    return repaired and instance.availability == "steady-state"


def a_year(unavailability: float) -> str:
    minutes = unavailability * _MINUTES_A_YEAR
    for unit, length, least in (("days", 1440, 2), ("hours", 60, 2), ("minutes", 1, 1)):
        if minutes >= least * length:
            return f"{minutes / length:.3g} {unit}"
    return f"{minutes * 60:.3g} seconds" if minutes * 60 >= 0.1 else "under 0.1 seconds"
