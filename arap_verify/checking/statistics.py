"""Whether any sample of runs can have the printed statistics, on their own and under a proven bound.

Every test here is a necessary condition, taken at whichever ends of the printed ranges favour the claim.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import fmpq

from arap_verify import caps
from arap_verify.checking.findings import Finding, bound_text
from arap_verify.checking.rounding import ULPS, Interval, Rounding, rational
from arap_verify.checking.samples import PossibleSamples
from arap_verify.files.claims import Claim, Printed

STATISTICS = ("best", "median", "mean", "worst")
_WORDS = {"sd": "SD", "claimed": "claimed value"}
_ZERO, _ONE, _ULPS = fmpq(0), fmpq(1), rational(ULPS)
_BEYOND_ANY_PRINTED = fmpq(10**110)  # a number from 1e100 up is refused
_RUNS_IF_UNSTATED = 1_000  # for the error of summing them: a generous guess, since more only widens the allowance
_MOST_RUNS_TRIED = 50  # one by one, for a sample SD; if more might fit, the claim is given the benefit of the doubt
_BISECTIONS = 18  # they only sharpen the figure in a message, to 4e-6 of its range
_SCIENTIFIC_ZERO = re.compile(r"0[.,]0+\s*[eE][-+−]?0+\b")


class _Fault(NamedTuple):
    code: str
    subject: str
    statement: str


@dataclass(frozen=True, slots=True)
class Summary:
    """The printed statistics of some runs: of their availabilities, or of their use of ``resource``."""

    printed: Mapping[str, Printed]
    runs: int | None
    resource: str | None = None

    @classmethod
    def of(cls, claim: Claim) -> Summary:
        printed = {name: number for name in (*STATISTICS, "sd") if (number := getattr(claim, name)) is not None}
        return cls(printed, None if claim.runs is None else int(claim.runs.value), claim.statistics_of)

    def run_needed_beyond(self, bound: fmpq, rounding: Rounding) -> tuple[str, float] | None:
        """If these statistics need a run better than ``bound``: the one that shows it, and how good that run must be.

        They must be consistent, and each on its own must be within the bound.
        """
        if not self.printed.keys() & {"mean", "sd"}:
            return None
        best = self.printed.get("best")
        if self.resource is None and best is not None and rounding.span(best).high <= bound:
            return None
        sample = _Sample(self, rounding)
        low, high = sample.sign * bound, sample.extremes()[1].high
        if low >= high or (fault := next(_Sample(self, rounding, low).faults(), None)) is None:
            return None
        if self.resource is not None:
            high = min(high, max(low, _ZERO))
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if any(_Sample(self, rounding, middle).faults()) else (low, middle)
        return fault.subject, float(sample.sign * low)


def examine_statistics(claim: Claim, rounding: Rounding) -> list[Finding]:
    """The findings that need no bound."""
    summary = Summary.of(claim)
    if not summary.printed and (claim.claimed is None or claim.claimed.value >= 0):
        return []
    unsigned = {} if claim.claimed is None else {"claimed": claim.claimed}
    unsigned |= {name: number for name, number in summary.printed.items() if summary.resource is None or name == "sd"}
    findings = [
        Finding("negative", f"{named(name, number)} is below 0", name)
        for name, number in unsigned.items()
        if number.value < 0 and rounding.computed(number).high < 0
    ]
    negative = {found.subject for found in findings}
    summary = replace(summary, printed={name: own for name, own in summary.printed.items() if name not in negative})
    if not summary.printed:
        return findings
    # What holds as printed holds with room for rounding too, so most summaries are tested once.
    if not (literal := list(_Sample(summary, rounding.literal).faults())):
        return findings
    if faults := list(_Sample(summary, rounding).faults()):
        return findings + [Finding(code, fact + rounding.however, subject) for code, subject, fact in faults]
    remarks = [Finding("within-rounding", f"{fact}, but within rounding", subject) for _, subject, fact in literal]
    return findings + (_zero_sd(summary, rounding) or remarks)


def named(name: str, number: Printed) -> str:
    return f"the {_WORDS.get(name, name)} {number}"


def _zero_sd(summary: Summary, rounding: Rounding) -> list[Finding]:
    """A reader takes an SD of 0 to say that all runs agree, to the digits of the other statistics."""
    sd, units = summary.printed.get("sd"), [own.unit for name, own in summary.printed.items() if name != "sd"]
    if sd is None or sd.value != 0 or not units or max(units) >= sd.unit:
        return []
    finer = replace(summary, printed={**summary.printed, "sd": sd._replace(unit=max(units))})
    if (fault := next(_Sample(finer, rounding).faults(), None)) is None:
        return []
    if _SCIENTIFIC_ZERO.match(sd.text):
        return [Finding("sd", f"{fault.statement}; in scientific notation, nothing else rounds to 0", "sd")]
    doubt = "it holds only if the SD was rounded to fewer decimals than the other statistics"
    return [Finding("zero-sd", f"{fault.statement}; {doubt}", "sd")]


class _Sample:
    """A statistic that fails is set aside, so that each later finding stands on its own.

    Amounts of a resource are negated, so that more is always better. No run is better than ``ceiling``.
    """

    def __init__(self, summary: Summary, rounding: Rounding, ceiling: fmpq | None = None) -> None:
        self.printed, self.runs, self.ceiling = summary.printed, summary.runs, ceiling
        self.sign = 1 if summary.resource is None else -1
        self.scale = _ONE if self.sign > 0 else rational(max(abs(own.value) for own in self.printed.values()))
        # The best, worst and median are picked from the runs, and the others are summed over them.
        per_run = _ULPS / 8  # a little over the 1.1e-16 that one addition can lose
        summing = (rounding.noise + min(self.runs or _RUNS_IF_UNSTATED, caps.RUNS) * per_run) * self.scale
        self._built: dict[tuple[object, ...], PossibleSamples] = {}
        self.spans: dict[str, Interval] = {}
        for name, number in self.printed.items():
            span = rounding.span(number).widened(summing) if name in ("mean", "sd") else rounding.span(number)
            self.spans[name] = span if self.sign > 0 or name == "sd" else span.negated()

    @property
    def size(self) -> str:
        return "any number of runs" if self.runs is None else f"{self.runs:,} run{'s' * (self.runs > 1)}"

    def faults(self) -> Iterator[_Fault]:
        spans = self.spans
        if "best" in spans and "worst" in spans and (fault := self._out_of_order("worst", "best")):
            yield _Fault("order", "worst", fault)
            del spans["best"], spans["worst"]
        for name in ("median", "mean"):
            if name in spans and (fault := self._out_of_order(name, "best") or self._out_of_order(name, "worst")):
                yield _Fault(name, name, fault)
                del spans[name]
        for name, test in (("median", self._median), ("mean", self._mean), ("sd", self._sd)):
            if name in spans and (fault := test()):
                yield _Fault(name, name, fault)
                del spans[name]

    def extremes(self) -> tuple[Interval, Interval]:
        """The worst and the best. One that isn't printed lies between the other statistics and the end of the scale."""
        floor, ceiling = (_ZERO, _ONE) if self.sign > 0 else (-_BEYOND_ANY_PRINTED, _BEYOND_ANY_PRINTED)
        given = [self.spans[name] for name in STATISTICS if name in self.spans]
        top, bottom = max((s.low for s in given), default=floor), min((s.high for s in given), default=ceiling)
        ceiling = max([ceiling, *(span.high for span in given if span.low > ceiling)])
        worst = self.spans.get("worst", Interval(min(floor, bottom), bottom))
        best = self.spans.get("best", Interval(top, ceiling))
        highest = best.high if self.ceiling is None else min(best.high, max(self.ceiling, top))
        return Interval(worst.low, min(worst.high, bottom, highest)), Interval(max(best.low, top), highest)

    def _out_of_order(self, name: str, end: str) -> str | None:
        if end not in self.spans:
            return None
        own, other = self.spans[name], self.spans[end]
        if other.below(own) if end == "best" else own.below(other):
            side = "above" if (end == "best") == (self.sign > 0) else "below"
            return f"{self._named(name)} is {side} {self._named(end)}"
        if self.runs == 1 and own.misses(other):
            return f"{self._named(name)} differs from {self._named(end)} in a single run"
        return None

    def _named(self, name: str) -> str:
        return named(name, self.printed[name])

    def _median(self) -> str | None:
        if self.runs != 2:
            return None
        worst, best = self.extremes()
        halfway = Interval((worst.low + best.low) / 2, (worst.high + best.high) / 2).widened(_ULPS * self.scale)
        if all(self.spans["median"].misses(span) for span in (worst, halfway, best)):
            return f"{self._named('median')} of 2 runs is neither of them, nor halfway between"
        return None

    def _samples(self, runs: int | None) -> PossibleSamples:
        if (key := (runs, *self.spans)) not in self._built:
            worst, best = self.extremes()
            median = self.spans.get("median", Interval(worst.low, best.high))
            self._built[key] = PossibleSamples(worst, median, best, runs)
        return self._built[key]

    def _mean(self) -> str | None:
        mean, median = self.spans["mean"], self.spans.get("median")
        if self.runs == 1 and median is not None and mean.misses(median):
            return f"{self._named('mean')} differs from {self._named('median')} in a single run"
        if self.runs == 1 or not mean.misses(possible := self._samples(self.runs).means):
            return None
        too_good = possible.below(mean)
        end = self.sign * (possible.high if too_good else possible.low)
        side, extreme = ("above", "most") if too_good == (self.sign > 0) else ("below", "least")
        allowed = f"the {extreme} that the other statistics allow for {self.size}"
        return f"{self._named('mean')} is {side} {bound_text(float(end), float(self.printed['mean']), 12)}, {allowed}"

    def _sd(self) -> str | None:
        sd, it = self.spans["sd"], self._named("sd")
        if self.runs == 1:
            return f"{it} is not 0, in a single run" if sd.low > 0 else None
        squared, possible = Interval(max(sd.low, _ZERO) ** 2, sd.high**2), self._variances(self.runs)
        if not all(squared.misses(span) for span in possible):
            return None
        given = f"{self.size} with these statistics"
        if squared.below(possible[0]):
            return f"{it} is below {self._sd_bound(possible[0].low)}, the least possible for {given}"
        if self.runs is None:
            return self._sd_of_few_runs(squared, possible[0].high)
        if possible[1].below(squared):
            return f"{it} is above {self._sd_bound(possible[1].high)}, the most possible for {given}"
        population, sample = self._sd_bound(possible[0].high), self._sd_bound(possible[1].low)
        return f"{it} is above any population SD ({population}) and below any sample SD ({sample}) of {given}"

    def _sd_of_few_runs(self, squared: Interval, most: fmpq) -> str | None:
        """A variance above ``most``, any population's, must be a sample's of so few runs that k/(k − 1) makes it up."""
        most_runs = int((squared.low / (squared.low - most)).floor())
        if most_runs > _MOST_RUNS_TRIED:
            return None
        if not all(squared.misses(span) for runs in range(2, most_runs + 1) for span in self._variances(runs)):
            return None
        return (
            f"{self._named('sd')} is above any population SD ({self._sd_bound(most)}) with these statistics, and is "
            "the sample SD of no number of runs"
        )

    def _sd_bound(self, variance: fmpq) -> str:
        return bound_text(math.sqrt(variance), float(self.printed["sd"]), 4)

    def _variances(self, runs: int | None) -> list[Interval]:
        """The population's, and for k runs the sample's, which is k/(k − 1) times that. Empty if no mean fits."""
        samples = self._samples(runs)
        if (means := self.spans.get("mean", samples.means)).misses(samples.means):
            return []
        least, most = samples.variances(means)
        factors = [_ONE] if runs is None else [_ONE, fmpq(runs, runs - 1)]
        return [Interval(least * factor, most * factor) for factor in factors]
