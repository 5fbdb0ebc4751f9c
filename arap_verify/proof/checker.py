"""Recheck a certificate: the design is feasible, the tree covers every design, and each leaf's bound holds."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any, Literal

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.proof.reading import Rejected, exact, items, non_negative, parse, record, require, whole
from arap_verify.proof.system import Choice, Number, System, precision
from arap_verify.proof.tables import Bounds, Multipliers, Table
from arap_verify.proof.tree import Cell, Tally, Tree

FORMAT, VERSION = "arap-verify certificate", 1
_KEYS = ("format", "version", "claim", "instance", "tallies", "tables", "multipliers", "tree")
_STATED = fmpq(1, 10**12)


@dataclass(frozen=True)
class CertificateCheck:
    """If ``valid``: the instance is infeasible, or its optimum lies from the bound to the design's unavailability."""

    valid: bool
    reason: str = ""
    claim: Literal["bounded", "infeasible"] | None = None
    instance: str | None = None
    limits: dict[str, float] | None = None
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
            return _check(record(document, "the certificate", _KEYS, ("design",)))
    except Rejected as rejection:
        return CertificateCheck(False, str(rejection))


def _check(document: dict[str, Any]) -> CertificateCheck:
    system = System(document["instance"])
    if not isinstance(name := document["instance"]["name"], str):
        raise InputError("the instance's name must be text")
    limits = {key: _double(exact(value, key)) for key, value in document["instance"]["limits"].items()}
    if document["claim"] == {"status": "infeasible"}:
        require("design" not in document, "it claims infeasibility, yet holds a design")
        return CertificateCheck(True, "", "infeasible", name, limits, None, None, None, *_prove(system, document, None))

    claim = record(document["claim"], "claim", ("status", "unavailability", "unavailability_bound"))
    if claim["status"] != "bounded":
        raise InputError('the status of the claim must be "bounded", or "infeasible" with no figures')
    stated, bound = (non_negative(claim[key], key) for key in ("unavailability", "unavailability_bound"))
    actual = system.unavailability(system.feasible_design(document.get("design")))
    require(abs(actual - stated) <= actual * _STATED, "the design does not have the stated unavailability")
    require(bound <= actual and bound < 1, "the certificate's own design beats its bound")
    counts = _prove(system, document, bound)
    gap = float((1 - bound / actual).upper())
    return CertificateCheck(True, "", "bounded", name, limits, float(actual), _double(bound), gap, *counts)


def _prove(system: System, document: dict[str, Any], bound: fmpq | None) -> tuple[int, int]:
    """Show that no feasible design has U below ``bound``, or for None that there is none. Counts leaves and floors."""
    nodes = items(document["tree"], "tree", 1)
    caps.require_within(len(nodes) * len(system.parts), caps.CERTIFICATE_CELLS, "tree entries times subsystems")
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
            totals = [sum(column) for column in zip(*map(least_usage, tree.cells), strict=True)]
            require(any(map(operator.gt, totals, system.limits)), f"{place} is not shown to break a limit")
        else:
            require(bound is not None, f"{place} does not show infeasibility")
            chosen = multipliers[whole(items(node, place, 2, 2)[1], place, 0, len(multipliers) - 1)]
            require(needed is None or bounds.at_leaf(chosen) >= needed, f"{place} does not reach the claimed bound")
    return leaves, sum(len(table.proven) for table in tables)


def _entries(document: dict[str, Any], key: str) -> Iterator[tuple[object, str]]:
    return ((entry, f"{key}[{k}]") for k, entry in enumerate(items(document[key], key)))


def _double(number: fmpq) -> float:
    require(abs(number) < 10**300, "a number is too large")
    return int(number.p) / int(number.q)
