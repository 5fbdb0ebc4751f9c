"""Whether two instances state the same problem."""

from __future__ import annotations

from dataclasses import fields

from arap_verify import caps
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.blocks import Vote
from arap_verify.proof.diagram import DOWN, ROOT, UP
from arap_verify.proof.effort import Effort
from arap_verify.proof.formula import Formula
from arap_verify.proof.model import Model
from arap_verify.proof.subsystem import Subsystem


def same_problem(a: object, b: object) -> str | None:
    """The first difference between two instances of format 2, or None. Raises what ``Model`` raises.

    Prose and the names of types are ignored, defaults are resolved, and numbers are compared exactly.
    """
    with precision():
        first, second = Model(a), Model(b)
        limits, others = (dict(zip(model.resources, model.limits, strict=True)) for model in (first, second))
        for name in limits | others:
            if name not in limits or name not in others or limits[name] != others[name]:
                return f"limits.{name} differs"
        if len(first.names) != len(second.names):
            return f"it has {len(first.names)} subsystems, not {len(second.names)}"
        for one, other in zip(first.subsystems, second.subsystems, strict=True):
            own, given = _facts(one, first.resources), _facts(other, second.resources)
            for key in own | given:
                if key not in own or key not in given or own[key] != given[key]:
                    return f"{other.name}.{key} differs"
        if first.demand != second.demand:
            return "demand differs"
        if first.demand:
            return None if _groups(first.structure) == _groups(second.structure) else "the structure differs"
        first.effort = Effort(10 * caps.CERTIFICATE_STEPS)  # its diagram may be huge in the other's order
        return None if _shape(first, second.order) == _shape(second, second.order) else "the structure differs"


def _facts(subsystem: Subsystem, resources: list[str]) -> dict[str, Formula]:
    words = {"counts": "count", "strategies": "redundancy", "each_changeover": "switch_fails"}
    facts: dict[str, object] = {"name": subsystem.name, "component": len(subsystem.types)}
    facts |= {words.get(rule.name, rule.name): getattr(subsystem.rules, rule.name) for rule in fields(subsystem.rules)}
    facts |= {f"use.{name}": formula for name, formula in zip(resources, subsystem.written, strict=True)}
    for number, component in enumerate(subsystem.types, 1):
        own = {
            "mission_time": component.t,
            "availability": component.steady and component.repairable,
            "shape": component.shape,
            "weibull_shape": component.weibull_shape,
            "weibull_scale": component.by_mean,
            "reliability" if component.by_reliability else "failure_rate": component.quality,
            "repair_rate": component.repair_rates,
            "capacity": component.capacity,
        }
        facts |= {f"component[{number}].{key}": value for key, value in own.items()}
        facts |= {f"component[{number}]: {key}": value for key, value in component.data.items()}
    return facts


def _groups(block: object) -> object:
    """The diagram of a system with a demand, whatever the order of each group's members."""
    if not isinstance(block, Vote):
        return block
    return _groups(block.blocks[0]) if len(block.blocks) == 1 else (block.needed, frozenset(map(_groups, block.blocks)))


def _shape(model: Model, order: tuple[int, ...]) -> list[tuple[int, int, int]]:
    """A reduced diagram is unique but for its numbering, so number its remainders as a walk meets them."""
    questions = {remainder: (i, if_up, if_down) for i, remainder, if_up, if_down in model.diagram(order).questions}
    numbers, walk = {UP: UP, DOWN: DOWN, ROOT: ROOT}, [ROOT]
    for remainder in walk:
        for answer in questions[remainder][1:]:
            if answer not in numbers:
                numbers[answer] = len(numbers)
                walk.append(answer)
    return [(i, numbers[if_up], numbers[if_down]) for i, if_up, if_down in map(questions.__getitem__, walk)]
