"""What a campaign found. Every statistic is over all runs: one that failed or found nothing has an infinite gap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from arap_verify.comparing.results import Yardstick
from arap_verify.heuristics.run import Run
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.evaluation import ROUNDING
from arap_verify.reading import reading_json
from arap_verify.suites.campaign.references import Reference
from arap_verify.suites.campaign.single_run import checkpoints
from arap_verify.suites.campaign.store import Store

if TYPE_CHECKING:
    from arap_verify.suites.campaign.ranks import Pair, Ranking

FORMAT = 1
TARGETS = (1.0, 1e-1, 1e-2, 1e-3, 1e-4)
LADDER = tuple(10 ** (k / 2) for k in range(4, -9, -1))
"""The target gaps of the ECDFs, which start high so that large instances show progress too."""
_FAILURES_KEPT = 5

Class = TypeVar("Class")


class Standing(NamedTuple):
    """One heuristic on some instances.

    ``quartiles`` of the gap and ``success``, the share of runs within each of TARGETS, cover only those instances
    whose optimum is proved, and are None if there are none.
    """

    runs: int
    failed: int
    no_design: int
    quartiles: tuple[float, ...] | None
    success: tuple[float, ...] | None


def _also_takes_suite(cls: type[Class]) -> type[Class]:
    """A dataclass can't give its first, required argument two names, but ``suite`` and ``sources`` are released."""
    initialise = cls.__init__

    @wraps(initialise)
    def initialise_with_either(self: Class, *arguments: Any, **named: Any) -> None:
        if "suite" in named:
            named["sources"] = named.pop("suite")
        initialise(self, *arguments, **named)

    cls.__init__ = initialise_with_either  # type: ignore[method-assign, assignment]
    return cls


@_also_takes_suite
@dataclass(frozen=True, eq=False)
class Campaign:
    """Heuristics over a suite, as ``run_campaign`` returns them. Each array's first axes are instance and heuristic.

    Attributes:
        sources, folder: where the instances came from, and where the runs are kept. One source may be given as
            a path, and under the name ``suite``.
        plan: the settings, the heuristics and the versions.
        references: each instance, with the bracket on its optimum.
        resumed: how many runs were already in the store.
        unavailabilities: one for each run, infinite if it has no design.
        failed, evaluations, seconds: totals over the runs. The last two leave out runs that failed.
        checkpoints, hits: evaluation counts, and how many pairs of a run and a target of LADDER were met by each.
        failures: the first few of each heuristic, as instance, seed and reason.
    """

    sources: Sequence[Path]
    folder: Path
    plan: dict[str, Any] = field(repr=False)
    references: Sequence[Reference] = field(repr=False)
    resumed: int
    unavailabilities: Floats = field(repr=False)
    failed: Ints = field(repr=False)
    evaluations: Ints = field(repr=False)
    seconds: Floats = field(repr=False)
    checkpoints: list[int] = field(repr=False)
    hits: Ints = field(repr=False)
    failures: list[list[tuple[str, int, str]]] = field(repr=False)

    def __post_init__(self) -> None:
        if isinstance(self.sources, str | Path):
            object.__setattr__(self, "sources", (Path(self.sources),))

    @property
    def suite(self) -> Path:
        """The first of ``sources``."""
        return self.sources[0]

    @property
    def heuristics(self) -> list[str]:
        return list(self.plan["heuristics"])

    @cached_property
    def yardsticks(self) -> list[Yardstick]:
        return [Yardstick(reference.best, reference.bound) for reference in self.references]

    @cached_property
    def by_size(self) -> dict[int, list[int]]:
        """The positions of the instances whose optimum is proved, by their number of subsystems."""
        groups: dict[int, list[int]] = {}
        for position, reference in enumerate(self.references):
            if reference.proved:
                groups.setdefault(reference.instance.size, []).append(position)
        return dict(sorted(groups.items()))

    @cached_property
    def ranking(self) -> Ranking:
        from arap_verify.suites.campaign.ranks import rank  # SciPy is slow to import

        return rank(self.unavailabilities)

    def standing(self, heuristic: int, instances: Sequence[int] | None = None) -> Standing:
        chosen = list(range(len(self.references)) if instances is None else instances)
        found, failed = self.unavailabilities[chosen, heuristic], int(self.failed[chosen, heuristic].sum())
        counts = found.size, failed, int(np.isinf(found).sum()) - failed
        if not (proved := [position for position in chosen if self.references[position].proved]):
            return Standing(*counts, None, None)
        found = self.unavailabilities[proved, heuristic]
        best, bound = np.array([self.yardsticks[position] for position in proved]).T[..., None]
        success = tuple(float((found <= bound * (1 + target)).mean()) for target in TARGETS)
        gaps = (found - best) / best
        return Standing(*counts, quartiles(np.where(gaps > ROUNDING, gaps, 0.0)), success)

    def to_json(self) -> dict[str, Any]:
        """An infinite gap is null."""
        ranking = self.ranking
        return {
            "format": FORMAT,
            "settings": self.plan["settings"],
            "overrides": self.plan["overrides"],
            "versions": self.plan["versions"],
            "runs": self.unavailabilities.size,
            "failed": int(self.failed.sum()),
            "resumed": self.resumed,
            "targets": TARGETS,
            "heuristics": [self._heuristic_json(h) for h in range(len(self.heuristics))],
            "friedman_p": ranking.friedman_p,
            "pairs": [_pair_json(pair, self.heuristics) for pair in ranking.pairs],
            "instances": [self._instance_json(i) for i in range(len(self.references))],
        }

    def _heuristic_json(self, position: int) -> dict[str, Any]:
        name = self.heuristics[position]
        by_size = [{"subsystems": size} | _figures(self.standing(position, at)) for size, at in self.by_size.items()]
        overall = _figures(self.standing(position)) | {"mean_rank": self.ranking.mean_ranks[position]}
        return {"name": name, **self.plan["heuristics"][name], **overall, "by_size": by_size}

    def _instance_json(self, position: int) -> dict[str, Any]:
        reference = self.references[position]
        standings = [{"name": name} | _figures(self.standing(h, [position])) for h, name in enumerate(self.heuristics)]
        return {
            "name": reference.name,
            "subsystems": reference.instance.size,
            "proved": reference.proved,
            "notes": reference.instance.notes(),
            "reading": reading_json(reference.instance.reading),
            "unavailability": reference.best,
            "unavailability_bound": reference.bound,
            "heuristics": standings,
        }


def _pair_json(pair: Pair, names: list[str]) -> dict[str, Any]:
    better = None if pair.better is None else names[pair.better]
    return pair._asdict() | {"first": names[pair.first], "second": names[pair.second], "better": better}


def quartiles(values: Floats) -> tuple[float, ...]:
    """Each is a value, or the mean of two; NumPy's own interpolation would turn infinities into NaN."""
    low, high = (np.quantile(values, [0.25, 0.5, 0.75], method=method) for method in ("lower", "higher"))
    return tuple(((low + high) / 2).tolist())


def _figures(standing: Standing) -> dict[str, Any]:
    gaps = [gap if gap < math.inf else None for gap in standing.quartiles or [math.inf] * 3]
    return standing._asdict() | {"quartiles": gaps, "median_gap": gaps[1]}


def best_so_far(run: Run, points: Sequence[int], otherwise: float) -> Floats:
    """The run's unavailability at each checkpoint, and ``otherwise`` until it has a design."""
    reached = np.searchsorted([step.evaluations for step in run.history], points, side="right")
    return np.array([otherwise, *(step.unavailability for step in run.history)])[reached]


def summarise(
    store: Store, sources: Sequence[Path], folder: Path, references: Sequence[Reference], resumed: int
) -> Campaign:
    """Reads the store as a stream, and keeps one number for each run."""
    plan = store.plan
    shape = len(references), len(plan["heuristics"])
    points = checkpoints(plan["settings"]["evaluations"] or max(1, *(run.evaluations for _, run in store.runs())))
    found, seconds = np.full((*shape, plan["settings"]["runs"]), math.inf), np.zeros(shape)
    failed, evaluations = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    hits, factors = np.zeros((*shape, len(points)), np.int64), 1 + np.array(LADDER)[:, None]
    failures: list[list[tuple[str, int, str]]] = [[] for _ in plan["heuristics"]]
    for slot, run in store.runs():
        cell, reference = (slot.instance, slot.heuristic), references[slot.instance]
        if run.error:
            failed[cell] += 1
            if len(failures[slot.heuristic]) < _FAILURES_KEPT:
                failures[slot.heuristic].append((reference.name, run.seed, run.error))
            continue
        evaluations[cell] += run.evaluations
        seconds[cell] += run.seconds
        if run.unavailability is not None:
            found[slot] = run.unavailability
            hits[cell] += (best_so_far(run, points, math.inf) <= reference.bound * factors).sum(axis=0)
    return Campaign(
        sources, folder, plan, references, resumed, found, failed, evaluations, seconds, points, hits, failures
    )
