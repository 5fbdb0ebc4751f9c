"""What a design with a demand on the system delivers: how often it meets each level."""

from __future__ import annotations

from arap_verify.errors import in_full
from arap_verify.problem.batches import spreads_of, stack_designs
from arap_verify.problem.demand import Spread, short_of
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import figures_of
from arap_verify.problem.flow import Flow
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.report.table import Table


def design_spreads(flow: Flow, instance: Instance, design: Design) -> list[Spread]:
    """What each subsystem delivers."""
    return spreads_of(flow, stack_designs(instance, [design])[0][0], figures_of(instance, design).down)


def level_rows(instance: Instance, design: Design) -> Table | None:
    """A row for each level of the system's demand, from the greatest. None without a demand."""
    if (flow := instance.flow) is None:
        return None
    demand, delivered = flow.demand, flow.delivered(design_spreads(flow, instance, design))
    whole = float(demand.unavailability(delivered)) or 1.0
    rows: list[list[object]] = []
    for level, share in zip(reversed(demand.levels), reversed(demand.shares), strict=True):
        short = float(short_of(level, delivered))
        figures = f"{share:.2%}", f"{short:.3e}", f"{share * short / whole:.1%}"
        rows.append([in_full(float(level * demand.unit)), *figures])
    return Table(["demand", "share", "chance of falling short", "part of U"], rows, ">>>>")


def installed(model: SubsystemModel, option: Option) -> str | None:
    """What its parts deliver while all are up, and its own demand. None if they have no capacities."""
    if not model.has_capacities:
        return None
    total = sum(n * (part.capacity or 0) for n, part in zip(option.components, model.types, strict=True))
    return f"{total:.12g}" + ("" if model.rules.demand is None else f" for {in_full(model.rules.demand)}")


def demand_text(instance: Instance) -> str:
    """As in "100 (20%), 80 (80%)"."""
    assert instance.flow is not None
    demand = instance.flow.demand
    levels = [in_full(float(level * demand.unit)) for level in demand.levels]
    if len(levels) == 1:
        return levels[0]
    words = [f"{level} ({100 * share:.3g}%)" for level, share in zip(levels, demand.shares, strict=True)]
    return ", ".join(reversed(words))
