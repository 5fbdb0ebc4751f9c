"""A front that prints a second total may be over that resource too, even if no point is beaten over the first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from arap_verify.checking import CheckResult, Finding, Judgement
from arap_verify.checking.fronts.points import total_of, total_span, with_limit
from arap_verify.checking.rounding import Rounding
from arap_verify.files.claims import Claim, Unreadable
from arap_verify.files.tables.directions import column_flag
from arap_verify.problem.instance import Instance


def held_to_all_totals(
    judged: Sequence[tuple[Claim, Judgement]],
    instance: Instance,
    over: str,
    rounding: Rounding,
    check: Callable[[list[Claim | Unreadable]], CheckResult],
) -> list[Judgement]:
    """A point stays suboptimal only if it is beaten within all the totals that it prints. Otherwise it is undecided."""
    confined: dict[int, Claim] = {}
    for at, (claim, own) in enumerate(judged):
        for name in instance.resources if own.verdict == "suboptimal" else ():
            total = None if name == over else total_of(claim, name)
            if total is not None and (most := total_span(total, rounding)[1]) < instance.limits[name]:
                confined[at] = with_limit(confined.get(at, claim), instance, name, most)
    judgements = [own for _, own in judged]
    for at, second in zip(confined, check([*confined.values()]).claims if confined else (), strict=True):
        if second.verdict != "suboptimal":
            first = judgements[at]
            findings = (_open_question(judged[at][0], instance, over), *first.findings)
            judgements[at] = replace(first, verdict="undecided", findings=findings, gap=None)
    return judgements


def _open_question(claim: Claim, instance: Instance, over: str) -> Finding:
    others = [figure.resources[0] for figure in claim.totals if figure.resources != (over,)]
    if instance.is_discrete and len(others) == 1:
        flags = f"--over {over},{others[0]}"
    else:
        flags = " ".join(column_flag(figure.heading, f"{figure.resources[0]} limit") for figure in claim.totals)
    return Finding(
        "unsettled",
        f"it is beaten at its {over}, but perhaps only with more {' or '.join(others)}; add --over {over} if the front "
        f"is over that alone, or else {flags}",
    )
