"""One claim's verdict, findings and gap."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.findings import REFUTATIONS, Finding, Verdict, finite
from arap_verify.files.claims import Printed
from arap_verify.problem.instance import Instance


class Gap(NamedTuple):
    """(U − U*) / U*, where U* is the unavailability of the best design found; with a target, the same of the use.

    ``low`` and ``high`` allow for the printed digits, and for an optimum that was only bracketed. ``counts`` is the
    part that remains with the best rates for the design's options, and ``rates`` the rest; None where not computed.
    """

    value: float
    low: float
    high: float | None
    counts: float | None = None
    rates: float | None = None


@dataclass(frozen=True, slots=True)
class Judgement:
    """One claim's verdict, with every finding.

    Attributes:
        label, place: The claim's name, and where in the file it stands.
        verdict: One of infeasible, inconsistent, impossible, undecided, optimal and suboptimal.
        findings: Every fact that was found, whatever the verdict.
        assumed: The instance's assumed values that the verdict rests on.
        budget: The limit on ``over`` that it was judged at. With a target, that limit plays no part.
        claimed: The claimed availability, or else the best of a summary.
        design: The printed design with its recomputed figures, if there is one.
        gap: How far it is from the optimum, where that can be said.
        limits: The claim's own limits on other resources.
        target: The availability to be reached, if the claim is about the least use of ``over``.
        claimed_use: With a target, the use that was claimed, or else the best of a summary.
        over: The resource that the budget limits.
    """

    label: str
    place: str
    verdict: Verdict
    findings: tuple[Finding, ...]
    assumed: tuple[str, ...]
    budget: float
    claimed: Printed | None
    design: RecomputedDesign | None
    gap: Gap | None
    limits: Mapping[str, float] = field(default_factory=dict)
    target: float | None = None
    claimed_use: Printed | None = None
    over: str = "cost"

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
            "limits": dict(self.limits),
            "target": self.target,
            "claimed_use": None if self.claimed_use is None else float(self.claimed_use),
            "use": None if self.design is None else self.design.use,
            "parts": None if self.design is None else self.design.parts_json(),
        }
