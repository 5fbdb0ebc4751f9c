"""How the verdicts change with one value of the instance. The value is sampled: nothing is proved between samples."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from arap_verify import caps
from arap_verify.checking.findings import Verdict
from arap_verify.checking.judgement import Judgement
from arap_verify.errors import InputError, shown
from arap_verify.problem import values
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import with_overrides

Fault = tuple[str, str | None]  # the code and subject of a finding that refutes
State = TypeVar("State")
_WRONG_VALUE = ("wrong-value", "claimed")


@dataclass(frozen=True)
class Sweep:
    """Judge again with ``key``, any number that ``--set`` can override, at ``steps`` + 1 values from low to high."""

    key: str
    low: float
    high: float
    steps: int = 10

    def __post_init__(self) -> None:
        if values.number("a sweep's low end", self.low) >= values.number("a sweep's high end", self.high):
            raise InputError(
                f"the sweep of {self.key} runs from {self.low:g} to {self.high:g}; put the lower end first"
            )
        if not isinstance(self.steps, int) or not 1 <= self.steps <= caps.SWEEP_STEPS:
            raise InputError(f"a sweep has {shown(self.steps)} steps; ask for 1 to {caps.SWEEP_STEPS:,}")

    @property
    def samples(self) -> list[float]:
        shares = (step / self.steps for step in range(1, self.steps))
        inner = (float(f"{self.low + (self.high - self.low) * share:.15g}") for share in shares)
        return sorted({float(self.low), *inner, float(self.high)})

    def instance_at(self, instance: Instance, value: float) -> Instance:
        try:
            return with_overrides(instance, {self.key: value})
        except InputError as error:
            reason = str(error).removeprefix(f"--set {self.key}: ")
            raise InputError(f"can't sweep {self.key} to {value:g}: {reason}") from None


class Stretch(NamedTuple):
    """Consecutive samples, from ``low`` to ``high``, with the same verdict."""

    verdict: Verdict
    low: float
    high: float


class Persistence(NamedTuple):
    """The stretches of consecutive samples over which a finding refutes a claim."""

    code: str
    subject: str | None
    ranges: tuple[tuple[float, float], ...]


class SweptClaim(NamedTuple):
    label: str
    verdicts: tuple[Stretch, ...]
    findings: tuple[Persistence, ...]


@dataclass(frozen=True)
class SweepResult:
    """``claims`` is in the order of the check's own."""

    key: str
    samples: tuple[float, ...]
    claims: tuple[SweptClaim, ...]

    @classmethod
    def of(cls, sweep: Sweep, rounds: Iterable[Sequence[Judgement]]) -> SweepResult:
        """``rounds`` gives all judgements at each sample in turn; only their outlines are kept."""
        labels: list[str] = []
        outlines: list[list[_Outline]] = []
        for claims in rounds:
            labels = [claim.label for claim in claims]
            outlines.append([_outline(claim) for claim in claims])
        swept = (_swept(label, sweep.samples, own) for label, *own in zip(labels, *outlines, strict=True))
        return cls(sweep.key, tuple(sweep.samples), tuple(swept))

    def to_json(self) -> dict[str, Any]:
        claims = [
            {
                "label": claim.label,
                "verdicts": [stretch._asdict() for stretch in claim.verdicts],
                "findings": [{**found._asdict(), "ranges": [*map(list, found.ranges)]} for found in claim.findings],
            }
            for claim in self.claims
        ]
        return {"key": self.key, "samples": list(self.samples), "claims": claims}


class _Outline(NamedTuple):
    """``overstated`` tells on which side of a design's availability a wrong value lies.

    Where that changes between two samples the claim is right somewhere between them, so a stretch ends there.
    """

    verdict: Verdict
    faults: tuple[Fault, ...]
    overstated: bool | None


def _outline(claim: Judgement) -> _Outline:
    faults = tuple(dict.fromkeys((found.code, found.subject) for found in claim.findings if found.refutes))
    overstated = None
    if _WRONG_VALUE in faults and claim.claimed is not None and claim.unavailability is not None:
        overstated = float(1 - claim.claimed.value) < claim.unavailability
    return _Outline(claim.verdict, faults, overstated)


def _swept(label: str, samples: list[float], outlines: list[_Outline]) -> SweptClaim:
    states = [(own.verdict, own.overstated if own.verdict == "inconsistent" else None) for own in outlines]
    stretches = tuple(Stretch(verdict, *ends) for (verdict, _), ends in _runs(states, samples))
    findings = []
    for fault in dict.fromkeys(fault for own in outlines for fault in own.faults):
        holds = [(fault in own.faults, own.overstated if fault == _WRONG_VALUE else None) for own in outlines]
        findings.append(Persistence(*fault, tuple(ends for (held, _), ends in _runs(holds, samples) if held)))
    return SweptClaim(label, stretches, tuple(findings))


def _runs(states: Sequence[State], samples: Sequence[float]) -> Iterator[tuple[State, tuple[float, float]]]:
    """Each run of equal states, with its first and last sample."""
    for state, group in groupby(zip(states, samples, strict=True), key=lambda pair: pair[0]):
        reached = [value for _, value in group]
        yield state, (reached[0], reached[-1])
