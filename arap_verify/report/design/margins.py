"""The table of limits: what is left of each, and what a little more of it would buy."""

from __future__ import annotations

from arap_verify.errors import in_full
from arap_verify.report.design.diagram import percent
from arap_verify.report.solution import availability_text
from arap_verify.report.table import Table
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.least_use import LeastUse
from arap_verify.solvers.tradeoff.margins import RAISES, WhatIf

_NOTHING = 1e-6  # a smaller relative change is within the solves' gaps
_LITTLE = 1e-3  # and one below this hardly shows in the four digits that are printed


def limit_rows(result: Solution | LeastUse, asked: WhatIf | None) -> Table:
    shares = RAISES if asked else ()
    raised = {(margin.resource, margin.share): margin.result for margin in asked.margins} if asked else {}
    rows: list[list[object]] = []
    for name, limit in result.instance.limits.items():
        used = result.evaluation.use[name] if result.evaluation else None
        row: list[object] = [name, None if used is None else f"{used:.7g}"]
        if isinstance(result, LeastUse) and name == result.over:
            row += ["set aside", None]
        else:
            row += [in_full(limit), None if used is None else _slack(limit - used, limit)]
        rows.append(row + [_bought(result, raised[name, s]) if (name, s) in raised else None for s in shares])
    header = ["resource", "used", "limit", "slack", *(f"{share:.0%} more would buy" for share in shares)]
    return Table(header, rows, "<>>>")


def next_nine(result: Solution | LeastUse, asked: WhatIf | None) -> str | None:
    if not isinstance(result, LeastUse) or asked is None or (further := asked.next_nine) is None:
        return None
    start = f"One more nine, an availability of {in_full(further.target)},"
    if further.least is not None and result.least is not None:
        amount = f"{'at most ' * (further.status != 'optimal')}{result.over} {further.least:.7g}"
        return f"{start} would take {amount}, which is {_short(further.least - result.least)} more."
    if further.status == "unreachable" and further.unavailability is not None:
        best = availability_text(further.unavailability, 3)
        return (
            f"{start} is out of reach within the other limits. The best, with any amount of {result.over}, is {best}."
        )
    return f"{start} was not settled in the time given."


def _slack(slack: float, limit: float) -> str:
    return "none" if slack <= 1e-9 * limit else f"{_short(slack)} ({percent(slack / limit)})"


def _bought(before: Solution | LeastUse, after: Solution | LeastUse) -> str:
    """Where either solve is not closed, the difference may be that solve's own, and the text says so."""
    closed = all(own.status in ("optimal", "infeasible", "unreachable") for own in (before, after))
    doubt = "" if closed else " (not proved)"
    if isinstance(before, LeastUse) and isinstance(after, LeastUse) and (before.reached or after.reached):
        if after.least is None:
            return "not settled in time"
        if before.least is None:
            return f"the target, for {after.over} {after.least:.7g}{doubt}"
        saved = before.least - after.least
        return (f"{_short(saved)} less {after.over}" if saved > _NOTHING * before.least else "nothing") + doubt
    if after.unavailability is None:
        return "no feasible design" if after.status == "infeasible" else "not settled in time"
    availability = f"availability {availability_text(after.unavailability, 4)}"
    if not before.unavailability:
        return availability + doubt
    gain = 1 - after.unavailability / before.unavailability
    if gain < _LITTLE:
        return ("almost nothing" if gain > _NOTHING else "nothing") + doubt
    return f"{availability}, U {100 * gain:.3g}% lower{doubt}"


def _short(amount: float) -> str:
    """Four digits, with no exponent for amounts of an everyday size."""
    return f"{float(f'{amount:.4g}'):.12g}"
