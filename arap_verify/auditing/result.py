"""What an audit found: a list of checks, each with its outcome and its evidence."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from arap_verify.problem.instance import Instance
from arap_verify.reading import reading_json

Outcome = Literal["passed", "failed", "note", "skipped"]
FORMAT, VERSION = "arap-verify audit", 1


@dataclass(frozen=True)
class AuditCheck:
    """One check of an audit.

    Attributes:
        name: ``group.check``, as in ``sanity.range`` or ``function.cost``.
        outcome: "passed", "failed", "note" (worth knowing, but no fault) or "skipped" (not tested).
        summary, details: the finding in one line, and any further lines.
        evidence: the numbers behind those words, with a ``counterexample`` where there is one.
    """

    name: str
    outcome: Outcome
    summary: str
    evidence: Mapping[str, Any] = field(default_factory=dict)
    details: Sequence[str] = ()

    def to_json(self) -> dict[str, Any]:
        return {key: _strict(value) for key, value in vars(self).items()}


@dataclass(frozen=True)
class Audit:
    """The result of ``audit``. ``result["sanity.range"]`` is the check of that name, or raises KeyError.

    Attributes:
        instance: what was audited.
        seed: the seed of the designs that were tried, and of the simulations.
        checks: every AuditCheck, in the order of the report.
    """

    instance: Instance = field(repr=False)
    seed: int
    checks: tuple[AuditCheck, ...]

    def __getitem__(self, name: str) -> AuditCheck:
        return {check.name: check for check in self.checks}[name]

    @property
    def passed(self) -> bool:
        """No check failed. Notes and skipped checks don't count against it."""
        return not self.totals["failed"]

    @property
    def totals(self) -> dict[str, int]:
        return {outcome: sum(check.outcome == outcome for check in self.checks) for outcome in get_args(Outcome)}

    @property
    def causes(self) -> tuple[str, ...]:
        """The codes of the misreadings, factors, offsets and signs that reproduce a user's numbers where they fail."""
        named = (check.evidence.get("causes", ()) for check in self.checks if check.outcome == "failed")
        return tuple(dict.fromkeys(code for codes in named for code in codes))

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "instance": self.instance.name,
            "assumed": list(self.instance.assumed),
            "notes": self.instance.notes(),
            "reading": reading_json(self.instance.reading),
            "seed": self.seed,
            "passed": self.passed,
            "totals": self.totals,
            "causes": list(self.causes),
            "checks": [check.to_json() for check in self.checks],
        }


def verdict(holds: object) -> Outcome:
    return "passed" if holds else "failed"


def first_faults(faults: Sequence[str], most: int = 8) -> list[str]:
    """A line for each of the first few, and one that counts the rest."""
    return [*faults[:most], f"and {len(faults) - most:,} more"] if len(faults) > most else list(faults)


def _strict(value: object) -> object:
    """JSON has no NaN, infinity or complex number, and a faulty formulation yields all three: they become text."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    is_odd = isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value))
    return str(value) if is_odd else value
