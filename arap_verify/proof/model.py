"""The checker's own model of an instance, defined in docs/proofs/model.md. Use it inside ``precision()``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, cast

from flint import arb, fmpq

from arap_verify.errors import shown
from arap_verify.proof.arithmetic import Number, double_below, total
from arap_verify.proof.blocks import Vote, diagram_of_block, subsystems_in
from arap_verify.proof.delivery import Spread, delivered_by
from arap_verify.proof.design import Fitted, read_design
from arap_verify.proof.diagram import Diagram
from arap_verify.proof.effort import Effort, height_of, spend_on_rationals
from arap_verify.proof.formula import RATE_NAMES, names_in, size_of
from arap_verify.proof.instance import read_instance
from arap_verify.proof.network import Network, diagram_of_network
from arap_verify.proof.options import FixedOptions, Option
from arap_verify.proof.paths import diagram_of_paths
from arap_verify.proof.rated import RatedOption, list_rated_options
from arap_verify.proof.reading import require
from arap_verify.proof.units import Units, in_units, left_of, scale_for
from arap_verify.proof.version_1.general_form import read_format_1

Design = list[Fitted]
_FINER = 10**45  # so that a limit has 60 digits


class Model:
    """An instance of format 1 or 2, from its dictionary.

    Making it, and each method, raises InputError for a wrong shape or too much work, and Rejected for a wrong value.
    """

    def __init__(self, instance: object, effort: Effort | None = None, fine: bool = False) -> None:
        """With ``fine``, each resource that no rate changes is listed a second time, in far smaller units."""
        self.effort = effort or Effort()
        if isinstance(instance, dict) and instance.get("format") == 1:
            read = read_format_1(instance, self.effort)
        else:
            read = read_instance(instance, self.effort)
        self.name, self.assumed = read.name, read.assumed
        self.subsystems, self.structure, self.demand = read.subsystems, read.structure, read.demand
        self.names = [subsystem.name for subsystem in self.subsystems]
        self.resources, self.limits = list(read.limits), list(read.limits.values())
        self.scales = [scale_for(limit) for limit in self.limits]
        rows = [formulas for subsystem in self.subsystems for formulas in subsystem.formulas]
        rated = {k for formulas in rows for k, formula in enumerate(formulas) if names_in(formula) & RATE_NAMES}
        require(len(rated) <= 1, "more than one resource depends on free rates")
        self.rate_resource = rated.pop() if rated else None
        self.has_free_rate = any(subsystem.has_free_rate for subsystem in self.subsystems)
        self.fine_copies: list[int] = []
        for k in range(len(self.resources)) if fine else ():
            if k != self.rate_resource:
                self._list_again(k)
        self.capacities = tuple(map(in_units, self.limits, self.scales))
        self._rows = cast(dict[str, Any], instance)["subsystem"]
        # An order that keeps the diagram small: a network's own, or that of the block diagram's text.
        written: Iterable[int] = ()
        if isinstance(self.structure, Network):
            written = self.structure.order()
        elif not isinstance(self.structure, frozenset):
            written = subsystems_in(self.structure)
        self.order = tuple(dict.fromkeys([*written, *range(len(self.names))]))
        self._diagrams: dict[tuple[int, ...], Diagram] = {}

    def _list_again(self, k: int) -> None:
        """Lemma 16: the same limit a second time excludes no design."""
        self.fine_copies.append(len(self.resources))
        self.resources.append(self.resources[k])
        self.limits.append(self.limits[k])
        self.scales.append(self.scales[k] * _FINER)
        for subsystem in self.subsystems:
            subsystem.steps += 2 * size_of(subsystem.written[k])
            for formulas in subsystem.formulas:
                formulas.append(formulas[k])

    @cached_property
    def facts(self) -> list[dict[str, Any]]:
        """What the instance says of each subsystem, apart from names. Equal facts make equal options."""
        return [_unnamed(row) | {"component": list(map(_unnamed, row.get("component", [])))} for row in self._rows]

    @cached_property
    def series(self) -> bool:
        """Whether the system is down exactly when any subsystem is."""
        if isinstance(self.structure, frozenset):
            return self.structure == {(1 << len(self.names)) - 1}
        diagram = self.diagram(self.order)
        return diagram.is_series and len(diagram.questions) == len(self.names)

    def diagram(self, order: Sequence[int]) -> Diagram:
        """The reduced decision diagram that asks about the subsystems in ``order``, a permutation of their indices."""
        require(self.demand is None, "this kind of proof is not about a system with a demand")
        order = tuple(order)
        if order not in self._diagrams:
            require(sorted(order) == list(range(len(self.names))), "an order does not list each subsystem once")
            if isinstance(self.structure, frozenset):
                self._diagrams[order] = diagram_of_paths(self.structure, order, self.effort)
            elif isinstance(self.structure, Network):
                self._diagrams[order] = diagram_of_network(self.structure, order, self.effort)
            else:
                self._diagrams[order] = diagram_of_block(self.structure, order, self.effort)
        self.effort.spend(8 * len(self._diagrams[order].questions))
        return self._diagrams[order]

    def require_covers(self, capacities: Units) -> None:
        """Options are listed only up to the instance's own limits, so a claim must keep within them."""
        is_within = all(claimed <= own for claimed, own in zip(capacities, self.capacities, strict=True))
        require(is_within, "a claim goes beyond the instance's limits")

    def read_design(self, value: object) -> Design:
        """Read a design, and reject it unless it meets everything but the limits."""
        return read_design(self.subsystems, value)

    def feasible_design(self, value: object, limits: Sequence[fmpq] | None = None) -> Design:
        """Read a design, and reject it unless it is certainly feasible, under ``limits`` if they are given."""
        design = self.read_design(value)
        for name, used, limit in zip(self.resources, self.totals(design), limits or self.limits, strict=True):
            require(used <= limit, f"the design's use of {shown(name)} is not shown to be within the limit")
        return design

    def totals(self, design: Design) -> list[Number]:
        """The design's use of each resource: an fmpq where it is seen to be rational, and otherwise a ball."""
        return [total(column) for column in zip(*(fitted.uses() for fitted in design), strict=True)]

    def unavailability(self, design: Design) -> arb:
        if self.demand:
            spreads = [fitted.spread(self.demand) for fitted in design]
            return arb(self.unmet_demand([{amount: arb(p) for amount, p in own.items()} for own in spreads]))
        return self.diagram(self.order).unavailability([arb(fitted.down()) for fitted in design])

    def unmet_demand(self, spreads: Sequence[Spread]) -> Number:
        """The U of a system with a demand, from what each subsystem delivers."""
        assert self.demand is not None
        assert isinstance(self.structure, Vote | int)
        return self.demand.unavailability(delivered_by(self.structure, spreads, self.demand.ceiling, self.effort))

    def exact_unavailability(self, design: Design) -> fmpq | None:
        """None if a subsystem that matters has an irrational chance of being down."""
        if self.demand:
            spreads = [fitted.spread(self.demand) for fitted in design]
            chances = [chance for spread in spreads for chance in spread.values()]
            if not all(isinstance(chance, fmpq) for chance in chances):
                return None
            height = sum(max(map(height_of, spread.values())) for spread in spreads)
            spend_on_rationals(self.effort, len(chances) * max(map(len, spreads)), height)
            return fmpq(self.unmet_demand(spreads))
        diagram = self.diagram(self.order)
        asked = diagram.asked
        downs = [fitted.down() if i in asked else fmpq(0) for i, fitted in enumerate(design)]
        if not all(isinstance(down, fmpq) for down in downs):
            return None
        spend_on_rationals(self.effort, len(diagram.questions), sum(down.height_bits() for down in downs))
        return diagram.unavailability(downs)

    def options(self) -> list[list[Option]]:
        """For each subsystem, options with no free rate, the least often down first (Lemma M6).

        Each such option of a design within ``capacities`` is matched or beaten, in ``down`` and every use, by one here.
        """
        return self._options

    @cached_property
    def never_up_from(self) -> fmpq:
        """A bound on U which, once proved of some designs, shows that each of them has U = 1 (Lemma M14)."""
        may_be_short = any(subsystem.rules.counts[0] == 0 or subsystem.demand for subsystem in self.subsystems)
        if not may_be_short or self.demand or self.has_free_rate:
            return fmpq(1)
        least_up = arb(1)
        for options in self.options():
            least_up *= 1 - max((option.down for option in options if option.down < 1), default=0)
        return 1 - fmpq(*max(double_below(least_up / 2), 0.0).as_integer_ratio())

    def rated_options(self) -> list[list[RatedOption]]:
        """For each subsystem, every option with a free rate: by type, then by count, then by spares."""
        return self._rated_options

    @cached_property
    def _options(self) -> list[list[Option]]:
        fixed = [FixedOptions(subsystem, self.scales) for subsystem in self.subsystems]
        if not any(own.uses or own.left_out for own in fixed):
            return [[] for _ in fixed]
        least = []
        for own, rated in zip(fixed, self.rated_options(), strict=True):
            uses = own.least_uses() + [option.least_use() for option in rated]
            least.append(tuple(min(column) for column in zip(*uses, strict=True)))
        spare = left_of(self.capacities, least)
        rooms = [tuple(a + b for a, b in zip(spare, own, strict=True)) for own in least]
        return [own.within(room) for own, room in zip(fixed, rooms, strict=True)]

    @cached_property
    def _rated_options(self) -> list[list[RatedOption]]:
        if not self.has_free_rate:
            return [[] for _ in self.subsystems]
        return list_rated_options(self.subsystems, self.scales, self.rate_resource)


def _unnamed(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key != "name"}
