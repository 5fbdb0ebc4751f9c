"""The outcome of rechecking a certificate, as terminal text."""

from __future__ import annotations

from arap_verify.escape import plain
from arap_verify.proof.checker import CertificateCheck


def certificate_text(check: CertificateCheck) -> str:
    if not check.valid:
        return f"rejected: {plain(check.reason)}"
    limits = ", ".join(f"{name} ≤ {limit:.15g}" for name, limit in (check.limits or {}).items())
    head = f"valid: {plain(check.instance or '')} with {limits}"
    if check.claim == "infeasible":
        return f"{head}\nno design is feasible"
    return (
        f"{head}\n"
        f"the design is feasible, with U = {check.unavailability:.12g}\n"
        f"every feasible design has   U ≥ {check.unavailability_bound!r}  (gap {check.gap:.2g})\n"
        f"checked in ball arithmetic: {check.leaves:,} leaves, {check.floors:,} floors"
    )
