"""The checks on a user's function or model: that it runs, and that each of its numbers agrees with ours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from arap_verify.auditing.points import Points, space_of
from arap_verify.auditing.result import AuditCheck, verdict
from arap_verify.auditing.tolerances import excess, worst_relative
from arap_verify.auditing.user_code import running
from arap_verify.auditing.user_code.comparison import Comparison, breach_in_words
from arap_verify.auditing.user_code.counterexample import differing_example, failing_example
from arap_verify.auditing.user_code.meanings import EVERY_LIMIT, VERDICTS
from arap_verify.auditing.user_code.misreadings import paper
from arap_verify.auditing.user_code.misreadings.blind_spots import Diagnosis, check_blind_spots
from arap_verify.auditing.user_code.misreadings.diagnosis import catalogue_of, explanations
from arap_verify.auditing.user_code.misreadings.record import Misreadings
from arap_verify.auditing.user_code.running import Answer, CodeFailure, Formulation
from arap_verify.auditing.user_code.scaling import constant_scaling
from arap_verify.problem.instance import Instance

Hints = Callable[[Comparison], list[str]]
_NO_MATCH = "no known misreading matches"
_SMALL = 1e-6  # of a relative difference. It only chooses a remark, as does the next
_ENOUGH_FEASIBLE = 10  # points that agree, to suggest that only a penalty is at fault
_OTHER_CHECKS = ("runs", "reading", "domains", "feasible-set", "blind-spots", "output")


def check_runs(
    group: str, instance: Instance, formulation: Formulation, points: Points, answers: Sequence[Answer]
) -> AuditCheck:
    failures = {row: answer for row, answer in enumerate(answers) if isinstance(answer, CodeFailure)}
    corners = space_of(instance).corner_count(points.take(np.arange(len(answers))))
    evidence: dict[str, Any] = {"points": len(answers), "corners": corners, "unanswered": len(failures)}
    summary = f"gave numbers at {len(answers) - len(failures):,} of {len(answers):,} points ({corners:,} are corners)"
    details = []
    if len(answers) < points.number:
        seconds = running.SECONDS
        details.append(f"it is slow, so only {len(answers):,} of {points.number:,} points fitted in {seconds:g} s")
    if failures:
        row = min(failures)
        example = failing_example(instance, formulation, points.take(row), failures[row])
        cause, words = cause_of_failure(instance, list(failures.values()) if len(failures) == len(answers) else [])
        evidence, details = evidence | cause | {"counterexample": example.evidence}, details + example.details + words
    return AuditCheck(f"{group}.runs", verdict(not failures), summary, evidence, details)


def cause_of_failure(instance: Instance, failures: Sequence[CodeFailure]) -> tuple[dict[str, Any], list[str]]:
    """The cause, for code that stopped every time. Eq. 10's printed base would, given a fractional β."""
    fractional = instance.has_paper_arrays and (~instance.arrays.repairable & (instance.arrays.p % 1 != 0)).any()
    if not (fractional and failures and all(failure.negative_base for failure in failures)):
        return _cause([])
    evidence, details = _cause([(paper.KNOWN[0],)], is_confirmed=False)
    return evidence, [*details, "that base has no real power, and stops a program in just this way"]


def check_numbers(
    group: str, formulation: Formulation, comparisons: Sequence[Comparison], hints: Hints = lambda _: []
) -> list[AuditCheck]:
    """A check for each number, named after its figure, and then the misreadings that could hide from them."""
    if not comparisons:
        return []
    instance = comparisons[0].instance
    distant = catalogue_of(instance).distant_points(instance)
    distant_answers = formulation.answers(distant)
    checks, diagnoses = [], []
    uses = Counter(_OTHER_CHECKS)  # of each name, since two numbers may mean one figure, and a resource may be "output"
    for comparison in comparisons:
        figure = "feasibility" if comparison.meaning.figure == EVERY_LIMIT else comparison.meaning.figure
        uses[figure] += 1
        name = f"{group}.{figure}" + (f"-{uses[figure]}" if uses[figure] > 1 else "")
        diagnosis = _diagnosis(comparison, comparison.at(distant, distant_answers))
        diagnoses += [diagnosis] if diagnosis else []
        if comparison.agrees:
            checks.append(_agreement(name, comparison))
        else:
            checks.append(_difference(name, formulation, comparison, diagnosis, hints))
    return [*checks, check_blind_spots(f"{group}.blind-spots", instance, diagnoses)]


def _diagnosis(comparison: Comparison, beyond: Comparison) -> Diagnosis | None:
    """Where a penalty may hide the formula, only feasible designs can show a misreading."""
    if comparison.meaning.is_verdict:
        return None
    if comparison.penalty is None:
        beyond = beyond.take(np.isfinite(beyond.theirs))
        found = explanations(comparison, beyond)
        if found or not comparison.figures.feasible.any():
            return Diagnosis(comparison, beyond, found)
    within, nowhere = replace(comparison.take(comparison.figures.feasible), penalty=None), beyond.take([])
    on_feasible = Diagnosis(within, nowhere, explanations(within, nowhere) if np.ptp(within.theirs.real) else [])
    return on_feasible if comparison.penalty or any(on_feasible.found) else Diagnosis(comparison, beyond, [])


def _measured(comparison: Comparison) -> tuple[dict[str, Any], str]:
    """The differences where no penalty is."""
    plain = comparison.take(~comparison.penalised & np.isfinite(comparison.tolerance))
    theirs = plain.theirs
    if plain.meaning.is_verdict:  # any wrong answer counts as the opposite one
        theirs = np.where(plain.excess > 1, 1 - plain.expected, plain.expected).astype(complex)
    relative = worst_relative(theirs, plain.expected) if theirs.size else 0.0
    absolute = float(excess(theirs, plain.expected, 1).max(initial=0))
    evidence = {
        "value": comparison.label,
        "meaning": comparison.meaning.text,
        "points": comparison.points.number,
        "differing": int((comparison.excess > 1).sum()),
        "worst_difference": absolute,
        "worst_relative_difference": relative,
        "largest_tolerance": float(plain.tolerance.max(initial=0)),
    }
    if comparison.meaning.is_verdict:
        return evidence, f"{int(comparison.expected.sum()):,} should be true"
    is_absolute = comparison.meaning.is_chance or "limit" in comparison.meaning.form
    return evidence, f"worst difference {absolute:.1e}" if is_absolute else f"worst relative difference {relative:.1e}"


def _agreement(name: str, comparison: Comparison) -> AuditCheck:
    (evidence, worst), details = _measured(comparison), []
    plain = comparison.take(~comparison.penalised)
    summary = f"agrees at all {plain.points.number:,} points"
    if comparison.meaning.is_chance:
        resolution = plain.figures.tolerances["unavailability"] + comparison.noise.absolute
        unresolved = int((plain.figures.values["unavailability"] < resolution).sum())
        keeps_digits = plain.meaning.figure == "unavailability" and evidence["worst_relative_difference"] < _SMALL
        if unresolved and not keeps_digits:
            details.append(
                f"at {unresolved:,} of them U is below what 1 − A resolves, and yours could be off by any factor there"
            )
    if comparison.noise.words:
        evidence["rounding"] = comparison.noise.absolute
        details.insert(0, f"the differences are rounding, and no fault: {comparison.noise.words}")
    if penalty := comparison.penalty:
        evidence["penalised"] = list(penalty.resources)
        summary += f" with no penalty, and is penalised at {comparison.penalised.sum():,} more"
        details += _penalty_remarks(comparison, penalty.resources, penalty.best)
    return AuditCheck(name, "passed", f"{summary}; {worst}", evidence, details)


def _penalty_remarks(comparison: Comparison, resources: Sequence[str], best: float) -> list[str]:
    figures, remarks = comparison.figures, []
    if free := [name for name in figures.constraints if name not in resources and figures.breaks[name].any()]:
        remarks.append(f"it has no penalty for {breach_in_words(free)}, so something else must see to that")
    is_due = np.any([comparison.would_show_penalty[name] for name in resources], axis=0)
    if winners := int((is_due & (comparison.meaning.better * (comparison.theirs.real - best) > 0)).sum()):
        remarks.append(f"the penalty is weak: {winners:,} penalised designs still beat every feasible one tried")
    return remarks


def _difference(
    name: str, formulation: Formulation, comparison: Comparison, diagnosis: Diagnosis | None, hints: Hints
) -> AuditCheck:
    evidence, worst = _measured(comparison)
    found = [reading for reading in diagnosis.found if reading] if diagnosis else []
    differs, feasible = comparison.excess > 1, comparison.figures.feasible
    example = differing_example(formulation, comparison)
    cause, words = _cause(found, is_confirmed=not np.isnan(comparison.theirs).all())
    scaling = constant_scaling(comparison)
    if scaling is None and (differs & feasible).any():  # a penalty may hide it elsewhere
        scaling = constant_scaling(comparison.take(feasible))
        if scaling is not None:
            scaling = scaling._replace(words=f"among the {feasible.sum():,} feasible designs alone, {scaling.words}")
    if np.isnan(comparison.theirs).any():
        worst = f"it is NaN at {np.isnan(comparison.theirs).sum():,}"
        words += ["that base gives NaN in real arithmetic; a NaN has no digits to confirm it by"] if found else []
    if scaling and scaling.codes and not found:
        cause, words = cause | {"causes": scaling.codes, "explanations": [scaling.codes]}, []
    if scaling and not found:
        cause, words = cause | scaling.evidence, [scaling.words, *words]
    elif not found and feasible.sum() >= _ENOUGH_FEASIBLE and not (differs & feasible).any():
        words.append(_about_penalties(comparison))
    elif not found and 0 < evidence["worst_relative_difference"] < _SMALL:
        words.append("the difference is small, but none of the kinds of rounding that are known accounts for it")
    summary = f"differs at {differs.sum():,} of {comparison.points.number:,} points; {worst}"
    evidence |= cause | {"counterexample": example.evidence}
    return AuditCheck(name, "failed", summary, evidence, example.details + words + hints(comparison))


def _about_penalties(comparison: Comparison) -> str:
    agreeing = f"it agrees at all {comparison.figures.feasible.sum():,} feasible points"
    breach = "break a limit" if comparison.figures.target is None else "miss the target or break a limit"
    if comparison.meaning.is_verdict:
        accepts = (comparison.theirs[comparison.excess > 1] == VERDICTS[comparison.meaning.form]).any()
        return f"{agreeing}, and {'accepts' if accepts else 'gives neither a yes nor a no for'} designs that {breach}"
    is_unpenalised = excess(comparison.theirs, comparison.expected, comparison.tolerance) <= 1
    if (is_unpenalised & (comparison.excess > 1)).any():
        return f"{agreeing}, but its penalty spares designs that {breach}"
    return f"{agreeing}; a penalty would pass if it made every design that breaks its limit worse, and no other"


def _cause(found: Sequence[Misreadings], is_confirmed: bool = True) -> tuple[dict[str, Any], list[str]]:
    """A cause is confirmed if it reproduces their numbers. Where there are none, it only fits the way they fail."""
    first = "likely cause" if is_confirmed else "possible cause, not confirmed"
    codes = [[known.code for known in reading] for reading in found]
    details: list[str] = []
    for leading, *others in found:
        details.append(f"{'or, giving the same numbers' if details else first}: {leading.description}")
        details += [f"together with: {known.description}" for known in others]
    causes = list(dict.fromkeys(code for reading in codes for code in reading))
    return {"causes": causes, "explanations": codes}, details or [_NO_MATCH]
