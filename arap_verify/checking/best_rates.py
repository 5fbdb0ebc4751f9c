"""The best rates for given options, over their whole ranges or over one printed design's box."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from arap_verify.checking.lagrangian_bounds import bracket
from arap_verify.problem.arrays import Floats
from arap_verify.problem.batches import evaluate_designs
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.subsystem import NonRepairable, Repairable, Subsystem
from arap_verify.solvers.api import optimise_rates

_CELLS = 100_000  # subsystems' problems in hand at once
_FINEST = 1e-10
_POINTS, _ZOOMS = 33, 4


class RateQuestion(NamedTuple):
    """How low the unavailability gets within the limits of ``instance``, with these options and rates.

    ``rates`` has the rows least λ, most λ, least μ and most μ. The answer is of the order of ``typical``, and any
    design as good as ``enough`` will do.
    """

    instance: Instance
    options: tuple[Option, ...]
    rates: Floats
    typical: float
    enough: float = 0.0


class RateBounds(NamedTuple):
    """No design of the region is below ``lower``, and a feasible one is at ``upper``."""

    lower: float
    upper: float
    settled: bool


_UNKNOWN = RateBounds(0.0, 1.0, False)


class RateSolver:
    """Answers what it can in doubles, then gives the rest to the certifying solver while ``seconds`` last."""

    def __init__(
        self, instance: Instance, gap: float, seconds: float, progress: Callable[[str, int, int], None] | None
    ) -> None:
        self.instance, self.accuracy, self.seconds, self.progress = instance, max(gap / 10, _FINEST), seconds, progress

    def answer(self, questions: Sequence[RateQuestion], stage: str, *, narrow: bool) -> list[RateBounds]:
        """``narrow`` tells that the rates are those of printed digits."""
        keys = [(*own.instance.limits.values(), own.enough, own.options, own.rates.tobytes()) for own in questions]
        distinct = dict(zip(keys, questions, strict=True))
        asked, answers = list(distinct.values()), [_UNKNOWN] * len(distinct)
        if self.instance.format == 1 and (narrow or self.instance.structure.is_series):
            step = max(1, _CELLS // self.instance.size)
            answers = [found for at in range(0, len(asked), step) for found in self._bracket(asked[at : at + step])]
        elif narrow:
            answers = list(map(_best_on_diagonal, asked))
        left_open = [at for at, found in enumerate(answers) if not found.settled]
        for done, at in enumerate(left_open, 1):
            if self.seconds <= 0:
                break
            answers[at] = self._certify(asked[at], answers[at])
            if self.progress:
                self.progress(stage, done, done if self.seconds <= 0 else len(left_open))
        by_key = dict(zip(distinct, answers, strict=True))
        return [by_key[key] for key in keys]

    def _bracket(self, questions: Sequence[RateQuestion]) -> list[RateBounds]:
        counts = np.array([[option.components for option in question.options] for question in questions])
        regions = np.concatenate([counts.transpose(0, 2, 1), [question.rates for question in questions]], axis=1)
        budgets, typical, enough = np.array([(q.instance.limits["cost"], q.typical, q.enough) for q in questions]).T
        lower, upper = bracket(self.instance, regions, budgets, typical, enough, self.accuracy)
        settled = (upper - lower <= self.accuracy * upper) | (upper <= enough) | ((enough > 0) & (lower > enough))
        return list(map(RateBounds, lower.tolist(), upper.tolist(), settled.tolist()))

    def _certify(self, question: RateQuestion, known: RateBounds) -> RateBounds:
        started, whole = time.monotonic(), question.instance
        subsystems = map(_narrowed, whole.subsystems, whole.models, question.options, question.rates.T.tolist())
        narrowed = replace(whole, subsystems=tuple(subsystems), mission_time=float(whole.mission_time), assumed=())
        solution = optimise_rates(narrowed, question.options, gap=self.accuracy, time_limit=self.seconds)
        self.seconds -= time.monotonic() - started
        lower = max(known.lower, solution.unavailability_bound or 0.0)
        upper = min(known.upper, solution.unavailability or 1.0)
        beyond = 0 < question.enough < lower or upper <= question.enough
        return RateBounds(min(lower, upper), upper, solution.status == "optimal" or beyond)


def _best_on_diagonal(question: RateQuestion) -> RateBounds:
    """The best feasible design between the box's worst and best corners.

    Near an optimum, any design that spends the whole budget loses only to second order, so this is usually enough.
    """
    width = max(len(option.components) for option in question.options)
    components = [option.components + (0,) * (width - len(option.components)) for option in question.options]
    counts = np.broadcast_to(components, (_POINTS, len(components), width))
    spares, (least_failure, most_failure, least_repair, most_repair) = (
        [o.spares for o in question.options],
        question.rates,
    )
    start, end, upper = 0.0, 1.0, 1.0
    for _ in range(_ZOOMS):
        shares = np.linspace(start, end, _POINTS)
        failure = np.maximum(most_failure - shares[:, None] * (most_failure - least_failure), least_failure)
        repair = np.minimum(least_repair + shares[:, None] * (most_repair - least_repair), most_repair)
        figures = evaluate_designs(question.instance, counts, spares, failure, repair)
        if not figures.feasible.any():
            break
        last = int(figures.feasible.nonzero()[0][-1])
        upper = min(upper, float(figures.unavailability[last]))
        if upper <= question.enough or last == _POINTS - 1:
            break
        start, end = shares[last : last + 2]
    return RateBounds(0.0, upper, upper <= question.enough)


def _narrowed(
    subsystem: Subsystem | NonRepairable | Repairable, model: SubsystemModel, option: Option, ends: list[float]
) -> Subsystem | NonRepairable | Repairable:
    """With the free rates of the option's type cut down to these ends."""
    changes: dict[str, Any] = {}
    failure, repair = model.rate_ranges(option)
    if failure:
        changes |= {"failure_rate": sorted(ends[:2]), "reliability": None, "mttf": None}
    if repair:
        changes |= {"repair_rate": sorted(ends[2:]), "mttr": None}
    if not isinstance(subsystem, Subsystem):
        return replace(subsystem, **{key: value for key, value in changes.items() if hasattr(subsystem, key)})
    parts = zip(subsystem.components, option.components, strict=True)
    return replace(subsystem, components=[replace(part, **changes) if n else part for part, n in parts])
