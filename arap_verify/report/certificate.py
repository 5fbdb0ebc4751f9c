"""The outcome of rechecking a certificate, as terminal text."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context, Decimal

from arap_verify.errors import in_full
from arap_verify.escape import plain
from arap_verify.proof import CertificateCheck


def certificate_text(check: CertificateCheck) -> str:
    if not check.valid:
        return f"rejected: {plain(check.reason)}"
    limits = [f"{name} ≤ {limit.removesuffix('.0')}" for name, limit in (check.limits or {}).items()]
    if check.target:
        limits.append(f"no limit on {check.over}")
    lines = [f"valid: {check.instance} with {', '.join(limits)}", *_claim(check)]
    if check.gap is not None:
        lines.append(f"checked in ball arithmetic: {check.leaves:,} leaves, {check.floors:,} floors")
    if check.assumed:
        lines.append(f"the instance assumes values for: {', '.join(check.assumed)}")
    if check.recalled:
        lines.append("some of the instance's data were recalled by a model, and not read from their source")
    return "\n".join(map(plain, lines))


def rounded_up(gap: float, scale: int = 1) -> str:
    """To two digits. A scale of 100 gives a percentage."""
    return f"{float(Context(prec=2, rounding=ROUND_CEILING).multiply(Decimal(repr(gap)), scale)):g}"


def front_claim(over: str, complete: bool, gap: float, use_gap: float, start: float | None) -> list[str]:
    """What is proved of a front, with exactly how ties are treated."""
    if complete:
        lines = ["these points are the whole front: one of them matches or beats every feasible design"]
        if gap:
            lines.append(f"unavailabilities that are not rational count as tied within {rounded_up(gap)}, relatively")
        elif not use_gap:
            lines.append("every tie is decided exactly")
    else:
        margin = rounded_up(gap, 100)
        lines = [f"no design has a U more than {margin}% below that of the best point that uses no more {over}"]
    if use_gap:
        lines.append(f"amounts of {over} count as equal within {rounded_up(use_gap)}, relatively")
    if start is not None and not complete:
        lines.append(f"the front begins at {over} {start:.10g}, and cheaper designs are not listed")
    return lines


def _claim(check: CertificateCheck) -> list[str]:
    if check.gap is None:
        return ["no design is feasible"]
    if check.points is not None:
        over = " and ".join(check.resources or [check.over or ""])
        claims = front_claim(over, bool(check.complete), check.gap, check.use_gap or 0, check.start)
        return [f"a front over {over} of {check.points:,} feasible points", *claims]
    gap = f"(gap ≤ {rounded_up(check.gap)})" if check.gap else "(no gap)"
    if check.least_bound is not None:
        return [
            f"the design reaches an availability of {check.target}, with {check.over} {in_full(check.least or 0)}",
            f"no design with {check.over} below {in_full(check.least_bound)} reaches it  {gap}",
        ]
    unreached = [f"no design reaches an availability of {check.target}"] if check.target else []
    return [
        *unreached,
        f"the design is feasible, with U = {check.unavailability:.12g}",
        f"every feasible design has    U ≥ {check.unavailability_bound!r}  {gap}",
    ]
