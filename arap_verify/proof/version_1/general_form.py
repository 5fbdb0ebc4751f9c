"""An instance of format 1, as the special case of format 2 that it is."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from arap_verify.proof.blocks import Vote
from arap_verify.proof.component import read_component
from arap_verify.proof.effort import Effort
from arap_verify.proof.formula_parser import parse_formula
from arap_verify.proof.instance import Instance
from arap_verify.proof.subsystem import Rules, Subsystem
from arap_verify.proof.version_1.system import LIMITS, System

# Eqs. 10-12, with the a and p of system.Part.
_COSTS = {False: "a * lambda^p * (n + exp(n/s1))", True: "n * (a * lambda^p + b * mu^q)"}
_WEIGHT, _VOLUME = "weight * n * exp(n/s1)", "volume * n^2"


def read_format_1(data: dict[str, Any], effort: Effort) -> Instance:
    system = System(data, effort)
    formulas = {
        repairable: [parse_formula(text, "Eqs. 10-12") for text in (cost, _WEIGHT, _VOLUME)]
        for repairable, cost in _COSTS.items()
    }
    subsystems = []
    for part, row in zip(system.parts, data["subsystem"], strict=True):
        rates = {key: row[key] for key in ("reliability", "failure_rate", "repair_rate") if key in row}
        numbers = {key: getattr(part, key) for key in ("a", "p", "b", "q", "weight", "volume")} | {"s1": system.s1}
        component = replace(read_component(rates, system.t, system.steady, part.name), data=numbers)
        subsystems.append(Subsystem(part.name, Rules(part.counts), [component], formulas[part.repairable], effort))
    structure = Vote(len(subsystems), tuple(range(len(subsystems)))) if system.series else system.paths
    return Instance(system.name, system.assumed, dict(zip(LIMITS, system.limits, strict=True)), subsystems, structure)
