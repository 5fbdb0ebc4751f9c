"""The known misreadings of Eqs. 9-12, as formulas, so that one is named only where it reproduces the numbers."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.points import Points

Numbers = NDArray[np.complex128]
_EQ_9 = ("availability", "unavailability")


class Misreading(NamedTuple):
    """One ``form`` of the mistake ``code``. Two that alter the same ``part`` of the equations exclude each other."""

    code: str
    form: str
    part: str
    figures: tuple[str, ...]
    description: str


def _forms(code: str, part: str, figures: tuple[str, ...], title: str, /, **forms: str) -> list[Misreading]:
    return [Misreading(code, form, part, figures, f"{title}: {detail}") for form, detail in forms.items()]


KNOWN = (
    *_forms(
        *("cost-sign", "sign", ("cost",), "Eq. 10's sign"),
        base="the base is −T/(λt) as printed, and should be T/(λt)",
        outside="the non-repairable costs are negated, and should be positive",
    ),
    *_forms(
        *("steady-state-for-point", "transient", _EQ_9, "steady state for point availability"),
        steady="λ/(λ+μ) lacks its factor 1 − exp(−(λ+μ)t)",
    ),
    *_forms(
        *("point-for-steady-state", "transient", _EQ_9, "point availability for the steady state"),
        point="λ/(λ+μ) should not have the factor 1 − exp(−(λ+μ)t)",
    ),
    *_forms(
        *("printed-exponent", "transient", _EQ_9, "Eq. 9's printed exponent"),
        printed="−t(1/λ + 1/μ) stands where the Markov chain gives −(λ+μ)t",
    ),
    *_forms(
        *("swapped", "swap", _EQ_9, "availability swapped with unavailability"),
        system="the result is the complement of what it should be",
        subsystems="each subsystem is up with the chance uⁿ that it is down",
        components="each component's chance of being up is used as its chance of being down",
        repairable="a repairable component's chance of being up is used as its chance of being down",
    ),
    *_forms(
        *("times-for-rates", "rates", (*_EQ_9, "cost"), "times for rates"),
        all="every λ and μ is read as a mean time, so its reciprocal is used",
        repairable="λ and μ of repairable subsystems are read as mean times, so their reciprocals are used",
        repair="μ is read as the mean time to repair, so 1/μ is used",
        failure="λ is read as the mean time to failure, so 1/λ is used",
    ),
    *_forms(
        *("interconnect-4", "scale", ("cost", "weight"), "exp(n/4) for exp(n/s1)"),
        four="4 is the scale of the classic benchmarks, and s1 is this instance's interconnect_scale",
    ),
)
Reading = tuple[Misreading, ...]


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


def readings(instance: Instance, figure: str) -> Iterator[Reading]:
    """The right reading, then each misreading, then each two together."""
    for size in range(3):
        for reading in combinations(applicable(instance, figure), size):
            if len({known.part for known in reading}) == size:
                yield reading


def as_read(instance: Instance, reading: Reading, figure: str, points: Points) -> Numbers:
    """``figure`` at each point, as someone with these misreadings would compute it."""
    forms, data = {known.part: known.form for known in reading}, instance.arrays
    n, failure, repair = points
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
        elif figure in _EQ_9:
            down = _unavailability(instance, forms, Points(n, failure, repair))
            values = 1 - down if (figure == "availability") != (forms.get("swap") == "system") else down
        else:
            values = (data.weight * n * interconnect if figure == "weight" else data.volume * n**2).sum(axis=-1)
    return np.asarray(values, dtype=complex)


def _minus_one_to(exponents: Floats) -> Numbers:
    """Exactly real for a whole exponent, as it is in Python."""
    return np.where(exponents % 1 == 0, 1 - 2 * (exponents % 2), np.exp(1j * np.pi * exponents))


def _unavailability(instance: Instance, forms: dict[str, str], points: Points) -> Floats:
    n, failure, repair = points
    repairable, t, swap = instance.arrays.repairable, instance.mission_time, forms.get("swap")
    transient = forms.get("transient", "steady" if instance.availability == "steady-state" else "point")
    speed = 1 / failure + 1 / repair if transient == "printed" else failure + repair
    decay = np.inf if transient == "steady" else speed * t
    down = failure / (failure + repair) * -np.expm1(-np.where(repairable, decay, failure * t))
    down = np.where(repairable if swap == "repairable" else swap == "components", 1 - down, down) ** n
    return instance.structure.unavailability(1 - down if swap == "subsystems" else down)
