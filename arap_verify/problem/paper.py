"""Format 1 as a special case of format 2, and the checks that only its two kinds of subsystem need."""

from __future__ import annotations

import math

from arap_verify.errors import InputError
from arap_verify.problem.component import Component
from arap_verify.problem.subsystem import PaperSubsystem, Repairable, Subsystem

_LARGEST_EXPONENT = 300  # of e. Doubles end at 709, so the product of two such factors still fits


def shared_formulas(s1: float) -> dict[str, str]:
    """Eqs. 11 and 12."""
    return {"weight": f"weight * n * exp(n / {s1!r})", "volume": "volume * n^2"}


def general_subsystem(subsystem: PaperSubsystem, operating_time: float, s1: float) -> Subsystem:
    """The same subsystem as a catalogue of one type, with its term of Eq. 10 as a formula."""
    given = {key: value for key, value in vars(subsystem).items() if key not in ("name", "count")}
    rates = {key: given.pop(key, None) for key in ("reliability", "failure_rate", "repair_rate")}
    cost = f"alpha * ({operating_time!r} / (lambda * t))^beta * (n + exp(n / {s1!r}))"
    if isinstance(subsystem, Repairable):
        cost = "n * (a * lambda^p + b * mu^q)"
    component = Component(**rates, data=given)
    return Subsystem(name=subsystem.name, count=subsystem.count, components=[component], use={"cost": cost})


def require_representable(subsystem: PaperSubsystem, mission_time: float, operating_time: float, s1: float) -> None:
    """Refuse data whose cost or weight would overflow a double somewhere in its ranges."""
    if subsystem.count.high / s1 > _LARGEST_EXPONENT:
        raise InputError(
            f"exp(n/s1) overflows at count {subsystem.count.high}; lower the count or raise interconnect_scale "
            f"so that n/s1 is at most {_LARGEST_EXPONENT}"
        )
    rates = subsystem.failure_rates(mission_time)
    if isinstance(subsystem, Repairable):
        powers = {"p": (subsystem.p, [*rates]), "q": (subsystem.q, [*subsystem.repair_rate])}
    else:
        ratio = operating_time / mission_time
        powers = {"beta": (subsystem.beta, [*rates, ratio, ratio / rates.low, ratio / rates.high])}
    for key, (exponent, bases) in powers.items():
        if any(not 0 < base < math.inf or abs(exponent * math.log(base)) > _LARGEST_EXPONENT for base in bases):
            raise InputError(f"the cost overflows with {key} = {exponent:g}; check {key} and the range of rates")
