"""A verdict that would rest on a guess about the claim's file is held back."""

from __future__ import annotations

from dataclasses import replace

from arap_verify.checking.findings import VERDICTS, Finding, limit_code
from arap_verify.checking.first_pass import ExaminedClaim
from arap_verify.checking.judgement import Judgement
from arap_verify.files.claims import Doubt

_OF_PRINTED_AMOUNTS = ("wrong-total", "wrong-slack")
_OF_BOUNDS = ("beats-bound", "run-beats-bound", "no-feasible-design")


def held_back(judgement: Judgement, claim: ExaminedClaim) -> Judgement:
    """The claim is undecided, unless it is refuted on grounds that no doubt touches."""
    if not claim.doubts:
        return judgement
    raised = [doubt for doubt in claim.doubts if doubt.reach == "verdict"]
    findings = []
    for found in judgement.findings:
        if touching := [doubt for doubt in claim.doubts if found.refutes and _rests_on(found, doubt, claim)]:
            raised += touching
            findings.append(Finding("unsettled", f"if it is read as it stands, {found.message}", found.subject))
        else:
            findings.append(found)
    if not raised:
        return judgement
    left = {found.refutes for found in findings} | {"undecided"}
    verdict = next(each for each in VERDICTS if each in left)
    reasons = [Finding("unsettled", doubt.message) for doubt in dict.fromkeys(raised)]
    return replace(judgement, verdict=verdict, findings=(*reasons, *findings), gap=None)


def _rests_on(found: Finding, doubt: Doubt, claim: ExaminedClaim) -> bool:
    if doubt.reach != "amounts" or found.code in _OF_PRINTED_AMOUNTS:
        return True
    if found.code not in (*_OF_BOUNDS, limit_code(doubt.resource)):
        return False
    # Otherwise it was judged at the instance's limit, and with no design its own totals were held against that.
    sets_problem = doubt.resource in claim.conditions.own or claim.conditions.target is not None
    return sets_problem or (claim.design is None and found in claim.findings)
