"""An instance's data as one array per quantity, with both subsystem kinds in a common form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from arap_verify.problem.subsystem import NonRepairable, PaperSubsystem

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class Arrays:
    """One entry per subsystem.

    A component costs ``a·λ^p + b·μ^q``. A non-repairable one is the case a = α (T/t)^β, p = −β, b = 0, μ = 0.

    ``volume`` is ``volume_units / volume_divisor``. The units are whole numbers wherever doubles can sum them
    exactly, so that 0.1 + 0.2 meets a limit of 0.3.
    """

    repairable: Bools
    count_low: Ints
    count_high: Ints
    failure_low: Floats
    failure_high: Floats
    repair_low: Floats
    repair_high: Floats
    a: Floats
    p: Floats
    b: Floats
    q: Floats
    weight: Floats
    volume: Floats
    volume_units: Floats
    volume_divisor: float


def arrays_of(subsystems: Sequence[PaperSubsystem], mission_time: float, operating_time: float) -> Arrays:
    rows = []
    for s in subsystems:
        if isinstance(s, NonRepairable):
            repair_and_cost = (0.0, 0.0, s.alpha * (operating_time / mission_time) ** s.beta, -s.beta, 0.0, 0.0)
        else:
            repair_and_cost = (*s.repair_rate, s.a, s.p, s.b, s.q)
        rows.append((*s.failure_rates(mission_time), *repair_and_cost, s.weight, s.volume))
    failure_low, failure_high, repair_low, repair_high, a, p, b, q, weight, volume = np.array(rows).T.copy()
    count_low, count_high = np.array([s.count for s in subsystems], dtype=np.int64).T.copy()
    # The most decimal places of any volume. A double holds powers of ten up to 1e22, and whole numbers up to 2^53.
    places = max(0, *(-int(Decimal(repr(s.volume)).normalize().as_tuple().exponent) for s in subsystems))
    divisor = 10.0**places
    exact = places <= 22 and divisor * float(volume @ count_high**2) < 2**50
    return Arrays(
        repair_high > 0,
        *(count_low, count_high),
        *(failure_low, failure_high, repair_low, repair_high, a, p, b, q, weight, volume),
        volume_units=np.rint(volume * divisor) if exact else volume,
        volume_divisor=divisor if exact else 1.0,
    )
