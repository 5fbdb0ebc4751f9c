"""Recheck a certificate: the design is feasible, the tree covers every design, and each leaf's bound holds."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any, Literal

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.reading import Effort, Rejected, items, non_negative, parse, record, require, whole
from arap_verify.proof.system import LIMITS, Choice, Number, System, precision
from arap_verify.proof.tables import Bounds, Multipliers, Table
from arap_verify.proof.tree import Cell, Tally, Tree

FORMAT, VERSION = "arap-verify certificate", 1
_KEYS = ("format", "version", "claim", "instance", "tallies", "tables", "multipliers", "tree")
_STATED, _SMALLEST = fmpq(1, 10**12), fmpq(1, 10**300)


@dataclass(frozen=True)
class CertificateCheck:
    """If ``valid``: the instance is infeasible, or its optimum lies from the bound to the design's unavailability."""

    valid: bool
    reason: str = ""
    claim: Literal["bounded", "infeasible"] | None = None
    instance: str | None = None
    limits: dict[str, str] | None = None  # as written, since a double may not hold them
    assumed: list[str] | None = None
    unavailability: float | None = None
    unavailability_bound: float | None = None
    gap: float | None = None
    leaves: int = 0
    floors: int = 0

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def check_certificate_text(text: str) -> CertificateCheck:
    """Raises InputError if ``text`` is not a certificate; a certificate that proves less than it claims is invalid."""
    document = parse(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'it is not a certificate: "format" must be "{FORMAT}"')
    if isinstance(version := document.get("version"), bool) or version != VERSION:
        raise InputError(f"it is of version {shown(version)}, and this release reads version {VERSION}")
    try:
        with precision():
            effort = Effort(caps.CERTIFICATE_STEPS + caps.CERTIFICATE_STEPS_A_BYTE * len(text))
            return _check(record(document, "the certificate", _KEYS, ("design",)), effort)
    except Rejected as rejection:
        return CertificateCheck(False, str(rejection))


def _check(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    system = System(document["instance"], effort)
    limits = {key: str(document["instance"]["limits"][key]) for key in LIMITS}
    valid = CertificateCheck(True, instance=system.name, limits=limits, assumed=system.assumed)
    if document["claim"] == {"status": "infeasible"}:
        require("design" not in document, "it claims infeasibility, yet holds a design")
        return replace(valid, claim="infeasible", leaves=_prove(system, document, None)[0])

    claim = record(document["claim"], "claim", ("status", "unavailability", "unavailability_bound"))
    if claim["status"] != "bounded":
        raise InputError('the status of the claim must be "bounded", or "infeasible" with no figures')
    stated, bound = (non_negative(claim[key], key) for key in ("unavailability", "unavailability_bound"))
    if stated < _SMALLEST:
        raise InputError("the unavailability must be at least 1e-300")
    actual = system.unavailability(system.feasible_design(document.get("design")))
    require(abs(actual - stated) <= actual * _STATED, "the design does not have the stated unavailability")
    require(bound <= actual and bound < 1, "the bound is not shown to be below the certificate's own design")
    leaves, floors = _prove(system, document, bound)
    return replace(
        valid,
        claim="bounded",
        unavailability=float(actual),
        unavailability_bound=_double_below(Decimal(claim["unavailability_bound"])),
        gap=math.nextafter(float((1 - bound / actual).upper()), math.inf),
        leaves=leaves,
        floors=floors,
    )


def _prove(system: System, document: dict[str, Any], bound: fmpq | None) -> tuple[int, int]:
    """Show that no feasible design has U below ``bound``, or for None that there is none. Counts leaves and floors."""
    nodes = items(document["tree"], "tree", 1)
    tallies = [Tally.read(system, *entry) for entry in _entries(document, "tallies")]
    leaves = sum(1 for _ in Tree(system, tallies).leaves(nodes))  # a fault of shape shows before any slow work
    tree = Tree(system, tallies)
    tables = [Table(system, tree.regions, *entry) for entry in _entries(document, "tables")]
    multipliers = [Multipliers(tables, tallies, *entry) for entry in _entries(document, "multipliers")]
    bounds = Bounds(system, tree, tallies)
    # The objective that the leaves bound is −log(1 − U) in series, and log U with paths.
    needed = None if not bound else -arb(-bound).log1p() if system.series else arb(bound).log()

    @cache
    def least_usage(cell: Cell) -> tuple[Number, ...]:
        """Lemma 2: the fewest, most failure-prone and slowest-repaired components use the least of all three."""
        region = tree.regions[cell[0]]
        cheapest = Choice(cell[1], region.failure_rates[1], region.repair_rates[0])
        return system.usage(system.parts[region.subsystem], cheapest)

    for position, node in tree.leaves(nodes):
        place = f"the leaf at {position}"
        if node[0] == "empty":
            items(node, place, 1, 1)
            system.effort.spend(2 * len(system.parts))
            totals = [sum(column) for column in zip(*map(least_usage, tree.cells), strict=True)]
            require(any(map(operator.gt, totals, system.limits)), f"{place} is not shown to break a limit")
        else:
            require(bound is not None, f"{place} does not show infeasibility")
            chosen = multipliers[whole(items(node, place, 2, 2)[1], place, 0, len(multipliers) - 1)]
            require(needed is None or bounds.at_leaf(chosen) >= needed, f"{place} does not reach the claimed bound")
    return leaves, sum(len(table.proven) for table in tables)


def _entries(document: dict[str, Any], key: str) -> Iterator[tuple[object, str]]:
    return ((entry, f"{key}[{k}]") for k, entry in enumerate(items(document[key], key)))


def _double_below(number: Decimal) -> float:
    """A double that prints as no more than ``number``."""
    double = float(number)
    return double if Decimal(repr(double)) <= number else math.nextafter(double, 0)
