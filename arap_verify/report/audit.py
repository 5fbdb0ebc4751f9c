"""An audit, as terminal text."""

from __future__ import annotations

from itertools import groupby

from arap_verify.auditing.result import Audit
from arap_verify.escape import plain
from arap_verify.report.wording import note_lines

_GROUPS = {
    "instance": "The instance",
    "agreement": "Our formulations, against ball arithmetic",
    "principles": "The closed forms, against first principles",
    "sanity": "Sanity",
    "solvers": "The solvers",
    "function": "Your function",
    "model": "Your Pyomo model",
}


def audit_text(audit: Audit) -> str:
    instance = audit.instance
    lines = [f"Audit of {instance.name}, seed {audit.seed}"]
    if instance.assumed:
        lines.append(f"It rests on assumed values: {', '.join(instance.assumed)}")
    lines += note_lines(instance)
    for group, checks in groupby(audit.checks, lambda check: check.name.partition(".")[0]):
        lines += ["", _GROUPS[group]]
        for check in checks:
            outcome = "FAILED" if check.outcome == "failed" else check.outcome
            lines.append(f"  {outcome:<8}{check.name.partition('.')[2]}: {check.summary}")
            lines += [f"{'':12}{detail}" for detail in check.details]
    totals = ", ".join(f"{outcome} {number}" for outcome, number in audit.totals.items()).replace("note", "notes")
    failed = ", ".join(check.name for check in audit.checks if check.outcome == "failed")
    lines += ["", f"The audit FAILED: {failed} ({totals})" if failed else f"The audit passed ({totals})"]
    # A pass says nothing of what the function doesn't return, so the last lines name that.
    for reading in (check for check in audit.checks if check.name == "function.reading"):
        ignored = ", ".join(reading.evidence["ignored"])
        lines.append(f"Of your function, {reading.summary}" + (f"; IGNORED: {ignored}" if ignored else ""))
    return "\n".join(map(plain, lines))
