"""The known misreadings of the paper's Eqs. 9-12, for instances of format 1."""

from __future__ import annotations

from itertools import product

import numpy as np

from arap_verify.auditing.figures import CHANCES
from arap_verify.auditing.points import Points
from arap_verify.auditing.user_code.comparison import Numbers
from arap_verify.auditing.user_code.misreadings.record import Misreading, Misreadings, forms_of
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.instance import Instance

KNOWN = (
    *forms_of(
        *("cost-sign", "sign", ("cost",), "Eq. 10's sign"),
        base="the base is −T/(λt) as printed, and should be T/(λt)",
        outside="the non-repairable costs are negated, and should be positive",
    ),
    *forms_of(
        *("steady-state-for-point", "transient", CHANCES, "steady state for point availability"),
        steady="λ/(λ+μ) lacks its factor 1 − exp(−(λ+μ)t)",
    ),
    *forms_of(
        *("point-for-steady-state", "transient", CHANCES, "point availability for the steady state"),
        point="λ/(λ+μ) should not have the factor 1 − exp(−(λ+μ)t)",
    ),
    *forms_of(
        *("printed-exponent", "transient", CHANCES, "Eq. 9's printed exponent"),
        printed="−t(1/λ + 1/μ) stands where the Markov chain gives −(λ+μ)t",
    ),
    *forms_of(
        *("swapped", "swap", CHANCES, "availability swapped with unavailability"),
        system="the result is the complement of what it should be",
        subsystems="each subsystem is up with the chance uⁿ that it is down",
        components="each component's chance of being up is used as its chance of being down",
        repairable="a repairable component's chance of being up is used as its chance of being down",
    ),
    *forms_of(
        *("times-for-rates", "rates", (*CHANCES, "cost"), "times for rates"),
        all="every λ and μ is read as a mean time, so its reciprocal is used",
        repairable="λ and μ of repairable subsystems are read as mean times, so their reciprocals are used",
        repair="μ is read as the mean time to repair, so 1/μ is used",
        failure="λ is read as the mean time to failure, so 1/λ is used",
    ),
    *forms_of(
        *("interconnect-4", "scale", ("cost", "weight"), "exp(n/4) for exp(n/s1)"),
        four="4 is the scale of the classic benchmarks, and s1 is this instance's interconnect_scale",
    ),
)


def applicable(instance: Instance, figure: str) -> list[Misreading]:
    """Those that touch ``figure``, and that an instance with these kinds of subsystem leaves room for."""
    repairable = instance.arrays.repairable
    right = "steady" if instance.availability == "steady-state" else "point"
    return [
        known
        for known in KNOWN
        if figure in known.figures
        and known.form != right
        and (repairable.any() or (known.part != "transient" and known.form not in ("repairable", "repair", "failure")))
        and (not repairable.all() or (known.part != "sign" and (known.part, figure) != ("scale", "cost")))
    ]


def as_read(instance: Instance, reading: Misreadings, figure: str, points: Points) -> Numbers:
    """``figure`` at each point, as someone with these misreadings would compute it."""
    forms, data = {known.part: known.form for known in reading}, instance.arrays
    n, (failure, repair) = points.counts, points.rates
    with np.errstate(all="ignore"):
        if times := forms.get("rates"):
            inverted = data.repairable if times == "repairable" else times != "repair"
            failure = np.where(inverted, 1 / failure, failure)
            repair = np.where(data.repairable & (times != "failure"), 1 / repair, repair)
        interconnect = np.exp(n / (4 if "scale" in forms else instance.s1))
        if figure == "cost":
            sign = _minus_one_to(-data.p) if forms.get("sign") == "base" else -1 if "sign" in forms else 1
            each = data.a * failure**data.p + data.b * repair**data.q
            values = (each * np.where(data.repairable, n, (n + interconnect) * sign)).sum(axis=-1)
        elif figure in CHANCES:
            down = _unavailability(instance, forms, n, failure, repair)
            values = 1 - down if (figure == "availability") != (forms.get("swap") == "system") else down
        else:
            values = (data.weight * n * interconnect if figure == "weight" else data.volume * n**2).sum(axis=-1)
    return np.asarray(values, dtype=complex)


def distant_points(instance: Instance) -> Points:
    """Rates far outside the ranges, of the order of 1/t and of t, where misreadings that look alike inside them part.

    They never fail a formulation, which may fairly refuse them.
    """
    data, t = instance.arrays, instance.mission_time
    first_repairable = data.repairable & (np.cumsum(data.repairable) == 1)
    rates = [(0.1 / t, 1 / t), (0.001 / t, 0.3 / t), (t, 2 * t), (1000 * t, t), (1000 * t, 1 / t), (0.001 / t, t)]
    long_lives = np.full(instance.size, 1000 * t)
    rows = [
        (
            np.where(moved, counts, data.count_high),
            np.where(moved, failure, others),
            np.where(moved & data.repairable, repair, data.repair_high),
        )
        for moved in (np.ones_like(data.repairable), data.repairable, first_repairable)
        if moved.any()
        # The others are kept working: the second way is for code that reads λ as a time.
        for counts, others in product((data.count_low, data.count_high), (data.failure_low, long_lives))
        for failure, repair in rates
    ]
    counts, failure_rates, repair_rates = map(np.array, zip(*rows, strict=True))
    return Points(counts[..., None], np.zeros_like(counts), failure_rates, repair_rates)


def _minus_one_to(exponents: Floats) -> Numbers:
    """Exactly real for a whole exponent, as it is in Python."""
    return np.where(exponents % 1 == 0, 1 - 2 * (exponents % 2), np.exp(1j * np.pi * exponents))


def _unavailability(instance: Instance, forms: dict[str, str], n: Ints, failure: Floats, repair: Floats) -> Floats:
    repairable, t, swap = instance.arrays.repairable, instance.mission_time, forms.get("swap")
    transient = forms.get("transient", "steady" if instance.availability == "steady-state" else "point")
    speed = 1 / failure + 1 / repair if transient == "printed" else failure + repair
    decay = np.inf if transient == "steady" else speed * t
    down = failure / (failure + repair) * -np.expm1(-np.where(repairable, decay, failure * t))
    down = np.where(repairable if swap == "repairable" else swap == "components", 1 - down, down) ** n
    return instance.structure.unavailability(1 - down if swap == "subsystems" else down)
