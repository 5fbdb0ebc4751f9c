"""The result of ``check_claims``: every judgement, the optima behind them, and what was left unread."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from arap_verify.checking.findings import VERDICTS, Verdict
from arap_verify.checking.fronts.scores import FrontScores
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.sweep import SweepResult
from arap_verify.files.claims import Skipped, Unreadable
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import value_of
from arap_verify.reading import Reading, reading_json
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.least_use import LeastUse

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class CheckResult:
    """The verdicts of ``check_claims``, the optima behind them, and what was left unread.

    Attributes:
        instance: What the claims were judged against.
        source: The claim file's path, or "" for claims made in Python.
        exact: Whether numbers were taken as they are, with no room for rounding.
        target_gap: The relative gap that counts as optimal.
        claims: One Judgement for each claim that could be read, in order.
        unreadable: The claims that could not.
        optima: One solve for each distinct set of limits.
        notes: Remarks on how the file was read.
        sweeps: One result for each Sweep that was asked for.
        skipped: The columns, rows and keys that were not read. ``suspects`` are those that matter.
        front: The scores of the claims as a front, if they are one.
        over: The resource that budgets limit.
        least_uses: One solve for each distinct target.
        reading: How the claim file was read, or None for claims made in Python.
    """

    instance: Instance
    source: str
    exact: bool
    target_gap: float
    claims: tuple[Judgement, ...]
    unreadable: tuple[Unreadable, ...]
    optima: tuple[Solution, ...]
    notes: tuple[str, ...] = ()
    sweeps: tuple[SweepResult, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    front: FrontScores | None = None
    over: str = "cost"
    least_uses: tuple[LeastUse, ...] = ()
    reading: Reading | None = None

    @property
    def suspects(self) -> tuple[Skipped, ...]:
        """What was not read, though its numbers could be availabilities. While there is any, the file hasn't passed."""
        return tuple(unread for unread in self.skipped if unread.could_be_availability)

    @property
    def tally(self) -> dict[Verdict, int]:
        """How many claims got each verdict."""
        counts = Counter(claim.verdict for claim in self.claims)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "instance": self.instance.name,
            **{key: getattr(self, key) for key in ("source", "over", "exact", "target_gap", "tally")},
            "assumed": {key: value_of(self.instance, key) for key in self.instance.assumed},
            "claims": [claim.to_json(self.instance) for claim in self.claims],
            "unreadable": [asdict(row) for row in self.unreadable],
            "skipped": [asdict(unread) for unread in self.skipped],
            "reading": reading_json(self.reading),
            "instance_reading": reading_json(self.instance.reading),
            "notes": [*self.instance.notes(), *self.notes],
            "optima": [optimum.to_json(self.over) for optimum in self.optima],
            "least_uses": [found.to_json() for found in self.least_uses],
            "sweeps": [sweep.to_json() for sweep in self.sweeps],
            "front": None if self.front is None else self.front.to_json(),
        }
