"""Recheck a certificate of version 1: its tree covers every design, and each leaf's bound holds."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import cache
from typing import Any

from flint import arb, fmpq

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.claims import check_claim
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.outcome import CertificateCheck
from arap_verify.proof.reading import items, record, require, whole
from arap_verify.proof.version_1.power_laws import PowerLawSystem
from arap_verify.proof.version_1.system import Choice, CountSystem, System
from arap_verify.proof.version_1.tables import Bounds, Multipliers, Table
from arap_verify.proof.version_1.tree import Cell, Tally, Tree

PROOF_KEYS = ("tallies", "tables", "multipliers", "tree")
_KEYS = ("format", "version", "claim", "instance", *PROOF_KEYS)


def check_version_1(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    record(document, "the certificate", _KEYS, ("design",))
    system = System(document["instance"], effort)
    return check_claim(
        document,
        lambda design: system.unavailability(system.feasible_design(design)),
        lambda bound: prove_bound(system, document, bound),
    )


def check_power_laws(document: dict[str, Any], effort: Effort) -> CertificateCheck:
    """The same proof in a certificate of version 3, about an instance of any format that has the shape for it."""
    record(document, "the certificate", _KEYS, ("design",))
    model = Model(document["instance"], effort)
    return check_claim(
        document,
        lambda design: model.unavailability(model.feasible_design(design)),
        lambda bound: prove_bound(PowerLawSystem(model), document, bound),
    )


def prove_bound(system: CountSystem, document: dict[str, Any], bound: fmpq | None) -> tuple[int, int]:
    """Show that no feasible design has U below ``bound``, or for None that there is none. Counts leaves and floors."""
    system.effort.note(system)
    nodes = items(document["tree"], "tree", 1)
    tallies = [Tally.read(system, *entry) for entry in _entries(document, "tallies")]
    leaves = sum(1 for _ in Tree(system, tallies).leaves(nodes))  # a fault of shape shows before any slow work
    tree = Tree(system, tallies)
    tables = [Table(system, tree.regions, *entry) for entry in _entries(document, "tables")]
    listed = None if isinstance(system, System) else len(system.limits) - 1
    multipliers = [Multipliers(tables, tallies, *entry, listed) for entry in _entries(document, "multipliers")]
    bounds = Bounds(system, tree, tallies)
    # The objective that the leaves bound is −log(1 − U) in series, and log U with paths.
    needed = None
    if bound:
        needed = -arb(-bound).log1p() if system.series else arb(bound).log()

    @cache
    def least_usage(cell: Cell) -> tuple[Number, ...]:
        """Lemma 2: the most failure-prone and slowest-repaired components cost the least."""
        region = tree.regions[cell[0]]
        cheapest = Choice(cell[1], region.failure_rates[1], region.repair_rates[0])
        return system.least_usage(region.subsystem, cheapest, cell[2])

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
