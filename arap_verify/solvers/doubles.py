"""Small steps in double precision that several searches take."""

from __future__ import annotations

import math
from decimal import ROUND_FLOOR, Context, Decimal

import numpy as np

from arap_verify.problem.arrays import Floats


def loss_of(unavailability: float) -> float:
    """−log A, which adds up over a series. A sure failure counts as 36.7."""
    return -math.log1p(-min(unavailability, 1 - 1e-16))


def unavailability_at(loss: float) -> float:
    return -math.expm1(-max(loss, 0))


def rounded_down(value: float, digits: int) -> float:
    return float(Context(prec=digits, rounding=ROUND_FLOOR).plus(Decimal(value)))


def short_below(bound: float, gap: float) -> float:
    """A decimal no greater than ``bound``, with three more digits than ``gap`` needs."""
    return rounded_down(bound, 3 + math.ceil(-math.log10(gap))) if bound > 1e-300 else 0.0


def rates_at(logs: Floats, low: Floats, high: Floats) -> Floats:
    """A rate at an end of its range comes back as that very number."""
    rates = np.exp(logs)
    return np.where(rates <= low * (1 + 1e-14), low, np.where(rates >= high * (1 - 1e-14), high, rates))
