"""Our own Pyomo models as a solver sees them: through their objective, their constraints and their bounds."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from arap_verify.auditing.points import Points
from arap_verify.auditing.sampling import EXTREMES
from arap_verify.auditing.tolerances import EPSILON, RELATIVE, careful_tolerance, chance_tolerance
from arap_verify.formulation.model import build_model, origin_of, set_design, unavailability_of
from arap_verify.problem.arrays import Floats
from arap_verify.problem.evaluation import component_down
from arap_verify.problem.instance import Instance

_WORK = 40_000  # variables times points, where there is a variable for every option
_IN_LOGARITHMS = 1e-10  # a free rate's figures are the exponential of a sum over every option's logarithm
_FEWEST_POINTS = EXTREMES + 4  # the extreme corners, and a few others
_LONG_TAIL = 30  # above this mean, the model writes a Poisson tail as 1 − a sum


class ModelView(NamedTuple):
    """At the leading points. ``found`` has a row for U and one for each resource."""

    found: Floats
    tolerance: Floats
    is_absolute: bool
    range_faults: list[str]


def view_of(instance: Instance, formulation: str, points: Points, exact: Floats) -> ModelView:
    """Raises InputError if the model is too large to build."""
    model = build_model(instance, formulation)
    has_options = origin_of(model).chooses_options
    if has_options:
        points = points.take(np.arange(min(points.number, max(_FEWEST_POINTS, _WORK // len(model.chosen)))))
        exact = exact[:, : points.number]
    limits = model.within_limit.values() if has_options else (model.eq10_cost, model.eq11_weight, model.eq12_volume)
    constraints, columns, faults = list(limits), [], list(_range_faults(model, instance, points))
    for row in range(points.number):
        set_design(model, points.design(instance, row))
        # A wrong limit shows as a wrong total.
        totals = [
            pyo.value(c.body) * (limit / c.ub if c.ub else 1)
            for c, limit in zip(constraints, instance.limits.values(), strict=True)
        ]
        columns.append([unavailability_of(model), *totals])
        faults += _refusals(model, constraints) if has_options and row <= _FEWEST_POINTS else ()
    tolerance, is_absolute = careful_tolerance(points, exact), formulation == "literal" or origin_of(model).logarithmic
    is_absolute |= instance.flow is not None
    if has_options and not instance.is_discrete:
        tolerance += _IN_LOGARITHMS * np.abs(exact)
        rated = [
            (m.rules.needed, part) for m in instance.models for part in m.types if part.free[0] and not part.repairable
        ]
        is_absolute |= any(k * part.failure_rates.high * part.mission_time > _LONG_TAIL for k, part in rated)
    if is_absolute:  # the model forms 1 − uⁿ
        tolerance[0] = chance_tolerance(instance, points) + (tolerance[0] if has_options else 0)
    elif not has_options:  # it forms 1 − exp(−λt) at the worst, which leaves u itself one rounding out
        tolerance[0] += 4 * EPSILON * exact[0] * (points.counts / component_down(instance, *points.rates)).sum(axis=1)
    return ModelView(np.array(columns).T, tolerance, is_absolute, list(dict.fromkeys(faults)))


def _range_faults(model: Any, instance: Instance, points: Points) -> Iterator[str]:
    yield from (count.name for count in model.count.values() if not count.is_integer())
    if origin_of(model).chooses_options:
        yield from _option_faults(model, instance)
    else:
        yield from _bound_faults(model, instance, points)


def _bound_faults(model: Any, instance: Instance, points: Points) -> list[str]:
    """Eqs. 13-16: over the extreme corners, each variable must run from one of its bounds to the other."""
    variables = [v for v in model.component_data_objects(pyo.Var) if v.parent_component() is not model.part_down]
    values = []
    for row in range(min(EXTREMES, points.number)):
        set_design(model, points.design(instance, row))
        values.append([variable.value for variable in variables])
    reached = np.array([np.min(values, axis=0), np.max(values, axis=0)]).T
    bounds = np.array([variable.bounds for variable in variables], dtype=float)
    fits = np.isclose(bounds, reached, rtol=RELATIVE, atol=4 * EPSILON).all(axis=1)
    return [variables[k].name for k in np.flatnonzero(~fits)]


def _option_faults(model: Any, instance: Instance) -> Iterator[str]:
    """Each subsystem must choose among exactly its options, by binary variables."""
    for subsystem, choices in zip(instance.models, origin_of(model).choices, strict=True):
        columns = [column for choice in choices for column in choice.columns]
        yield from (column.chosen.name for column in columns if not column.chosen.is_binary() or column.chosen.fixed)
        if model.count[subsystem.name].bounds != subsystem.count:
            yield model.count[subsystem.name].name
        if len(choices) == 1:  # or else there is a choice for each type, and the count holds them together
            offered = {(column.option, tuple(column.ranges)) for column in columns}
            if offered != {(option, subsystem.rate_ranges(option)) for option in subsystem.options()}:
                yield f"the options of {subsystem.name}"


def _refusals(model: Any, limits: list[Any]) -> Iterator[str]:
    """The bounds and constraints, other than the limits, that the design now in the model breaks."""
    yield from (limit.name for limit in limits if not limit.active or limit.lb is not None)
    for component in model.component_data_objects((pyo.Var, pyo.Constraint), active=True):
        if not any(component is limit for limit in limits):
            value = pyo.value(getattr(component, "body", component))
            low = -np.inf if component.lb is None else component.lb
            high = np.inf if component.ub is None else component.ub
            if not low - 1e-9 * (1 + abs(low)) <= value <= high + 1e-9 * (1 + abs(high)):
                yield component.name
