"""What a certificate claims, in any version."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from flint import arb, fmpq

from arap_verify.errors import InputError
from arap_verify.proof.arithmetic import Number
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import non_negative, record, require

STATED = fmpq(1, 10**12)  # how far a figure that a certificate states of its design may be from the truth, relatively
_SMALLEST = fmpq(1, 10**300)  # so that a double can hold it


def about_instance(instance: dict[str, Any], set_aside: str | None = None) -> CertificateCheck:
    """What a valid certificate says of its instance, which must have been read already."""
    return CertificateCheck(
        True,
        instance=instance["name"],
        limits={name: str(limit) for name, limit in instance["limits"].items() if name != set_aside},
        assumed=instance.get("assumed", []),
        recalled="recalled" in instance.get("source", "").casefold(),
    )


def check_claim(
    document: dict[str, Any],
    unavailability_of: Callable[[object], arb],
    prove: Callable[[fmpq | None], tuple[int, int]],
) -> CertificateCheck:
    """The claim's figures, once they are proved. The instance must have been read already.

    ``unavailability_of`` rejects a design that is not feasible. ``prove`` shows that no feasible design has U below a
    bound or, for None, that there is none; it counts its leaves and floors.
    """
    about = about_instance(document["instance"])
    if document["claim"] == {"status": "infeasible"}:
        require("design" not in document, "it claims infeasibility, yet holds a design")
        return replace(about, claim="infeasible", leaves=prove(None)[0])

    claim = record(document["claim"], "claim", ("status", "unavailability", "unavailability_bound"))
    if claim["status"] != "bounded":
        raise InputError('the status of the claim must be "bounded", or "infeasible" with no figures')
    stated, bound = (non_negative(claim[key], key) for key in ("unavailability", "unavailability_bound"))
    if stated < _SMALLEST:
        raise InputError("the unavailability must be at least 1e-300")
    actual = unavailability_of(document.get("design"))
    require(abs(actual - stated) <= actual * STATED, "the design does not have the stated unavailability")
    require(bound <= actual and bound < 1, "the bound is not shown to be below the certificate's own design")
    leaves, floors = prove(bound)
    return replace(
        about,
        claim="bounded",
        unavailability=float(actual),
        unavailability_bound=printed_below(Decimal(claim["unavailability_bound"])),
        gap=gap_above(bound, actual),
        leaves=leaves,
        floors=floors,
    )


def gap_above(bound: Number, value: Number) -> float:
    """At least (value − bound)/value."""
    return math.nextafter(float(arb(1 - bound / value).upper()), math.inf)


def printed_below(number: Decimal) -> float:
    """A double that prints as no more than ``number``."""
    double = float(number)
    return double if Decimal(repr(double)) <= number else math.nextafter(double, 0)
