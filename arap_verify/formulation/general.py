"""The Pyomo model of format 2: each subsystem chooses one option, whose figures come from problem/'s own definitions.

A catalogue in series is a MILP, since −log A and every use are then sums of numbers times binary variables.
"""

from __future__ import annotations

import math
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np
import pyomo.environ as pyo

from arap_verify import caps
from arap_verify.formulation.candidates import Candidate, counts_of_each_type
from arap_verify.formulation.choice import Choice, Figures
from arap_verify.formulation.conditioned import LARGEST_LOG_DOWN, LARGEST_LOG_SCALE
from arap_verify.formulation.diagram import system_down
from arap_verify.formulation.log_space import Quantity
from arap_verify.problem.instance import Instance
from arap_verify.problem.maths import Value

_ALMOST_ONE = 1 - 2**-53  # the last double below 1
_TERMS_OF_A_FIXED_OPTION = 10  # roughly: it stands once in the objective, each limit and each definition
# Bounds that equations imply anyway stand well clear. Within its tolerance of one, SCIP's presolve cuts off optima.
LOOSER = 1.01


def add_choices(
    model: pyo.ConcreteModel, instance: Instance, lists: list[list[Candidate] | None]
) -> list[list[Choice]]:
    """Add the variables and the limits. A subsystem has one choice, or one for each type if its list is None."""
    model.resources = pyo.Set(initialize=instance.resources)
    model.chosen = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary, initialize=0)
    model.failure_step = pyo.Var(pyo.Any, dense=False, bounds=(0, 1), initialize=0)
    model.repair_step = pyo.Var(pyo.Any, dense=False, bounds=(0, 1), initialize=0)
    model.guest = pyo.VarList(domain=pyo.Binary)
    model.guest_figure = pyo.Param(pyo.Any, mutable=True, domain=pyo.Reals)
    model.one_option, model.step_if_chosen = pyo.ConstraintList(), pyo.ConstraintList()
    choices, length = [], 0
    for subsystem, found in zip(instance.models, lists, strict=True):
        groups = [found] if found else counts_of_each_type(subsystem)
        choices.append([Choice(model, subsystem, j * len(group), group) for j, group in enumerate(groups)])
        downs = (column.figures.down for choice in choices[-1] for column in choice.columns)
        length += sum(down.length if isinstance(down, Quantity) else _TERMS_OF_A_FIXED_OPTION for down in downs)
        caps.require_within(length, caps.PYOMO_TERMS, "terms for a Pyomo model (lower the counts, or list fewer types)")
    _add_design_variables(model, instance, choices)

    model.use, model.within_limit = pyo.Expression(model.resources), pyo.Constraint(model.resources)
    for r, (name, limit) in enumerate(instance.limits.items()):
        unit = limit or 1.0
        share = pyo.quicksum(choice.amount(partial(_use, r), unit) for own in choices for choice in own)
        model.use[name], model.within_limit[name] = unit * share, share <= (1 if limit else 0)
    return choices


def _add_design_variables(model: pyo.ConcreteModel, instance: Instance, choices: list[list[Choice]]) -> None:
    """The design in the user's terms, tied to the choices by linear equations."""
    model.count, model.spares = (pyo.Var(model.subsystems, domain=pyo.Integers) for _ in range(2))
    model.components = pyo.Var([(s.name, part.name) for s in instance.models for part in s.types], domain=pyo.Integers)
    model.log_failure_rate, model.log_repair_rate = (
        pyo.Var([s.name for s in instance.models if s.free[axis]]) for axis in (0, 1)
    )

    def define(variable: pyo.Var, low: float, high: float, value: Any) -> None:
        variable.bounds = (low, high)
        model.design_definition.add(variable == value)

    model.design_definition = pyo.ConstraintList()
    for s, own in zip(instance.models, choices, strict=True):
        for j, part in enumerate(s.types):
            number = own[j % len(own)].amount(partial(_components, j))
            define(model.components[s.name, part.name], 0, s.count.high, number)
        define(model.count[s.name], *s.count, sum(model.components[s.name, part.name] for part in s.types))
        define(model.spares[s.name], 0, s.count.high, own[0].amount(attrgetter("option.spares")))
        for axis, variables in enumerate((model.log_failure_rate, model.log_repair_rate)):
            if s.free[axis]:
                ends = np.log([end or 1 for part in s.types for end in (part.failure_rates, part.repair_rates)[axis]])
                low, high = float(ends.min()) - math.log(LOOSER), float(ends.max()) + math.log(LOOSER)
                define(variables[s.name], low, high, own[0].log_rate(axis))
    for key, logs in (("failure_rate", model.log_failure_rate), ("repair_rate", model.log_repair_rate)):
        model.add_component(key, pyo.Expression(list(logs), rule={name: pyo.exp(log) for name, log in logs.items()}))


def is_logarithmic(instance: Instance, choices: list[list[Choice]], scale: float) -> bool:
    """Whether to minimise K·Σ −log(1 − q). Unless every q is a number, that needs a large U, and each q below 1."""
    if instance.flow or not instance.structure.is_series:
        return False
    if not (varying := [own for own in choices if not _is_listed_in_numbers(own)]):
        return True
    worst = max(_down_range(own)[1] for own in varying)
    return scale <= LARGEST_LOG_SCALE and worst <= LARGEST_LOG_DOWN


def scaled_log_objective(choices: list[list[Choice]], scale: float) -> Any:
    """K·Σ −log(1 − q), which is −K log A in series."""
    losses = []
    for own in choices:
        if _is_listed_in_numbers(own):
            losses.append(own[0].amount(lambda figures: -scale * math.log1p(-min(figures.down, _ALMOST_ONE))))
        else:
            losses.append(-scale * pyo.log(1 - _down(own, 1)))
    return pyo.quicksum(losses)


def scaled_unavailability(
    model: pyo.ConcreteModel, instance: Instance, choices: list[list[Choice]], typical: list[float], scale: float
) -> Any:
    """K·U, for any structure. ``typical`` is each subsystem's chance of being down at the start."""
    model.subsystem_down, model.down_definition = pyo.Var(model.subsystems), pyo.Constraint(model.subsystems)
    for name, own, size in zip(instance.names, choices, typical, strict=True):
        unit, variable = max(size, 1 / scale), model.subsystem_down[name]
        low, high = _down_range(own)
        variable.bounds = (low / unit / LOOSER, high / unit * LOOSER)
        model.down_definition[name] = variable == _down(own, unit)
    down = list(model.subsystem_down.values())
    return system_down(model, instance.structure, down, most_terms=0, typical=typical, unit=1 / scale)


def _down(own: list[Choice], unit: float) -> Any:
    """A subsystem's chance of being down, in ``unit``."""
    if len(own) == 1:
        return own[0].amount(attrgetter("down"), unit)
    return pyo.exp(sum(choice.logarithm(attrgetter("down")) for choice in own) - math.log(unit))


def _is_listed_in_numbers(own: list[Choice]) -> bool:
    return len(own) == 1 and not any(column.steps for column in own[0].columns)


def _use(resource: int, figures: Figures) -> Value:
    return figures.use[resource]


def _components(kind: int, figures: Figures) -> int:
    return figures.option.components[kind]


def _down_range(own: list[Choice]) -> tuple[float, float]:
    if len(own) > 1:  # the extremes are all of one type
        low, high = own[0].subsystem.count
        return min(c.columns[high].figures.down for c in own), max(c.columns[low].figures.down for c in own)
    values = [column.figures.down for column in own[0].columns]
    downs = np.hstack([value.corners if isinstance(value, Quantity) else value for value in values])
    return float(downs.min()), min(float(downs.max()), 1)
