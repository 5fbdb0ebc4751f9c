"""Every item of one instance: the checker's, and beside them a table of doubles for the search."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.problem.schema import instance_to_dict
from arap_verify.problem.structure import SYSTEM_DOWN, SYSTEM_UP, Node, Structure
from arap_verify.proof import (
    DOWN,
    LOG_BITS,
    MOST_DOWN,
    NO_RATES,
    UP,
    Entry,
    Item,
    Merger,
    Model,
    Node as ExactNode,
    Space,
    Units,
)
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.efficient_rates import EfficientRates
from arap_verify.solvers.branch_and_bound.modules import is_series, merge_modules
from arap_verify.solvers.branch_and_bound.ordering import good_order
from arap_verify.solvers.branch_and_bound.pieces import Drawn, Outline
from arap_verify.solvers.branch_and_bound.pinned import PinnedModel
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.doubles import loss_of, unavailability_at
from arap_verify.solvers.series.nesting_plan import NestingPlan, plan_nesting

_ORDERING_SHARE = 0.2  # of the time that is left, at most
_STEP = 2.0**-LOG_BITS  # the checker's unit of log q
_FEW_COMBINATIONS = 5_000  # which take about as long to list as it takes to price them
_MERGING, _MERGING_FOR_MANY = 1_000_000, 2_000_000  # the checker's steps; no bound can come sooner than they end
_MANY_CURVES = 100  # in one block; see ``Outline``
BEYOND_ANY_LOSS = 36.0  # of one item: it counts a sure failure as 1 − 2⁻⁵⁰, which is a loss of 34.7


class Pool:
    """An item is known by its row. Making a pool, and using it, must be done inside ``precision()``."""

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        pinned: Sequence[Option] | None = None,
        many_budgets: bool = False,
        fine: bool = False,
    ) -> None:
        """With ``many_budgets``, more work is worth spending on merging modules in full.

        With ``fine`` the model has fine copies of its resources. Doubles can't hold those, so the table has 0 for them.
        """
        started = clock.now()
        self.instance, self.clock, self.pinned = instance, clock, None if pinned is None else list(pinned)
        self.model = (
            Model(instance_to_dict(instance), clock, fine) if pinned is None else PinnedModel(instance, pinned, clock)
        )
        before_ordering = clock.now()
        self.order = good_order(self.model, clock.after_share(_ORDERING_SHARE))
        started += clock.now() - before_ordering  # the check is given the order
        merger, self.merges, self.nesting = self._merged(many_budgets)
        self.space = Space(merger)
        self.setup_seconds = clock.now() - started  # which the check spends again
        self.size, self.series = len(self.space.items), self.space.series
        self.rate_resource = self.model.rate_resource
        self.questions = np.array(self.space.diagram.questions, dtype=np.int64)
        questions = self.space.diagram.questions[::-1]
        place = {UP: SYSTEM_UP, DOWN: SYSTEM_DOWN} | {question[1]: k for k, question in enumerate(questions, 2)}
        self._structure = Structure(self.size, tuple(Node(k, place[up], place[down]) for k, _, up, down in questions))
        self._counted = np.array([block in self.space.matters for block in range(self.size)])
        self.is_discrete = not any(self.space.curves)
        self.items: list[Item] = []
        self.table = np.empty((0, columns.USE + len(self.model.capacities)))
        self._outlines: dict[tuple[int, int], Outline] = {}
        self._rates: list[list[EfficientRates]] = [[] for _ in range(self.size)]
        self._drawn: dict[int, Drawn] = {}
        self._refined: dict[int, tuple[int, list[int]]] = {}
        self.refinements: list[list[Any]] = []
        self.refinement_steps: list[float] = []
        self.refinement_work = 0.0
        self.roots = np.array(
            [row for k, own in enumerate(self.space.items) for row in self._add(k, own)], dtype=np.int64
        )

    def objective(self, unavailability: float) -> float:
        """What the cuts bound. It rises with U."""
        if self.series:
            return loss_of(unavailability)
        return math.log(unavailability) if unavailability > 0 else -math.inf

    def unavailability(self, objective: float) -> float:
        return unavailability_at(objective) if self.series else math.exp(min(objective, 0))

    @property
    def beyond_any_design(self) -> float:
        """An objective that no choice of items reaches, so that a bound above it shows infeasibility."""
        return BEYOND_ANY_LOSS * self.size if self.series else 0.5

    def failure_chance(self, down: Floats) -> float:
        """U, from each block's chance of being down."""
        return self._structure.fold(down.tolist())  # type: ignore[no-any-return]

    def importance(self, down: Floats) -> Floats:
        """∂U/∂q for each block, up to a common factor."""
        if self.series:
            return np.asarray(self._counted / np.maximum(1 - down, 1e-16))
        return self._structure.importance(down)

    def outline(self, row: int) -> Outline:
        block, number = key = int(self.table[row, columns.BLOCK]), self.items[row].option
        if key not in self._outlines:
            curve, resource = self.space.curves[block][number], self.rate_resource
            model = self.instance.models[self.space.firsts[block]]
            name = None if resource is None else self.model.resources[resource]
            option, scale = Option(curve.option.components, curve.option.spares), self.model.scales[resource or 0]
            rates = EfficientRates(model, option, name, self._rates[block])
            self._rates[block].append(rates)
            self._outlines[key] = Outline(curve, rates, float(scale), len(self.space.curves[block]) > _MANY_CURVES)
        return self._outlines[key]

    def refine(self, row: int) -> tuple[int, list[int]] | None:
        """The number of the item's refinement, and the rows of its pieces. None if it has none."""
        if row not in self._refined:
            outline, block, spent = self.outline(row), int(self.table[row, columns.BLOCK]), self.clock.spent
            with np.errstate(all="ignore"):
                parts = outline.refined(self._drawn.get(row) or outline.whole(self.items[row]))
            if not parts:
                self.table[row, columns.ERROR] = 0
                return None
            rows = self._add(block, [outline.curve.item(part.piece) for part in parts])
            self.table[rows, columns.ERROR] = [part.error for part in parts]
            self._drawn.update(zip(rows, parts, strict=True))
            self._refined[row] = len(self.refinements), rows
            self.refinements.append(
                [block, outline.curve.number, parts[0].piece.first, *(list(p.piece[1:]) for p in parts)]
            )
            self.refinement_steps.append(self.clock.spent - spent)
            self.refinement_work += self.refinement_steps[-1]
        return self._refined[row]

    def in_order(self, rows: Ints) -> Ints:
        """By block, and within each from the least often down."""
        return np.asarray(rows[np.lexsort((self.table[rows, columns.FIRST_LOG], self.table[rows, columns.BLOCK]))])

    def root(self, capacities: Units) -> ExactNode:
        """The checker's node with every item that can be afforded."""
        node = ExactNode([[Entry(item, (), None) for item in own] for own in self.space.items], capacities, self.clock)
        node.drop_unaffordable()
        return node

    def _merged(self, many_budgets: bool) -> tuple[Merger, list[list[int]], NestingPlan | None]:
        """Either modules are merged in full, as far as that is quick; or none is, and there is a plan to nest them."""
        merger, clock = Merger(self.model, self.order), self.clock
        plan = None if self.model.fine_copies or any(merger.curves) else plan_nesting(merger, clock)
        if plan and plan.combinations > _FEW_COMBINATIONS and not many_budgets:
            return merger, [], plan
        enough = clock.spent + (_MERGING_FOR_MANY if many_budgets else _MERGING)
        merges = merge_modules(merger, lambda: clock.spent > enough)
        if plan and not is_series(merger.diagram):
            return Merger(self.model, self.order), [], plan
        return merger, merges, None

    def _add(self, block: int, items: Sequence[Item]) -> list[int]:
        start, counted = len(self.items), block in self.space.matters
        if start + len(items) > len(self.table):
            self.table = np.vstack([self.table, np.zeros((start + len(items), self.table.shape[1]))])
        for row, item in enumerate(items, start):
            first, last = item.ends[0], item.ends[-1]
            if self.series:
                others = first.loss * counted, last.loss * counted
            else:
                others = first.log_up * _STEP, last.log_up * _STEP
            error = columns.UNKNOWN_ERROR if item.option != NO_RATES and self.rate_resource is not None else 0.0
            self.table[row] = (
                *(block, item.option, first.log_down * _STEP, last.log_down * _STEP, *others),
                *(first.use[self.rate_resource or 0], error, float(min(item.down, MOST_DOWN)), *item.use),
            )
        self.table[start : start + len(items), [columns.USE + k for k in self.model.fine_copies]] = 0
        self.items += items
        return list(range(start, len(self.items)))


def options_in(origins: Iterable[Any]) -> dict[int, Option]:
    """Each subsystem's option. An item's origin is a subsystem with its option, or else a tuple of origins."""
    options, pending = {}, list(origins)
    while pending:
        origin = pending.pop()
        if origin and isinstance(origin[0], int):
            options[origin[0]] = Option(origin[1].components, origin[1].spares)
        elif origin:
            pending += origin
    return options


def design_of(instance: Instance, origins: Iterable[Any]) -> Design:
    options = options_in(origins)
    return Design.from_options(instance, [options[i] for i in range(instance.size)])
