"""What ``compare`` found. Statistics are worked out on unavailabilities, so they keep their digits at twelve nines."""

from __future__ import annotations

import statistics
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from arap_verify.heuristics.run import Run
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import ROUNDING
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.reading import reading_json
from arap_verify.solvers.solution import Solution

FORMAT = 1
TIGHT_GAP = 1e-5  # ten times the default gap: an optimum proved to this is treated as one number, and not a bracket
_SMALLEST = 1e-300  # a ratio to any less might overflow


class Bracket(NamedTuple):
    """A gap is at least ``low``, and at most ``high`` where the optimum has a bound."""

    low: float
    high: float | None


class Yardstick(NamedTuple):
    """The optimum's unavailability U* lies from ``bound`` to ``best``, the least of any feasible design seen."""

    best: float | None
    bound: float | None

    def gap(self, unavailability: float | None) -> Bracket | None:
        """(U − U*) / U*. None where there is no design, or where U* is too small for a double."""
        if unavailability is None or self.best is None or self.best < _SMALLEST:
            return None
        low = (unavailability - self.best) / self.best
        low = low if low > ROUNDING else 0.0  # one design, summed in two ways, differs by less
        if self.bound is None or self.bound < _SMALLEST:
            return Bracket(low, None)
        return Bracket(low, max(low, (unavailability - self.bound) / self.bound))


class Split(NamedTuple):
    """The low end of a gap in two parts: what the best rates for the run's parts would leave, and what they win."""

    counts: float
    rates: float


class Statistics(NamedTuple):
    """Unavailabilities of the runs that found a design. ``sd`` is the sample's (Eq. 17), and needs two runs."""

    best: float | None = None
    worst: float | None = None
    median: float | None = None
    mean: float | None = None
    sd: float | None = None

    def as_availabilities(self) -> dict[str, float | None]:
        return {key: value if value is None or key == "sd" else 1 - value for key, value in self._asdict().items()}


@dataclass(frozen=True)
class JudgedRun:
    run: Run
    gap: Bracket | None
    split: Split | None

    def gap_fields(self) -> dict[str, float | None]:
        figures = (*(self.gap or (None, None)), *(self.split or (None, None)))
        return dict(zip(("gap", "gap_high", "gap_from_counts", "gap_from_rates"), figures, strict=True))


@dataclass(frozen=True)
class HeuristicResult:
    """One heuristic's runs at one budget, in the order of their seeds."""

    name: str
    runs: tuple[JudgedRun, ...] = field(repr=False)

    @cached_property
    def found(self) -> list[JudgedRun]:
        """The runs that found a feasible design, best first."""
        return sorted((each for each in self.runs if each.run.design), key=lambda each: each.run.unavailability or 0)

    @property
    def failed(self) -> list[Run]:
        return [each.run for each in self.runs if each.run.error]

    @property
    def at_optimum(self) -> int:
        """How many runs ended with a gap of 0."""
        return sum(each.gap is not None and each.gap.low == 0 for each in self.runs)

    @cached_property
    def statistics(self) -> Statistics:
        if not (sample := [each.run.unavailability or 0.0 for each in self.found]):
            return Statistics()
        sd = statistics.stdev(sample) if len(sample) > 1 else None
        return Statistics(sample[0], sample[-1], statistics.median(sample), statistics.mean(sample), sd)

    @property
    def mean_split(self) -> Split | None:
        splits = [each.split for each in self.runs if each.split]
        return Split(*map(statistics.fmean, zip(*splits, strict=True))) if splits else None

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            **self.statistics.as_availabilities(),
            "unavailability": self.statistics._asdict(),
            "feasible_runs": len(self.found),
            "failed_runs": len(self.failed),
            "runs": [each.run.to_json() | each.gap_fields() for each in self.runs],
        }


@dataclass(frozen=True)
class Confirmation:
    """What a Pyomo solver made of an optimum. ``gap`` is how far its own bound lies below it, relatively."""

    solver: str
    outcome: Literal["confirmed", "open", "failed", "not tried"]
    gap: float | None = None
    seconds: float = 0.0
    message: str = ""


@dataclass(frozen=True)
class LocalAnswer:
    """What a local solver found on the Pyomo model. It has a design if it "finished", or "stopped" at its limit."""

    solver: str
    outcome: Literal["finished", "stopped", "no design", "failed", "not tried", "not installed"]
    design: Design | None = None
    unavailability: float | None = None
    seconds: float = 0.0
    message: str = ""

    @property
    def was_run(self) -> bool:
        return self.outcome not in ("not tried", "not installed")

    def to_json(self, yardstick: Yardstick) -> dict[str, Any]:
        gap, gap_high = yardstick.gap(self.unavailability) or (None, None)
        return {
            "solver": self.solver,
            "outcome": self.outcome,
            "availability": None if self.unavailability is None else 1 - self.unavailability,
            "unavailability": self.unavailability,
            "gap": gap,
            "gap_high": gap_high,
            "design": None if self.design is None else self.design.to_json(),
            "seconds": self.seconds,
            "message": self.message,
        }


@dataclass(frozen=True)
class BudgetResult:
    """The optimum and the runs under one limit on the resource ``over``.

    ``unproven_splits`` counts the choices of parts whose best rates were found but not proved. ``adopted_from`` names
    the run or the local solver whose design beat the solver's, and so stands in ``optimum``.
    """

    optimum: Solution
    yardstick: Yardstick
    heuristics: tuple[HeuristicResult, ...]
    confirmation: Confirmation | None = None
    unproven_splits: int = 0
    over: str | None = None
    adopted_from: str | None = None
    local: LocalAnswer | None = None

    @property
    def budget(self) -> float:
        return self.optimum.instance.budget(self.over)

    @property
    def bracketed(self) -> bool:
        """Whether the optimum is known too loosely for one figure to stand for a gap."""
        return self.optimum.status != "optimal" or (self.optimum.gap or 0) > TIGHT_GAP

    def to_json(self) -> dict[str, Any]:
        return {
            "budget": self.budget,
            "optimum": self.optimum.to_json(self.over),
            "confirmation": None if self.confirmation is None else asdict(self.confirmation),
            "local": None if self.local is None else self.local.to_json(self.yardstick),
            "best_known_unavailability": self.yardstick.best,
            "unproven_splits": self.unproven_splits,
            "adopted_from": self.adopted_from,
            "heuristics": [heuristic.to_json() for heuristic in self.heuristics],
        }


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Heuristics against the optimum, as ``compare`` returns them.

    Attributes:
        instance: as it was given, with its own limits.
        budgets: the optimum and the runs at each budget, in rising order.
        seeds: each heuristic ran once with each of them at each budget.
        settings: of each heuristic, by its name.
        versions: of the libraries used.
        seconds: the wall time.
    """

    instance: Instance = field(repr=False)
    budgets: tuple[BudgetResult, ...]
    seeds: range
    settings: dict[str, dict[str, Any]]
    versions: dict[str, str]
    seconds: float

    @property
    def over(self) -> str:
        """The resource that the budgets limit."""
        return self.instance.budget_resource(self.budgets[0].over)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "command": "compare",
            "instance": self.instance.name,
            "assumed": list(self.instance.assumed),
            "notes": self.instance.notes(),
            "reading": reading_json(self.instance.reading),
            "over": self.over,
            "seed": self.seeds.start,
            "runs": len(self.seeds),
            **{key: getattr(self, key) for key in ("settings", "versions", "seconds")},
            "budgets": [result.to_json() for result in self.budgets],
            "instance_data": instance_to_dict(self.instance),
        }
