"""The checks on a user's formulation: that it runs, that each figure agrees, and what this instance can't show."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance
from arap_verify.verify.audit.own.counterexample import differing_example, troubled_example
from arap_verify.verify.audit.own.diagnosis import Comparison, distant_points, explanations
from arap_verify.verify.audit.own.misreadings import KNOWN, Reading, applicable
from arap_verify.verify.audit.own.subject import FIGURES, Figures, Subject, Trouble
from arap_verify.verify.audit.points import Points, corner_count
from arap_verify.verify.audit.result import AuditCheck, verdict
from arap_verify.verify.audit.rounding import excess, worst_relative

_SECONDS = 20.0
_NO_MATCH = "no known misreading matches"


def check_subject(group: str, instance: Instance, subject: Subject, points: Points) -> list[AuditCheck]:
    answers, distant = _answers(subject, points), distant_points(instance)
    distant_answers = _answers(subject, distant)
    checks, comparisons = [_runs(group, instance, subject, points, answers)], []
    for figure in FIGURES:
        within = Comparison.of(instance, subject, figure, points, answers)
        if within.points.number:
            beyond = Comparison.of(instance, subject, figure, distant, distant_answers)
            beyond = beyond.take(np.flatnonzero(np.isfinite(beyond.theirs)).tolist())
            comparisons.append((within, beyond, found := explanations(within, beyond)))
            checks.append(_agrees(f"{group}.{figure}", subject, within, found))
    return checks + ([_blind_spots(f"{group}.blind-spots", comparisons)] if comparisons else [])


def troubled_cause(instance: Instance, troubles: Sequence[Trouble]) -> tuple[dict[str, Any], list[str]]:
    """The cause, for code that stopped every time. Eq. 10's printed base would, given a fractional β."""
    fractional = (~instance.arrays.repairable & (instance.arrays.p % 1 != 0)).any()
    if not (fractional and troubles and all(trouble.negative_base for trouble in troubles)):
        return _cause([])
    evidence, details = _cause([(KNOWN[0],)])
    return evidence, [*details, "that base has no real power, and stops a program in just this way"]


def _answers(subject: Subject, points: Points) -> list[Figures | Trouble]:
    deadline, answers = time.monotonic() + _SECONDS, list[Figures | Trouble]()
    while len(answers) < points.number and (not answers or time.monotonic() < deadline):
        answers.append(subject.answer(points.take(len(answers))))
    return answers


def _runs(
    group: str, instance: Instance, subject: Subject, points: Points, answers: Sequence[Figures | Trouble]
) -> AuditCheck:
    troubles = {row: answer for row, answer in enumerate(answers) if isinstance(answer, Trouble)}
    corners = corner_count(instance, points.take(np.arange(len(answers))))
    evidence: dict[str, Any] = {"points": len(answers), "corners": corners, "unanswered": len(troubles)}
    summary = f"gave numbers at {len(answers) - len(troubles):,} of {len(answers):,} points ({corners:,} are corners)"
    details = []
    if len(answers) < points.number:
        details.append(f"it is slow, so only {len(answers):,} of {points.number:,} points fitted in {_SECONDS:g} s")
    if troubles:
        row = min(troubles)
        example = troubled_example(instance, subject, points.take(row), troubles[row])
        cause, words = troubled_cause(instance, list(troubles.values()) if len(troubles) == len(answers) else [])
        evidence, details = evidence | cause | {"counterexample": example.evidence}, details + example.details + words
    return AuditCheck(f"{group}.runs", verdict(not troubles), summary, evidence, details)


def _agrees(name: str, subject: Subject, comparison: Comparison, found: list[Reading]) -> AuditCheck:
    differs, number, is_chance = comparison.excess > 1, comparison.points.number, comparison.is_chance
    relative = worst_relative(comparison.theirs, comparison.ours)
    absolute = float(excess(comparison.theirs, comparison.ours, 1).max())
    evidence: dict[str, Any] = {
        "points": number,
        "differing": int(differs.sum()),
        "worst_difference": absolute,
        "worst_relative_difference": relative,
        "largest_tolerance": float(comparison.tolerance.max()),
    }
    worst = f"worst difference {absolute:.1e}" if is_chance else f"worst relative difference {relative:.1e}"
    batch = evaluate_batch(comparison.instance, *comparison.points)
    if not differs.any():
        unresolved = int((batch.unavailability < comparison.tolerance).sum()) if is_chance else 0
        caveat = f"at {unresolved:,} of them U is below what 1 − A resolves, and yours could be off by any factor there"
        exact = comparison.figure == "unavailability" and relative < 1e-6
        details = [caveat] if unresolved and not exact else []
        return AuditCheck(name, "passed", f"agrees at all {number:,} points; {worst}", evidence, details)

    example, (cause, words) = differing_example(subject, comparison), _cause([r for r in found if r])
    if np.isnan(comparison.theirs).any():
        worst = f"it is NaN at {np.isnan(comparison.theirs).sum():,}"
        words += ["that base gives NaN in real arithmetic; a NaN has no digits to confirm it by"] if found else []
    if not found and batch.feasible.sum() >= 10 and not (differs & batch.feasible).any():
        words.append(f"it agrees at all {batch.feasible.sum():,} feasible points: if it adds a penalty, leave that out")
    elif not found and relative < 1e-6:
        words.append("so small a difference suggests a rounded constant or result, or single precision")
    summary = f"differs at {differs.sum():,} of {number:,} points; {worst}"
    evidence |= cause | {"counterexample": example.evidence}
    return AuditCheck(name, "failed", summary, evidence, example.details + words)


def _cause(found: Sequence[Reading]) -> tuple[dict[str, Any], list[str]]:
    codes = [[known.code for known in reading] for reading in found]
    details = [
        f"{'together with' if position else 'or, giving the same numbers' if choice else 'likely cause'}: "
        + known.description
        for choice, reading in enumerate(found)
        for position, known in enumerate(reading)
    ]
    causes = list(dict.fromkeys(code for reading in codes for code in reading))
    return {"causes": causes, "explanations": codes}, details or [_NO_MATCH]


def _blind_spots(name: str, comparisons: Sequence[tuple[Comparison, Comparison, list[Reading]]]) -> AuditCheck:
    """Misreadings that would pass here, and what rates outside the ranges say about each."""
    instance, states, details = comparisons[0][0].instance, {}, []
    possible = {known.code: known for f in FIGURES for known in reversed(applicable(instance, f))}
    for code, known in possible.items():
        touched = [entry for entry in comparisons if known in applicable(instance, entry[0].figure)]
        failing = [found for within, _, found in touched if within.excess.max() > 1]
        if any(known in reading for found in failing for reading in found):
            continue  # already named
        if any(within.can_tell((known,)) for within, _, _ in touched):
            continue
        telling = [found for _, beyond, found in touched if beyond.can_tell((known,)) and _explained(beyond, found)]
        if not touched:
            state, words = "not given", f"not tested, since you give no {' or '.join(known.figures[:2])}"
        elif any(all(known in reading for reading in found) for found in telling):
            state, words = "present", "PRESENT in yours at rates outside the ranges, though harmless within them"
        elif any(all(known not in reading for reading in found) for found in telling):
            state, words = "absent", "no effect within the ranges; yours is free of it at rates outside them"
        else:
            state, words = "unknown", "can't be told from the right reading on this instance"
        states[code] = state
        details.append(f"{known.description.partition(': ')[0]}: {words}")
    summary = f"{len(states) or 'none'} of the {len(possible)} misreadings that could apply here would pass unseen"
    return AuditCheck(name, "note", summary, {"misreadings": states}, details)


def _explained(beyond: Comparison, found: Sequence[Reading]) -> bool:
    return bool(found) and beyond.follows(found[0])
