"""What a check found."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from arap_verify.files.claims import Printed, Unreadable
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import value_of
from arap_verify.solvers.solution import Solution
from arap_verify.verify.claims.design import Figures
from arap_verify.verify.claims.findings import REFUTATIONS, VERDICTS, Finding, Verdict, finite

if TYPE_CHECKING:
    from arap_verify.verify.claims.sweep import SweepResult

FORMAT = 1


class Gap(NamedTuple):
    """(U − U*) / U*, where U* is the unavailability of the best design found at the claim's budget.

    ``low`` and ``high`` allow for the printed digits, and for an optimum that was only bracketed. ``counts`` is the
    part that remains with the best rates for the design's counts, and ``rates`` the rest; None where not computed.
    """

    value: float
    low: float
    high: float | None
    counts: float | None = None
    rates: float | None = None


@dataclass(frozen=True, slots=True)
class Judgement:
    """One claim's verdict, with every finding. ``assumed`` names the assumed values that the verdict rests on.

    ``claimed`` is the claimed availability, or else the best of a summary.
    """

    label: str
    place: str
    verdict: Verdict
    findings: tuple[Finding, ...]
    assumed: tuple[str, ...]
    budget: float
    claimed: Printed | None
    design: Figures | None
    gap: Gap | None

    @property
    def refuted(self) -> bool:
        return self.verdict in REFUTATIONS

    @property
    def unavailability(self) -> float | None:
        """Recomputed from the design as printed."""
        return None if self.design is None else self.design.unavailability

    def to_json(self, instance: Instance) -> dict[str, Any]:
        keys = ("gap", "gap_low", "gap_high", "gap_from_counts", "gap_from_rates")
        gaps = [None if part is None else finite(part) for part in self.gap or [None] * len(keys)]
        return {
            "label": self.label,
            "verdict": self.verdict,
            "findings": [finding.to_json() for finding in self.findings],
            "assumed": list(self.assumed),
            "place": self.place,
            "budget": self.budget,
            "claimed": None if self.claimed is None else float(self.claimed),
            "availability": None if self.unavailability is None else 1 - self.unavailability,
            "unavailability": self.unavailability,
            **dict(zip(keys, gaps, strict=True)),
            "constraints": [] if self.design is None else self.design.constraints_json(instance),
        }


@dataclass(frozen=True, kw_only=True)
class CheckResult:
    """``optima`` has one solve for each distinct budget, and ``notes`` tells what in the file was left unread."""

    instance: Instance
    source: str
    exact: bool
    target_gap: float
    claims: tuple[Judgement, ...]
    unreadable: tuple[Unreadable, ...]
    optima: tuple[Solution, ...]
    notes: tuple[str, ...] = ()
    sweeps: tuple[SweepResult, ...] = ()

    @property
    def tally(self) -> dict[Verdict, int]:
        """How many claims got each verdict."""
        counts = Counter(claim.verdict for claim in self.claims)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "instance": self.instance.name,
            **{key: getattr(self, key) for key in ("source", "exact", "target_gap", "tally")},
            "assumed": {key: value_of(self.instance, key) for key in self.instance.assumed},
            "claims": [claim.to_json(self.instance) for claim in self.claims],
            "unreadable": [asdict(row) for row in self.unreadable],
            "notes": list(self.notes),
            "optima": [optimum.to_json() for optimum in self.optima],
            "sweeps": [sweep.to_json() for sweep in self.sweeps],
        }
