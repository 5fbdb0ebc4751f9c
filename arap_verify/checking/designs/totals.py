"""A design's printed totals and slacks, recomputed over the box of its rates."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache

from arap_verify.checking.conditions import Conditions
from arap_verify.checking.designs.examiner import DesignExaminer
from arap_verify.checking.designs.rate_box import PRINTED
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.findings import Finding
from arap_verify.checking.rounding import Interval, rational
from arap_verify.files.claims import Claim, ResourceFigure
from arap_verify.proof import Undefined

_MARGIN = 1e-12  # far above the error of doubles; a closer call is left to the balls
_Fits = Callable[[ResourceFigure, str], bool | None]


def examine_totals(
    claim: Claim, design: RecomputedDesign, conditions: Conditions, examiner: DesignExaminer
) -> list[Finding]:
    """A figure whose heading doesn't name its resource is wrong only if no assignment of resources fits."""
    findings: list[Finding] = []
    for kind, figures in (("total", claim.totals), ("slack", claim.slacks)):
        if figures:
            findings += _Figures(kind, design, conditions, examiner).findings(figures)
    return findings


class _Figures:
    """The totals of one design, or its slacks."""

    def __init__(self, kind: str, design: RecomputedDesign, conditions: Conditions, examiner: DesignExaminer) -> None:
        self.kind, self.design, self.conditions, self.examiner = kind, design, conditions, examiner
        self.rounding = examiner.rounding

    def findings(self, figures: Sequence[ResourceFigure]) -> Iterator[Finding]:
        known = [own for own in figures if all(self.design.use[name] is not None for name in own.resources)]
        for figure in figures:
            if figure not in known and self.design.feasible_rows():
                yield Finding("unsettled", f"{figure.heading} could not be recomputed closely enough", figure.heading)
        if not _unmatched(known, self._plainly_fits):
            return
        fits = cache(self._fits)
        for figure in _unmatched(known, lambda figure, name: fits(figure, name) is not False):
            yield self._wrong(figure, any(fits(figure, name) is not False for name in figure.resources))
        for figure in known:
            if {fits(figure, name) for name in figure.resources} - {False} == {None}:
                fact = f"whether rates within the design's digits give {figure.heading} = {figure.value} is unsettled"
                yield Finding("unsettled", fact, figure.heading)

    def _uses(self, figure: ResourceFigure, name: str) -> list[Interval]:
        """The uses that would give the figure. Some papers print a slack as use − limit."""
        span = self.rounding.span(figure.value)
        if self.kind == "total":
            return [span]
        limit = self.conditions.exact_limit(name)
        return [own._replace(low=limit + own.low, high=limit + own.high) for own in (span.negated(), span)]

    def _plainly_fits(self, figure: ResourceFigure, name: str) -> bool:
        """A use is continuous, so it takes every value between those at the three rows of the box."""
        amounts = [amount for amount in self.design.uses[name] if not math.isnan(amount)]
        least, most = min(amounts) * (1 + _MARGIN), max(amounts) * (1 - _MARGIN)
        return any(float(span.low) < most and least < float(span.high) for span in self._uses(figure, name))

    def _fits(self, figure: ResourceFigure, name: str) -> bool | None:
        if self._plainly_fits(figure, name):
            return True
        scale = max(abs(self.design.uses[name][PRINTED]), self.conditions.limits[name] * (self.kind == "slack"))
        noise = max(self.examiner.allowances[name], self.rounding.noise) * rational(scale)
        noise += self.examiner.excused_by_r(self.design.options, self.design.box, name, scale)
        try:
            use = self.examiner.use_over_box(self.design, name)
        except Undefined:
            return None
        answers: set[bool | None] = set()
        for span in self._uses(figure, name):
            if use.whole is not None and (self.kind == "total" or self.conditions.exact_limit(name).q == 1):
                answers.add(not span.misses(Interval(use.whole, use.whole)))
                continue
            misses = _any_of([use.always_above(span.high + noise), use.always_below(span.low - noise)])
            answers.add(None if misses is None else not misses)
        return _any_of(answers)

    def _wrong(self, figure: ResourceFigure, taken: bool) -> Finding:
        """``taken`` tells that it fits a resource, but one that another figure needs."""
        recomputed = []
        for name in figure.resources:
            used = self.design.uses[name][PRINTED]
            amount = used if self.kind == "total" else self.conditions.limits[name] - used
            amount = 0.0 if math.isclose(amount, 0, abs_tol=1e-13 * abs(used)) else amount
            recomputed.append(f"{amount:.8g}" + f" for {name}" * (len(figure.resources) > 1))
        it = f"{figure.heading} = {figure.value}"
        if len(figure.resources) == 1:
            what = figure.resources[0] + " slack" * (self.kind == "slack")
            fact = f"{it}, but the design's {what} is {recomputed[0]}"
        else:
            fault = "fits only a resource that another figure stands for" if taken else "fits no resource"
            fact = f"{it} {fault}: the design's {self.kind}s are {', '.join(recomputed)}"
        keys = [key for name in figure.resources for key in self.examiner.use_rests_on(self.design, name)]
        if self.kind == "slack":
            keys += [f"limits.{name}" for name in figure.resources if name not in self.conditions.own]
        fact += "" if self.rounding.exact else "; no rounding of the digits makes up the difference"
        return Finding(f"wrong-{self.kind}", fact, figure.heading, assumed=self.examiner.assumptions.among(keys))


def _any_of(answers: Collection[bool | None]) -> bool | None:
    """None stands for unknown."""
    if True in answers:
        return True
    return None if None in answers else False


def _unmatched(figures: Sequence[ResourceFigure], fits: _Fits) -> list[ResourceFigure]:
    """The figures left over when as many as possible get a resource of their own, by augmenting paths.

    A figure that names its resource takes it from nobody, since a table may well give one slack twice.
    """
    holders: dict[str, ResourceFigure] = {}

    def place(figure: ResourceFigure, tried: set[str]) -> bool:
        for name in figure.resources:
            if name not in tried and fits(figure, name):
                tried.add(name)
                if name not in holders or place(holders[name], tried):
                    holders[name] = figure
                    return True
        return False

    return [
        own for own in figures if not (fits(own, own.resources[0]) if len(own.resources) == 1 else place(own, set()))
    ]
