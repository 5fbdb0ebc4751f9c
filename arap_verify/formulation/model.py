"""Build the Pyomo model, put a design into it, and read one back."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import pyomo.environ as pyo

from arap_verify.designs.repair import repair, repair_design
from arap_verify.designs.rough import rough_design
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.formulation import FORMULATIONS, general
from arap_verify.formulation.candidates import every_candidate
from arap_verify.formulation.choice import Choice, read_choices, set_choices
from arap_verify.formulation.conditioned import add_conditioned, is_logarithmic, set_rates
from arap_verify.formulation.flow import FlowObjective, flow_candidates
from arap_verify.formulation.literal import add_literal
from arap_verify.formulation.presolve import presolved
from arap_verify.problem.batches import spreads_of, stack_designs
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, figures_of
from arap_verify.problem.instance import Instance

_LARGEST_SCALE = 1e250  # K is 1/U, and this leaves room to multiply it without overflowing a double


@dataclass(frozen=True)
class Origin:
    """What a model was built from. ``scale`` is K, which is 1 in the literal form. Format 1 has no ``choices``."""

    instance: Instance
    formulation: str
    start: Design
    scale: float
    logarithmic: bool
    choices: list[list[Choice]] = field(default_factory=list, repr=False)

    @property
    def chooses_options(self) -> bool:
        """Whether each subsystem picks an option from a list. If not, the model is the paper's equations."""
        return bool(self.choices)


class Point(NamedTuple):
    """A model's n, λ and μ as they stand, neither rounded nor checked; μ is 0 where there is no repair."""

    counts: list[float]
    failure_rates: list[float]
    repair_rates: list[float]


class GeneralPoint(NamedTuple):
    """The same for format 2, with the fields of ``Design``. A rate is None unless the option has it to choose."""

    counts: list[float]
    failure_rates: list[float | None]
    repair_rates: list[float | None]
    components: list[list[float]]
    spares: list[float]


def build_model(
    instance: Instance,
    formulation: str = "conditioned",
    *,
    start: Design | None = None,
    scale: float | None = None,
    presolve: bool = False,
) -> pyo.ConcreteModel:
    """The instance as a Pyomo model, to solve or to extend. solvers.md lists its components.

    Args:
        instance: of either format.
        formulation: ``literal`` maximises A, unscaled; ``conditioned`` minimises about K·U.
        start: the design that the variables hold at first; by default, a rough one.
        scale: K; by default, 1/U of the start.
        presolve: in format 2, leave out the options and rates that no optimum needs. That is much faster to solve,
            but the optimum may be lost if you then change a constraint or add one.

    Raises:
        InputError: if an argument is wrong, the start doesn't fit the instance, or the model would be too large.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f"unknown formulation {shown(formulation)}; {suggestion(formulation, FORMULATIONS)}")
    if scale is not None and formulation == "literal":
        raise InputError("the literal formulation is not scaled; drop scale, or use the conditioned one")
    if scale is not None and not 1 <= scale <= _LARGEST_SCALE:
        raise InputError(f"scale is {scale}; it stands for 1/U, so it must lie between 1 and {_LARGEST_SCALE:g}")
    start = start or rough_design(instance)
    _require_fit(instance, start)
    if formulation == "literal":
        scale = 1.0
    scale = scale or 1 / max(evaluate(instance, start).unavailability, 1 / _LARGEST_SCALE)
    model = pyo.ConcreteModel(name=formulation)
    model.subsystems = pyo.Set(initialize=instance.names)
    model.part_down = pyo.VarList()
    model.part_definition = pyo.ConstraintList()
    if instance.has_paper_arrays:
        model.origin = _add_paper(model, instance, formulation, start, scale)
    else:
        model.origin = _add_general(model, instance, formulation, start, scale, presolve)
    set_design(model, start)
    return model


def _add_paper(model: pyo.ConcreteModel, instance: Instance, formulation: str, start: Design, scale: float) -> Origin:
    model.repairable = pyo.Set(initialize=[s.name for s in instance.subsystems if s.has_repair])
    if formulation == "literal":
        add_literal(model, instance)
        return Origin(instance, formulation, start, scale, logarithmic=False)
    add_conditioned(model, instance, start, scale)
    return Origin(instance, formulation, start, scale, is_logarithmic(instance, scale))


def _add_general(
    model: pyo.ConcreteModel, instance: Instance, formulation: str, start: Design, scale: float, presolve: bool
) -> Origin:
    figures = figures_of(instance, start)
    cutoff = float(figures.unavailability) if figures.feasible else 1.0
    if instance.flow:
        lists = flow_candidates(instance, presolve)
    else:
        lists = presolved(instance, cutoff) if presolve else list(map(every_candidate, instance.models))
    choices = general.add_choices(model, instance, lists)
    logarithmic = formulation == "conditioned" and general.is_logarithmic(instance, choices, scale)
    if instance.flow:
        typical = spreads_of(instance.flow, stack_designs(instance, [start])[0][0], figures.down)
        objective = FlowObjective(model, instance.flow, choices, scale).expression(typical)
    elif logarithmic:
        objective = general.scaled_log_objective(choices, scale)
    else:
        objective = general.scaled_unavailability(model, instance, choices, figures.down.tolist(), scale)
    if formulation == "literal":
        model.availability = pyo.Objective(expr=1 - objective, sense=pyo.maximize)
    else:
        model.scaled_unavailability = pyo.Objective(expr=objective, sense=pyo.minimize)
    model.unavailability = pyo.Expression(expr=1 - pyo.exp(-objective / scale) if logarithmic else objective / scale)
    return Origin(instance, formulation, start, scale, logarithmic, choices)


def origin_of(model: pyo.ConcreteModel) -> Origin:
    if not isinstance(origin := getattr(model, "origin", None), Origin):
        raise InputError("this is not a model from build_model; build one, and add your own components to it")
    return origin


def objective_of(model: pyo.ConcreteModel) -> pyo.Objective:
    """The objective that ``build_model`` made, whatever has been added since."""
    origin = origin_of(model)
    name = "availability" if origin.formulation == "literal" else "scaled_unavailability"
    return model.component(name if origin.chooses_options else f"eq9_{name}")


def set_design(model: pyo.ConcreteModel, design: Design) -> None:
    """Give the variables the values of a design, to evaluate the model there or to start a solver.

    Args:
        model: from ``build_model``.
        design: it may break limits and ranges, and may use options that presolve left out.

    Raises:
        InputError: if the design has other subsystems or types, lacks a rate, or has an option that is not modelled.
    """
    origin = origin_of(model)
    _require_fit(origin.instance, design)
    definitions = list(model.part_definition.values())
    if origin.chooses_options:
        set_choices(origin.choices, design.options(origin.instance), design)
        definitions = [*model.design_definition.values(), *getattr(model, "down_definition", {}).values(), *definitions]
    else:
        _set_paper_design(model, origin, design)
    for definition in definitions:
        variable, expression = definition.expr.args
        variable.set_value(pyo.value(expression), skip_validation=True)


def _set_paper_design(model: pyo.ConcreteModel, origin: Origin, design: Design) -> None:
    rows = zip(model.subsystems, design.counts, design.failure_rates, design.repair_rates, strict=True)
    for name, count, failure, repair_rate in rows:
        model.count[name].set_value(count, skip_validation=True)
        if origin.formulation == "literal":
            model.failure_rate[name].set_value(failure, skip_validation=True)
            if repair_rate is not None:
                model.repair_rate[name].set_value(repair_rate, skip_validation=True)
    if origin.formulation == "conditioned":
        set_rates(model, origin.start, design)


def _require_fit(instance: Instance, design: Design) -> None:
    if instance.has_paper_arrays:
        repaired = [rate is not None for rate in design.repair_rates]
        has_its_rates = repaired == instance.arrays.repairable.tolist() and None not in design.failure_rates
        if not (has_its_rates and design.has_only_counts):
            raise InputError(
                f"the design doesn't fit {instance.name}; give values for each of its {instance.size} "
                "subsystems, with a repair rate for the repairable ones only"
            )
        _require_positive(design.counts + design.failure_rates + design.repair_rates)
    else:
        _require_positive(design.failure_rates + design.repair_rates)
        figures = figures_of(instance, design)
        for name, down, use in zip(instance.names, figures.down, figures.subsystem_use, strict=True):
            if not math.isfinite(down + use.sum()):
                raise InputError(
                    f"the design can't be evaluated at subsystem {shown(name)}; "
                    "give it an option that is modelled, and each rate that has a range"
                )


def _require_positive(values: Iterable[float | None]) -> None:
    if not all(0 < value < math.inf for value in values if value is not None):
        raise InputError("every count and rate of the design must be a finite number above 0")


def read_point(model: pyo.ConcreteModel) -> Point | GeneralPoint:
    """The values that a solver left in the model, neither rounded nor checked.

    Args:
        model: from ``build_model``.

    Returns:
        ``counts``, ``failure_rates`` and ``repair_rates``; for format 2, also ``components`` and ``spares``.
    """
    origin = origin_of(model)
    names = origin.instance.names
    counts = [pyo.value(model.count[name]) for name in names]
    if origin.chooses_options:
        _, failure_rates, repair_rates = read_choices(origin.choices)
        components = [[pyo.value(model.components[s.name, t.name]) for t in s.types] for s in origin.instance.models]
        return GeneralPoint(counts, failure_rates, repair_rates, components, [model.spares[n].value for n in names])
    return Point(
        counts,
        [pyo.value(model.failure_rate[name]) for name in names],
        [pyo.value(model.repair_rate[name]) if name in model.repairable else 0.0 for name in names],
    )


def read_design(model: pyo.ConcreteModel) -> Design | None:
    """The model's point, rounded, and with its rates repaired until it meets the instance's limits strictly.

    Args:
        model: from ``build_model``. Constraints that you have added are not looked at.

    Returns:
        The design, or None if no rates make its components fit.
    """
    origin = origin_of(model)
    if origin.chooses_options:
        return repair_design(origin.instance, Design.from_options(origin.instance, *read_choices(origin.choices)))
    return repair(origin.instance, *read_point(model)[:3])


def unavailability_of(model: pyo.ConcreteModel, objective: float | None = None) -> float:
    """The U that a value of the model's objective stands for.

    Args:
        model: from ``build_model``.
        objective: a value or a bound; by default, the value at the model's point.
    """
    origin = origin_of(model)
    value = float(pyo.value(objective_of(model)) if objective is None else objective)
    if origin.formulation == "literal":
        return 1 - value
    scaled = value / origin.scale
    return -math.expm1(-scaled) if origin.logarithmic and scaled > 0 else scaled
