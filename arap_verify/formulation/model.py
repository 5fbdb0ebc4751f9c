"""Build the Pyomo model, put a design into it, and read one back."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import pyomo.environ as pyo

from arap_verify.designs.repair import repair
from arap_verify.designs.rough import rough_design
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.formulation import FORMULATIONS
from arap_verify.formulation.conditioned import add_conditioned, is_logarithmic, set_rates
from arap_verify.formulation.literal import add_literal
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import Repairable

_LARGEST_SCALE = 1e250


@dataclass(frozen=True)
class Origin:
    """What a model was built from. ``scale`` is K, which is 1 in the literal form."""

    instance: Instance
    formulation: str
    start: Design
    scale: float
    logarithmic: bool


class Point(NamedTuple):
    """A model's n, λ and μ as they stand, neither rounded nor checked; μ is 0 where there is no repair."""

    counts: list[float]
    failure_rates: list[float]
    repair_rates: list[float]


def build_model(
    instance: Instance, formulation: str = "conditioned", *, start: Design | None = None, scale: float | None = None
) -> pyo.ConcreteModel:
    """Eqs. 9-16 as a Pyomo model, whose variables hold ``start``: by default, a rough design.

    ``literal`` maximises A as the paper writes it. ``conditioned`` minimises about K·U, where K is ``scale``: by
    default, 1/U of the start. Both have ``count``, ``failure_rate`` and ``repair_rate``, indexed by subsystem
    name; the expressions ``unavailability``, ``cost``, ``weight`` and ``volume``; and the constraints ``eq10_cost``,
    ``eq11_weight`` and ``eq12_volume``.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f"unknown formulation {shown(formulation)}; {suggestion(formulation, FORMULATIONS)}")
    if scale is not None and formulation == "literal":
        raise InputError("the literal formulation is not scaled; drop scale, or use the conditioned one")
    if scale is not None and not 1 <= scale <= _LARGEST_SCALE:
        raise InputError(f"scale is {scale}; it stands for 1/U, so it must lie between 1 and {_LARGEST_SCALE:g}")
    start = start or rough_design(instance)
    _require_fit(instance, start)
    model = pyo.ConcreteModel(name=formulation)
    model.subsystems = pyo.Set(initialize=instance.names)
    model.repairable = pyo.Set(initialize=[s.name for s in instance.subsystems if isinstance(s, Repairable)])
    model.part_down = pyo.VarList()
    model.part_definition = pyo.ConstraintList()
    if formulation == "literal":
        model.origin = Origin(instance, formulation, start, 1.0, logarithmic=False)
        add_literal(model, instance)
    else:
        scale = scale or 1 / max(evaluate(instance, start).unavailability, 1 / _LARGEST_SCALE)
        model.origin = Origin(instance, formulation, start, scale, is_logarithmic(instance, scale))
        add_conditioned(model, instance, start, scale)
    set_design(model, start)
    return model


def origin_of(model: pyo.ConcreteModel) -> Origin:
    if not isinstance(origin := getattr(model, "origin", None), Origin):
        raise InputError("this is not a model from build_model; build one, and add your own components to it")
    return origin


def set_design(model: pyo.ConcreteModel, design: Design) -> None:
    """Give the variables the values of ``design``, which may break limits and ranges."""
    origin = origin_of(model)
    _require_fit(origin.instance, design)
    for name, count, failure, mend in zip(model.subsystems, *vars(design).values(), strict=True):
        model.count[name].set_value(count, skip_validation=True)
        if origin.formulation == "literal":
            model.failure_rate[name].set_value(failure, skip_validation=True)
            if mend is not None:
                model.repair_rate[name].set_value(mend, skip_validation=True)
    if origin.formulation == "conditioned":
        set_rates(model, origin.start, design)
    for definition in model.part_definition.values():
        part, expression = definition.expr.args
        part.set_value(pyo.value(expression), skip_validation=True)


def _require_fit(instance: Instance, design: Design) -> None:
    if [rate is not None for rate in design.repair_rates] != instance.arrays.repairable.tolist():
        raise InputError(
            f"the design doesn't fit {instance.name}; give values for each of its {instance.size} "
            "subsystems, with a repair rate for the repairable ones only"
        )
    values = design.counts + design.failure_rates + design.repair_rates
    if not all(0 < value < math.inf for value in values if value is not None):
        raise InputError("every count and rate of the design must be a finite number above 0")


def read_point(model: pyo.ConcreteModel) -> Point:
    """The values that a solver left in the model."""
    names = origin_of(model).instance.names
    return Point(
        [pyo.value(model.count[name]) for name in names],
        [pyo.value(model.failure_rate[name]) for name in names],
        [pyo.value(model.repair_rate[name]) if name in model.repairable else 0.0 for name in names],
    )


def read_design(model: pyo.ConcreteModel) -> Design | None:
    """The model's point, rounded and repaired until it meets Eqs. 10-16 strictly; None if its counts rule that out."""
    return repair(origin_of(model).instance, *read_point(model))


def unavailability_of(model: pyo.ConcreteModel, objective: float | None = None) -> float:
    """The U that a value of the objective, or a bound on it, stands for; by default, its value at the model's point."""
    origin = origin_of(model)
    if origin.formulation == "literal":
        return 1 - float(pyo.value(model.eq9_availability) if objective is None else objective)
    scaled = float(pyo.value(model.eq9_scaled_unavailability) if objective is None else objective) / origin.scale
    return -math.expm1(-scaled) if origin.logarithmic and scaled > 0 else scaled
