"""Warm standby with no repair. It is the story of standby, in which spares can also fail as they wait."""

from __future__ import annotations

from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.schemes.standby import chain, effort, has_spares, simulate

__all__ = ["NAME", "applies", "chain", "effort", "simulate"]

NAME = "warm-standby"


def applies(fitting: Fitting) -> bool:
    return has_spares(fitting) and fitting.rules.dormancy > 0
