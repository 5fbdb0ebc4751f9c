"""Feasibility with no tolerance, decided in exact and ball arithmetic."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context, Decimal
from functools import lru_cache
from typing import Any

from flint import arb, fmpq

from arap_verify.errors import in_full
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof.reading import Rejected
from arap_verify.proof.system import LIMITS, Choice, Number, System, precision


@lru_cache(maxsize=16)
def exact_system(instance: Instance) -> System:
    """The instance in ball arithmetic. Use it inside ``precision()``."""
    with precision():
        return System(instance_to_dict(instance))


def exact_record(instance: Instance, design: Design) -> dict[str, Any]:
    """The design as the checker reads it. No double is the λ of a pinned reliability, so null stands for it."""
    record, data = design.to_json(), instance.arrays
    for i, subsystem in enumerate(instance.subsystems):
        implied = subsystem.failure_rate is None
        if implied and data.failure_low[i] == design.failure_rates[i] == data.failure_high[i]:
            record["failure_rates"][i] = None
    return record


def is_feasible(instance: Instance, design: Design) -> bool:
    """Whether the design certainly meets Eqs. 10-16, each number read as its shortest decimal."""
    data = instance.arrays
    if len(design.counts) != instance.size:
        return False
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


def cheapest_design(instance: Instance) -> Design:
    """The design that uses the least cost, weight and volume, all at once."""
    data = instance.arrays
    return Design.from_arrays(instance, data.count_low, data.failure_high, data.repair_low)


def infeasibility(instance: Instance) -> str | None:
    """Which limits no design can meet, with the least values that would do; None if none is shown to be too low."""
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


def _rounded_up(value: Number) -> float:
    """To ten digits, so that the figure printed is itself enough."""
    if isinstance(value, arb):
        mantissa, exponent = (value * (1 + arb(2) ** -40)).upper().man_exp()
        value = mantissa * fmpq(2) ** int(exponent)
    return float(Context(prec=10, rounding=ROUND_CEILING).divide(Decimal(int(value.p)), Decimal(int(value.q))))
