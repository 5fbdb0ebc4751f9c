"""Each gap in words, and a design's split into the part due to its options and the part due to its rates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from arap_verify.checking.best_rates import RateQuestion, RateSolver
from arap_verify.checking.findings import Finding, percent
from arap_verify.checking.judgement import Gap, Judgement
from arap_verify.checking.judges.availability import AvailabilityJudge
from arap_verify.checking.judges.base import Judge
from arap_verify.problem.instance import Instance


def choices_of(instance: Instance) -> str:
    """What an option chooses, in a word."""
    only_counts = all(
        len(model.types) == 1 and model.option_count <= model.count.high - model.count.low + 1
        for model in instance.models
    )
    return "counts" if only_counts else "parts"


def with_splits(judged: Sequence[tuple[Judgement, Judge]], solver: RateSolver) -> list[Judgement]:
    """The gap of a least use is left as it is."""
    due_to_options: dict[int, float] = {}
    questions: dict[int, RateQuestion] = {}
    judges = {at: judge for at, (_, judge) in enumerate(judged) if isinstance(judge, AvailabilityJudge)}
    for at, judge in judges.items():
        claim = judged[at][0]
        if claim.gap is None or claim.verdict == "undecided" or claim.design is None or claim.design.options is None:
            continue
        ranges = claim.design.numbers.ranges
        if claim.verdict == "optimal" or claim.design.options == judge.options:
            due_to_options[at] = 0.0
        elif claim.design.is_fixed:
            due_to_options[at] = claim.gap.value
        else:
            questions[at] = RateQuestion(judge.instance, claim.design.options, ranges.whole, judge.best)
    choices = choices_of(solver.instance)
    answers = solver.estimate(list(questions.values()), f"best rates for each design's {choices}")
    for at, answer in zip(questions, answers, strict=True):
        if answer.settled:
            due_to_options[at] = judges[at].relative(answer.upper)
    words = None if solver.instance.is_discrete else choices
    return [
        _explained(claim, due_to_options.get(at), judges[at].closed, words) if at in judges else claim
        for at, (claim, _) in enumerate(judged)
    ]


def _explained(claim: Judgement, due_to_options: float | None, closed: bool, choices: str | None) -> Judgement:
    """``choices`` is None where no rate is free, so that there is no split to tell."""
    if (gap := claim.gap) is None:
        return claim
    if due_to_options is not None:
        # A printed design that is over budget within rounding can seem better than its options allow.
        value = max(gap.value, due_to_options) if claim.verdict == "suboptimal" else gap.value
        counts = min(due_to_options, value)
        gap = Gap(value, gap.low, None if gap.high is None else max(gap.high, value), counts, value - counts)
    if claim.verdict in ("optimal", "undecided"):
        return replace(claim, gap=gap)
    whose = "its" if claim.design is None else "the design's"
    against = "the optimum's" if closed else "that of the best design found, which isn't proven optimal"
    fact = f"{whose} unavailability is {percent(gap.value)} above {against}"
    if choices and gap.counts is not None and gap.rates is not None:
        fact += f": {percent(gap.counts)} from the {choices} and {percent(gap.rates)} from the rates"
    elif choices and claim.design is not None:
        fact += f"; the split into {choices} and rates was not computed in the time allowed (--extra-time)"
    return replace(claim, gap=gap, findings=(*claim.findings, Finding("gap", fact)))
