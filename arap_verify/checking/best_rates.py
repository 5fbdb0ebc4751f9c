"""The best rates for given options, over their whole ranges or over one printed design's box."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from arap_verify.checking.box_search import BoxSearch
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.lagrangian_bounds import bracket
from arap_verify.checking.rounding import rational
from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.subsystem import NonRepairable, Repairable, Subsystem
from arap_verify.proof import precision
from arap_verify.solvers.api import optimise_rates

_CELLS = 100_000  # subsystems' problems in hand at once, which bounds the memory of a large table
_FINEST = 1e-10  # the least gap that a further solve is asked for, so that it stays well above the error of doubles


class RateQuestion(NamedTuple):
    """How low the unavailability gets with these options and rates, within the limit of ``instance`` that rates affect.

    ``rates`` has the rows least λ, most λ, least μ and most μ. The answer is of the order of ``typical``, and any
    design as good as ``enough`` will do.
    """

    instance: Instance
    options: tuple[Option, ...]
    rates: Floats
    typical: float
    enough: float = 0.0


class RateBounds(NamedTuple):
    """No design of the region is below ``lower``, and a feasible one is at ``upper``.

    ``settled`` tells that more time would add nothing: both are on one side of ``enough``, or they nearly meet.
    """

    lower: float
    upper: float
    settled: bool


_UNKNOWN = RateBounds(0.0, 1.0, False)


class RateSolver:
    """Answers what it can quickly, then gives the rest to the certifying solver while ``seconds`` last."""

    def __init__(
        self, evaluator: OptionEvaluator, gap: float, seconds: float, progress: Callable[[str, int, int], None] | None
    ) -> None:
        self.evaluator, self.instance, self.seconds, self.progress = evaluator, evaluator.instance, seconds, progress
        self.accuracy = max(gap / 10, _FINEST)  # so that few answers straddle the edge of the gap

    def decide(self, questions: Sequence[RateQuestion], stage: str) -> list[RateBounds]:
        """For the boxes of printed digits. Every bound is proved."""
        return self._answer(questions, stage, self._search_boxes)

    def estimate(self, questions: Sequence[RateQuestion], stage: str) -> list[RateBounds]:
        """For whole ranges. The bounds may come from doubles, so no verdict may rest on them."""
        if self.instance.has_paper_arrays and self.instance.structure.is_series:
            return self._answer(questions, stage, self._bracket)
        return self._answer(questions, stage, lambda asked: [_UNKNOWN] * len(asked))

    def _answer(
        self, questions: Sequence[RateQuestion], stage: str, quickly: Callable[[list[RateQuestion]], list[RateBounds]]
    ) -> list[RateBounds]:
        keys = [(*own.instance.limits.values(), own.enough, own.options, own.rates.tobytes()) for own in questions]
        distinct = dict(zip(keys, questions, strict=True))
        answers = quickly(asked := list(distinct.values()))
        left_open = [at for at, found in enumerate(answers) if not found.settled]
        for done, at in enumerate(left_open, 1):
            if self.seconds <= 0:
                break
            answers[at] = self._certify(asked[at], answers[at])
            if self.progress:
                self.progress(stage, done, done if self.seconds <= 0 else len(left_open))
        by_key = dict(zip(distinct, answers, strict=True))
        return [by_key[key] for key in keys]

    def _search_boxes(self, questions: list[RateQuestion]) -> list[RateBounds]:
        search, resource, answers = BoxSearch(self.evaluator), self.instance.rate_resource, []
        for instance, options, rates, _, enough in questions:
            with precision():
                lower, upper = search.bracket(options, rates, rational(instance.budget(resource)), enough)
            answers.append(RateBounds(lower, upper, lower > enough or upper <= enough))
        return answers

    def _bracket(self, questions: list[RateQuestion]) -> list[RateBounds]:
        answers: list[RateBounds] = []
        step = max(1, _CELLS // self.instance.size)
        for batch in (questions[at : at + step] for at in range(0, len(questions), step)):
            counts = np.array([[option.components for option in question.options] for question in batch])
            regions = np.concatenate([counts.transpose(0, 2, 1), [question.rates for question in batch]], axis=1)
            budgets, typical = np.array([(own.instance.limits["cost"], own.typical) for own in batch]).T
            lower, upper = bracket(self.instance, regions, budgets, typical, self.accuracy)
            settled = upper - lower <= self.accuracy * upper
            answers += map(RateBounds, lower.tolist(), upper.tolist(), settled.tolist())
        return answers

    def _certify(self, question: RateQuestion, known: RateBounds) -> RateBounds:
        started, whole = time.monotonic(), question.instance
        subsystems = map(_narrowed, whole.subsystems, whole.models, question.options, question.rates.T.tolist())
        narrowed = replace(whole, subsystems=tuple(subsystems), mission_time=float(whole.mission_time), assumed=())
        for name, limit in whole.limits.items():
            if name != whole.rate_resource:  # the options have met it, if only by the allowance for doubles
                narrowed = narrowed.with_budget(2 * limit, name)
        solution = optimise_rates(narrowed, question.options, gap=self.accuracy, time_limit=self.seconds)
        self.seconds -= time.monotonic() - started
        lower = max(known.lower, 1.0 if solution.infeasible else solution.unavailability_bound or 0.0)
        upper = known.upper
        if solution.design is not None:
            upper = min(upper, self.evaluator.unavailability_above(solution.design))
        beyond = 0 < question.enough < lower or upper <= question.enough
        return RateBounds(min(lower, upper), upper, solution.status == "optimal" or beyond)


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
