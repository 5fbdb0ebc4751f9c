"""A block diagram as a chain of stages, each with the items that a best design may need (Lemma D3)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import cache
from operator import add, le, sub
from typing import NamedTuple

from flint import fmpq

from arap_verify import caps
from arap_verify.proof.blocks import Block, Vote, subsystems_in
from arap_verify.proof.delivery import Join, Spread, join_of, joined
from arap_verify.proof.dominance import undominated
from arap_verify.proof.model import Model
from arap_verify.proof.options import FixedOptions
from arap_verify.proof.reading import require
from arap_verify.proof.units import Units


class Fit(NamedTuple):
    components: tuple[int, ...]
    spares: int


class StageItem(NamedTuple):
    """One choice for a block. ``extra`` is what it uses above its subsystems' least. Only solvers read ``fits``."""

    spread: Spread
    extra: Units
    fits: tuple[tuple[int, Fit], ...]


class Stage(NamedTuple):
    """A block, to be joined to what the stages before it deliver. Its chances are whole numbers over ``denominator``.

    ``by_level`` tells that only series follow, so that nothing matters about an amount but the level that it meets.
    """

    join: Join
    by_level: bool
    denominator: int
    items: list[StageItem]


class Chain:
    """In each group, the member that comes first in ``order`` is opened up, and each other one is a stage.

    ``listed`` may give, for a subsystem that carries flow, the most of the first resource above its least up to which
    its options are listed. One perfect item that uses a unit more then stands for all the others. It has no ``fits``.
    """

    def __init__(self, model: Model, order: Sequence[int], listed: Sequence[int | None]) -> None:
        assert model.demand is not None
        assert isinstance(model.structure, Vote | int)
        self.model, self.demand, self.effort, self.listed = model, model.demand, model.effort, listed
        self.rank = {subsystem: place for place, subsystem in enumerate(order)}
        self.level_met = cache(self.demand.level_met)
        self.options = [FixedOptions(subsystem, model.scales) for subsystem in model.subsystems]
        self.least = [tuple(map(min, zip(*own.least_uses(), strict=True))) for own in self.options]
        self.least_total = tuple(map(sum, zip(*self.least, strict=True)))
        self.spare = self.spare_in(model.capacities)
        self.of_subsystem: dict[int, Stage] = {}
        self.stages = self._stages(model.structure, by_level=True)
        self.effort.note(self)

    def spare_in(self, capacities: Units) -> Units:
        """What a design within ``capacities`` may use above every subsystem's least."""
        return tuple(map(sub, capacities, self.least_total))

    def after(self, stage: Stage, spread: Spread, more: Spread) -> Spread:
        """What is delivered once a stage has joined ``more`` to ``spread``."""
        both = joined(spread, more, stage.join, self.demand.ceiling, self.effort)
        return _regrouped(both, self.level_met) if stage.by_level else both

    def below(self, cutoff: fmpq) -> Chain:
        """Without the items that leave ``cutoff`` unmet on their own, where nothing later can make up for them."""
        rest = copy(self)
        rest.stages = []
        for stage in self.stages:
            self.effort.spend(len(stage.items) * (10 + stage.denominator.bit_length() / 100))
            most = cutoff * stage.denominator
            items = stage.items
            if stage.by_level:
                items = [item for item in items if self.demand.unavailability(item.spread) < most]
            least = tuple(map(min, zip(*(item.extra for item in items), strict=True))) or (0,) * len(self.spare)
            items = [item._replace(extra=tuple(map(sub, item.extra, least))) for item in items]
            rest.stages.append(stage._replace(items=items))
            rest.least_total, rest.spare = tuple(map(add, rest.least_total, least)), tuple(map(sub, rest.spare, least))
        return rest

    def unbeaten_designs(self) -> list[tuple[fmpq, Units, object]]:
        """U, uses and fits. Each design within the limits is matched or beaten, in U and all uses, by one of these."""
        whole = self._merged(self.stages, by_level=True)
        self.effort.spend(len(whole.items) * (20 + whole.denominator.bit_length() / 20))
        return [
            (self.demand.unavailability(spread) / whole.denominator, tuple(map(add, extra, self.least_total)), fits)
            for spread, extra, fits in whole.items
        ]

    def _stages(self, block: Block, by_level: bool) -> list[Stage]:
        if isinstance(block, int):
            self.of_subsystem[block] = self._subsystem(block, by_level)
            return [self.of_subsystem[block]]
        join = join_of(block)
        by_level = by_level and join is min
        first, *others = sorted(_members(block), key=lambda inner: min(self.rank[i] for i in subsystems_in(inner)))
        merged = (self._merged(self._stages(inner, by_level), by_level) for inner in others)
        return self._stages(first, by_level) + [stage._replace(join=join) for stage in merged]

    def _merged(self, stages: list[Stage], by_level: bool) -> Stage:
        """Stages as one. They are combined one at a time, and what is beaten is dropped after each."""
        whole, *others = stages
        for place, stage in enumerate(others, 1):
            caps.require_within(len(whole.items) * len(stage.items), caps.CERTIFICATE_STATES, "choices in one module")
            is_last = place == len(others)
            items = self._pairs(whole, stage._replace(by_level=stage.by_level or (by_level and is_last)))
            whole = Stage(add, by_level, whole.denominator * stage.denominator, self._unbeaten(items))
        return whole

    def _pairs(self, whole: Stage, stage: Stage) -> Iterator[StageItem]:
        for one in whole.items:
            self.effort.spend(len(stage.items) * (2 + whole.denominator.bit_length() / 200))
            for other in stage.items:
                if all(map(le, extra := tuple(map(add, one.extra, other.extra)), self.spare)):
                    yield StageItem(self.after(stage, one.spread, other.spread), extra, one.fits + other.fits)

    def _subsystem(self, i: int, by_level: bool) -> Stage:
        options, least = self.options[i], self.least[i]
        most = self.listed[i] if options.subsystem.carries_flow else None
        room = tuple(map(add, (self.spare[0] if most is None else min(most, self.spare[0]), *self.spare[1:]), least))
        if options.subsystem.carries_flow:
            lister = options.with_capacities(self.demand)
            denominator = lister.denominator
            listed = ((spread, use, Fit(counts, 0)) for counts, use, spread in lister.within(room))
        else:  # it passes any flow while it is up
            fixed = options.within(room)
            require(all(0 <= option.down <= 1 for option in fixed), "a chance is not shown to be from 0 to 1")
            self.effort.spend(sum(option.down.height_bits() for option in fixed) ** 2 / 20_000)
            denominator = math.lcm(*(int(option.down.q) for option in fixed))
            chances = ((int(option.down * denominator), option) for option in fixed)
            listed = (
                ({0: down, self.demand.ceiling: denominator - down}, use, Fit(counts, spares))
                for down, (_, use, counts, spares) in chances
            )
        items = (
            StageItem(
                _regrouped(spread, self.level_met) if by_level else spread, tuple(map(sub, use, least)), ((i, fit),)
            )
            for spread, use, fit in listed
        )
        stand_ins = []
        if most is not None:
            stand_ins.append(StageItem({self.demand.ceiling: denominator}, (most + 1, *(0 for _ in least[1:])), ()))
        return Stage(add, by_level, denominator, self._unbeaten(itertools.chain(items, stand_ins)))

    def _unbeaten(self, offered: Iterable[StageItem]) -> list[StageItem]:
        """One item beats another if it uses no more, and is no more likely to deliver less than any amount."""
        items = []
        for item in offered:
            items.append(item)
            self.effort.spend(5 + len(item.spread))
            caps.require_within(len(items), caps.CERTIFICATE_STATES, "choices for one block")
        amounts = sorted({0}.union(*(item.spread for item in items)) - {self.demand.ceiling})
        caps.require_within(len(items) * len(amounts), 10 * caps.CERTIFICATE_STATES, "chances for one block")
        self.effort.spend(len(items) * len(amounts) / 4)
        entries = []
        for item in items:
            *at_most, short = itertools.accumulate(item.spread.get(amount, 0) for amount in amounts)
            entries.append((short, (*item.extra, *at_most), item))
        return [item for _, _, item in undominated(entries, self.effort)]


def _members(block: Vote) -> Iterator[Block]:
    """A series within a series is spliced in, and so is a parallel within a parallel."""
    for inner in block.blocks:
        if isinstance(inner, Vote) and join_of(inner) is join_of(block):
            yield from _members(inner)
        else:
            yield inner


def _regrouped(spread: Spread, group_of: Callable[[int], int]) -> Spread:
    grouped: Spread = {}
    for amount, chance in spread.items():
        group = group_of(amount)
        grouped[group] = grouped.get(group, 0) + chance
    return grouped
