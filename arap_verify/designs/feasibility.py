"""Feasibility with no tolerance, decided in exact and ball arithmetic."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import lru_cache
from typing import Any

from flint import arb, fmpq

from arap_verify.designs.candidates import candidates_of
from arap_verify.errors import InputError, in_full
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import LIMITS, Choice, FixedOptions, Model, Number, Rejected, System, precision


@lru_cache(maxsize=16)
def exact_system(instance: Instance) -> System:
    """The instance in ball arithmetic. Use it inside ``precision()``."""
    with precision():
        return System(instance_to_dict(instance))


@lru_cache(maxsize=16)
def exact_model(instance: Instance) -> Model:
    """The checker's model of an instance of either format. Use it inside ``precision()``."""
    with precision():
        return Model(instance_to_dict(instance))


def general_record(instance: Instance, design: Design) -> dict[str, Any]:
    """The design as ``exact_model`` reads it: with its types and spares, and with null for each rate that is fixed."""
    options = design.options(instance)
    record: dict[str, Any] = {"counts": list(design.counts), "components": [list(o.components) for o in options]}
    record["spares"] = [option.spares for option in options]
    ranges = [model.rate_ranges(option) for model, option in zip(instance.models, options, strict=True)]
    for axis, key in enumerate(("failure_rates", "repair_rates")):
        record[key] = [rate if ends[axis] else None for rate, ends in zip(getattr(design, key), ranges, strict=True)]
    return record


def exact_record(instance: Instance, design: Design) -> dict[str, Any]:
    """The design as the checker reads it. No double is the λ of a pinned reliability, so null stands for it."""
    record, data = Design(design.counts, design.failure_rates, design.repair_rates).to_json(), instance.arrays
    for i, subsystem in enumerate(instance.paper_subsystems):
        implied = subsystem.failure_rate is None
        if implied and data.failure_low[i] == design.failure_rates[i] == data.failure_high[i]:
            record["failure_rates"][i] = None
    return record


def is_feasible(instance: Instance, design: Design) -> bool:
    """Whether a design certainly meets every range and limit, each number being read as its shortest decimal.

    Args:
        instance: of either format.
        design: one that doesn't fit the instance, or leaves out a choice, is not feasible.
    """
    if len(design.counts) != instance.size:
        return False
    if not instance.has_paper_arrays:
        return _is_feasible_in_general(instance, design)
    if not design.has_only_counts:
        return False
    data = instance.arrays
    counts, failure_rates, repair_rates = design.counts, *design.to_arrays()[1:]
    within = (
        (data.count_low <= counts)
        & (data.count_high >= counts)
        & (data.failure_low <= failure_rates)
        & (failure_rates <= data.failure_high)
        & (data.repair_low <= repair_rates)
        & (repair_rates <= data.repair_high)
    )
    if not within.all():
        return False
    try:
        with precision():
            exact_system(instance).feasible_design(exact_record(instance, design))
    except Rejected:
        return False
    return True


def _is_feasible_in_general(instance: Instance, design: Design) -> bool:
    try:
        for model, option, *rates in zip(
            instance.models, design.options(instance), design.failure_rates, design.repair_rates, strict=True
        ):
            if model.breach(option):
                return False
            if not option.fitted:
                continue
            part = model.types[option.first_type]
            for rate, free, ends in zip(rates, part.free, (part.failure_rates, part.repair_rates), strict=True):
                # A fixed rate needn't be stated. If it is, it must be the type's own.
                if not free and rate is not None and not math.isclose(rate, ends.low, rel_tol=1e-12):
                    return False
        with precision():
            exact_model(instance).feasible_design(general_record(instance, design))
    except (Rejected, InputError):
        return False
    return True


def exact_evaluation(instance: Instance, design: Design) -> Evaluation:
    """The figures that a certificate gives a design which is known to be feasible. In doubles a formula may cancel.

    Raises Rejected if an option or a rate is not allowed. The limits are not looked at.
    """
    with precision():
        model = exact_model(instance)
        fitted = model.read_design(general_record(instance, design))
        use = {name: float(arb(total)) for name, total in zip(model.resources, model.totals(fitted), strict=True)}
        return Evaluation.of(float(model.unavailability(fitted)), use, feasible=True)


def cheapest_design(instance: Instance) -> Design:
    """In format 1, the design that uses the least of every resource. In format 2 a frugal one, maybe infeasible."""
    if not instance.has_paper_arrays:
        return candidates_of(instance).design(improve=False)
    data = instance.arrays
    return Design.from_arrays(instance, data.count_low, data.failure_high, data.repair_low)


def infeasibility(instance: Instance) -> str | None:
    """Which limits no design can meet, with the least values that would do; None if none is shown to be too low.

    In format 2 the limits may also be out of reach only together, which takes a solve to show.
    """
    if not instance.has_paper_arrays:
        return _general_infeasibility(instance)
    with precision():
        system = exact_system(instance)
        totals = system.totals([Choice(p.counts[0], p.failure_rates[1], p.repair_rates[0]) for p in system.parts])
        reasons = [
            f"the {name} limit of {in_full(getattr(instance.limits, name))} can't be met (Eq. {equation}): "
            f"the least that would do is {_rounded_up(least):.10g}"
            for equation, name, least, limit in zip((10, 11, 12), LIMITS, totals, system.limits, strict=True)
            if least > limit
        ]
    return "; ".join(reasons) or None


def _general_infeasibility(instance: Instance) -> str | None:
    with precision():
        model = exact_model(instance)
        least = []  # for each subsystem, its least use of each resource
        for subsystem, rated in zip(model.subsystems, model.rated_options(), strict=True):
            uses = FixedOptions(subsystem, model.scales).least_uses() + [option.least_use() for option in rated]
            least.append(list(map(min, zip(*uses, strict=True))))
    reasons = []
    for k, name in enumerate(model.resources):
        if (total := sum(uses[k] for uses in least)) > model.capacities[k]:
            reasons.append(
                f"the {name} limit of {in_full(instance.limits[name])} can't be met: "
                f"every design uses at least {_rounded(total / model.scales[k], ROUND_FLOOR):.10g}"
            )
    return "; ".join(reasons) or None


def _rounded_up(value: Number) -> float:
    """To ten digits, so that the figure printed is itself enough."""
    if isinstance(value, arb):
        mantissa, exponent = (value * (1 + arb(2) ** -40)).upper().man_exp()
        value = mantissa * fmpq(2) ** int(exponent)
    return _rounded(value, ROUND_CEILING)


def _rounded(value: fmpq, rounding: str) -> float:
    return float(Context(prec=10, rounding=rounding).divide(Decimal(int(value.p)), Decimal(int(value.q))))
