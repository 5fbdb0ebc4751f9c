"""What must be said with every result of an instance. A line that starts with "warning: " points to a likely slip."""

from __future__ import annotations

from collections.abc import Sequence

from arap_verify.errors import in_full, listed, shown
from arap_verify.problem.flow import Flow
from arap_verify.problem.modelling import Context
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.settings import OF_SUBSYSTEM, given_settings
from arap_verify.problem.structure import Structure
from arap_verify.problem.subsystem import Subsystem

RECALLED = "some of the data were recalled by a model, and not read from their source"
POINT_BY_DEFAULT = 'availability defaults to "point", at the mission time, and not "steady-state"'


def default_scale(s1: float, is_repaired: bool) -> str:
    default = f"interconnect_scale (s1) defaults to {in_full(s1)}, the number of non-repairable subsystems"
    if is_repaired:
        return default
    return f"warning: {default}, but the classic benchmarks have 4; --set interconnect_scale=4 gives theirs"


def default_settings(subsystems: Sequence[Subsystem], models: Sequence[SubsystemModel], context: Context) -> list[str]:
    """Each default that changes the problem."""
    notes = {}
    for subsystem, model in zip(subsystems, models, strict=True):
        given = {*context.defaults, *given_settings(subsystem, OF_SUBSYSTEM)}
        active = not model.rules.allows_spares
        if "mixing" not in given and len(model.types) > 1 and active and model.could_mix(model.types):
            notes["mixing"] = "mixing defaults to false, so a subsystem that doesn't allow it has one type of part"
        if "switch" not in given and not active and not model.types[0].repairable:
            notes["switch"] = "switch defaults to 1, so a spare is always switched in"
        if active and subsystem.dormancy:
            notes["dormancy"] = f"warning: dormancy changes nothing in {shown(model.name)}, whose redundancy is active"
        if not context.has_time and any(formula.names & {"t", "lambda"} for formula in model.formulas.values()):
            notes["time"] = "mission_time defaults to 1, so lambda in a formula is -log(r)"
    return list(notes.values())


def out_of_reach(models: Sequence[SubsystemModel], flow: Flow | None) -> list[str]:
    """A demand that no design meets is most often in another unit than the capacities."""
    short = [model.name for model in models if model.demand and model.most(model.demand) < model.demand.ceiling]
    notes = [f"warning: {shown(name)} can't deliver its demand, with any parts that it allows" for name in short[:5]]
    if flow and (most := flow.most()) < (peak := float(flow.demand.ceiling * flow.demand.unit)):
        notes.append(f"warning: no design delivers more than {in_full(most)}, and the demand reaches {in_full(peak)}")
    return notes


def left_out(names: Sequence[str], structure: Structure) -> list[str]:
    asked = {node.subsystem for node in structure.nodes}
    idle = [shown(name) for i, name in enumerate(names) if i not in asked]
    if not idle:
        return []
    return [f"warning: as the structure is written, the system works just as well without {listed(idle, 5)}"]
