"""From a search tree to the text of a certificate."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from arap_verify.designs.feasibility import exact_model, exact_record, exact_system, general_record
from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.solvers.branch_and_bound.writer import document_text
from arap_verify.solvers.decomposition.cuts import FLOOR, LagrangianCut, Multipliers
from arap_verify.solvers.decomposition.domain import Domain, Split, TallySplit
from arap_verify.solvers.decomposition.tallies import Tally
from arap_verify.solvers.decomposition.tree import Core, DualBound, Node, after_fixings
from arap_verify.solvers.method import Draft

INFEASIBLE = Draft(None, {"tallies": [], "tables": [], "multipliers": [], "tree": [["empty"]]}, 0, 0)


def certificate_text(instance: Instance, design: Design | None, draft: Draft) -> str:
    if design is None:
        return _text(instance, {"claim": {"status": "infeasible"}}, draft.proof)
    if instance.format == 1:
        record, system = exact_record(instance, design), exact_system(instance)
        unavailability = float(system.unavailability(system.feasible_design(record)))
    else:
        record, model = general_record(instance, design), exact_model(instance)
        unavailability = float(model.unavailability(model.read_design(record)))
    claim = {"status": "bounded", "unavailability": unavailability, "unavailability_bound": draft.bound}
    return _text(instance, {"claim": claim, "design": record}, draft.proof)


def draft_of(root: Node, domain: Domain, budget: float, reached: float, needed: float, bound: float) -> Draft:
    """The tree down to the nodes whose objective is ``reached``, with floors only as high as ``needed`` requires."""
    writer = _Writer(budget, needed)
    regions = size = len(domain.low)
    waiting: list[tuple[Node, Domain, dict[int, int]] | DualBound] = [(root, domain, {})]
    while waiting:
        if isinstance(work := waiting.pop(), DualBound):
            writer.entry(work.multipliers, size)
            continue
        node, domain, narrowed = work
        if node.dual.bound >= reached or not (node.branch or node.core or node.fixed):
            writer.leaf(node.dual.multipliers, domain, narrowed)
        elif node.fixed:
            fixings, rest = node.fixed
            left = after_fixings(domain, fixings)
            writer.lean_on_fixings([fixing.dual for fixing in fixings], domain, left, narrowed)
            for subsystem, at, above, dual in fixings:
                writer.split(Split("count", subsystem, at))
                if above:  # the closed counts are the split's second child, which is listed after the rest
                    waiting.append(dual)
                else:
                    writer.entry(dual.multipliers, size)
            waiting.append((rest, left, narrowed))
        elif node.core:
            writer.core(node.core)
        elif node.branch:
            split, first, second = node.branch
            writer.split(split)
            halves: list[dict[int, int]] = [{}, {}]
            if isinstance(split, Split) and split.kind != "count":
                halves, regions = [{split.subsystem: regions}, {split.subsystem: regions + 1}], regions + 2
            waiting.append((second, domain.child(split, first=False), narrowed | halves[1]))
            waiting.append((first, domain.child(split, first=True), narrowed | halves[0]))
    proof = writer.proof()
    # The factors below are estimates of each kind of entry's values, and of the checker's steps on it.
    floors = sum(len(row) + 1 for table in proof["tables"] for row in table["floors"])
    shares = sum(4 + 3 * len(used.mix) + 4 * len(used.sides) for used in writer.multipliers)
    tangents = sum(2 * size for cut in writer.floors if cut.tangent)
    values = 4 * len(writer.tree) + shares + floors + tangents + 3 * size * len(writer.tallies) + 30 * size
    steps = writer.steps + 8 * len(writer.tree) + 5 * shares + 3 * floors + 20 * tangents + 250 * size
    return Draft(bound, proof, steps, values)


class _Writer:
    """Lists a tree in preorder, numbering what its leaves use, and counts the checker's ``steps`` at them."""

    def __init__(self, budget: float, needed: float) -> None:
        self.budget, self.needed, self.steps = budget, needed, 0.0
        self.tree: list[list[Any]] = []
        self.multipliers: dict[Multipliers, int] = {}
        self.floors: dict[LagrangianCut, _Floors] = {}
        self.tallies: dict[Tally, int] = {}
        self._last: Multipliers | None = None

    def split(self, split: Split | TallySplit) -> None:
        if isinstance(split, TallySplit):
            self.tree.append(["tally", self.tallies.setdefault(split.tally, len(self.tallies)), split.at])
        else:
            self.tree.append(list(split))

    def leaf(self, used: Multipliers | None, domain: Domain, narrowed: dict[int, int]) -> None:
        self.entry(used, len(domain.low))
        if used is None:
            return
        self._count_terms(used, domain)
        floors = [self._floors_of(cut, domain) for cut, _ in used.mix]
        if self.needed > -math.inf:
            bound, noise, reduced_costs = used.bound(domain, self.budget)
            slack = reduced_costs + max(bound + noise - self.needed, noise) / len(domain.low)
            for each in floors:
                each.lean_on(domain, narrowed, slack)

    def lean_on_fixings(self, duals: list[DualBound], domain: Domain, left: Domain, narrowed: dict[int, int]) -> None:
        """The leaves of a node's fixings share their multipliers, so their floors' slack is found all at once."""
        if (used := duals[0].multipliers) is None:
            return
        self._count_terms(used, domain)
        self.steps += len(duals) * np.count_nonzero(domain.sizes > 1) / 10
        bound, noise, reduced_costs = used.bound(domain, self.budget)
        spare = max(min(dual.bound for dual in duals) + noise - self.needed, noise)
        closed = (domain.counts < left.low[domain.owner]) | (domain.counts > left.high[domain.owner])
        # A closed option's own leaf needs most of its reduced cost, to get from the node's bound up to the target.
        slack = np.where(closed, np.maximum(bound + noise + reduced_costs - self.needed - spare, 0), reduced_costs)
        for cut, _ in used.mix:
            self._floors_of(cut, domain).lean_on(domain, narrowed, slack + spare / len(domain.low))

    def core(self, core: Core) -> None:
        """Its leaves are too many to look at one by one, so all are taken to have as little to spare as the lowest."""
        size = len(core.leaning[0][1].low)
        for entry in core.entries:
            if isinstance(entry, Split):
                self.split(entry)
            else:
                self.entry(entry, size)
        self.steps += 15 * len(core.entries)
        for used, domain in core.leaning:
            for cut, _ in used.mix:
                slack = np.full(len(domain.owner), (core.bound - self.needed) / size)
                self._floors_of(cut, domain).lean_on(domain, {}, slack)

    def proof(self) -> dict[str, Any]:
        index = {cut: k for k, cut in enumerate(self.floors)}
        return {
            "tallies": [
                {"above": tally.above, "units": [[i, unit] for i, unit in enumerate(tally.units.tolist()) if unit]}
                for tally in self.tallies
            ],
            "tables": [floors.record() for floors in self.floors.values()],
            "multipliers": [_multipliers_record(used, index, self.tallies) for used in self.multipliers],
            "tree": self.tree,
        }

    def _floors_of(self, cut: LagrangianCut, domain: Domain) -> _Floors:
        if cut not in self.floors:
            self.floors[cut] = _Floors(cut, domain)
        return self.floors[cut]

    def _count_terms(self, used: Multipliers, domain: Domain) -> None:
        open_options = len(domain.owner) - np.count_nonzero(domain.sizes == 1)
        self.steps += open_options * (0.05 if used is self._last else 1.5 + len(used.mix) / 2)
        self._last = used

    def entry(self, used: Multipliers | None, size: int) -> None:
        """List a leaf, and no more."""
        if used is None:
            self.tree.append(["empty"])
            self.steps += size / 2
        else:
            self.tree.append(["bound", self.multipliers.setdefault(used, len(self.multipliers))])


def _multipliers_record(used: Multipliers, cuts: dict[LagrangianCut, int], tallies: dict[Tally, int]) -> dict[str, Any]:
    record = {"tables": [[cuts[cut], share] for cut, share in used.mix], "prices": used.prices.tolist()}
    prices = dict(used.sides)
    priced = dict.fromkeys(tally for tally, _ in prices)
    ends = [[tallies[tally], prices.get((tally, -1), 0), prices.get((tally, 1), 0)] for tally in priced]
    return record | ({"tallies": ends} if ends else {})


class _Floors:
    """The floors of one cut that leaves lean on, each with the least slack that any of those leaves can spare."""

    def __init__(self, cut: LagrangianCut, domain: Domain) -> None:
        self.cut, self.origin, self.low = cut, domain.all_options.origin, domain.all_options.count_low
        self.values, self.slack = np.full((2, domain.all_options.usage.shape[1]), np.inf)
        self.narrowed: dict[tuple[int, int], tuple[float, float]] = {}

    def lean_on(self, domain: Domain, regions: dict[int, int], slack: Floats) -> None:
        values, whole = self.cut.at(domain)[FLOOR], np.ones(len(slack), dtype=bool)
        for position, _ in domain.in_narrowed:
            key = (regions[int(domain.owner[position])], int(domain.counts[position]))
            self.narrowed[key] = (values[position], min(slack[position], self.narrowed.get(key, (0, math.inf))[1]))
            whole[position] = False
        options = domain.options[whole]
        self.values[options], self.slack[options] = values[whole], np.minimum(self.slack[options], slack[whole])

    def record(self) -> dict[str, Any]:
        tangent = {key: list(row) for key, row in self.cut.tangent._asdict().items()} if self.cut.tangent else {}
        return {"price": self.cut.price, **tangent, "floors": list(self._rows())}

    def _rows(self) -> Iterator[list[float]]:
        options = np.flatnonzero(self.slack < np.inf)
        owners = np.searchsorted(self.origin + self.low, options, side="right") - 1
        keys = zip(owners.tolist(), (options - self.origin[owners]).tolist(), strict=True)
        entries = dict(zip(keys, zip(self.values[options], self.slack[options], strict=True), strict=True))
        rows: dict[tuple[int, int], list[float]] = defaultdict(list)
        start, previous = (0, 0), None
        for key, (value, slack) in sorted((entries | self.narrowed).items()):
            if previous != (key[0], key[1] - 1):  # a row holds a run of counts in one region
                start = key
            previous = key
            rows[start].append(_short_below(value, slack))
        return ([*start, *row] for start, row in rows.items())


def _short_below(value: float, slack: float) -> float:
    """A short decimal from half to nine tenths of ``slack`` below ``value``. Low floors are quick to prove."""
    slack = max(slack, abs(value) * 1e-15, 1e-290)
    exponent = math.floor(math.log10(0.4 * slack))
    return float(f"{math.floor((value - slack / 2) / 10.0**exponent)}e{exponent}")


def _with_named_prices(multipliers: dict[str, Any]) -> dict[str, Any]:
    weight, volume = multipliers["prices"]
    tallies = {"tallies": multipliers["tallies"]} if "tallies" in multipliers else {}
    return {"tables": multipliers["tables"], "weight": weight, "volume": volume, **tallies}


def _text(instance: Instance, head: dict[str, Any], proof: dict[str, Any]) -> str:
    version = 3
    if instance.format == 1:  # which needs nothing that version 1 lacks
        version, proof = 1, proof | {"multipliers": list(map(_with_named_prices, proof["multipliers"]))}
    return document_text({**head, "instance": instance_to_dict(instance), **proof}, version)
