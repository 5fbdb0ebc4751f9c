"""The Pyomo model of a system with a demand. The chance that a subsystem delivers an amount is linear in its choice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from arap_verify.errors import InputError, shown
from arap_verify.formulation.candidates import Candidate, candidates_of
from arap_verify.formulation.choice import Choice, Figures
from arap_verify.formulation.conditioned import LARGEST_LOG_SCALE
from arap_verify.formulation.diagram import system_down
from arap_verify.formulation.dominance import undominated
from arap_verify.formulation.general import LOOSER
from arap_verify.formulation.presolve import LIMIT_MARGIN
from arap_verify.problem.block_diagram import Block, Group
from arap_verify.problem.demand import Spread, short_of
from arap_verify.problem.flow import Flow, join_of, members_in_series
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.problem.structure import build_structure

_SURE_LOSS = 40.0  # stands for the loss of a level that can't be met, since exp(−40) is lost beside 1


def flow_candidates(instance: Instance, presolve: bool) -> list[list[Candidate] | None]:
    """Every option; or with ``presolve``, those that can be afforded and that no other beats at every amount."""
    assert instance.flow is not None
    lists = [candidates_of(model, list(model.options())) for model in instance.models]
    if presolve:
        least = np.array([np.min([candidate.use for candidate in own], axis=0) for own in lists])
        rooms = np.array(list(instance.limits.values())) * (1 + LIMIT_MARGIN) - least.sum(axis=0) + least
        for i, own in enumerate(lists):
            affordable = [candidate for candidate in own if (candidate.use <= rooms[i]).all()]
            lists[i] = _unbeaten(instance.flow, i, affordable) if affordable else own
    return list(lists)


def _unbeaten(flow: Flow, subsystem: int, candidates: list[Candidate]) -> list[Candidate]:
    options, _, down, use = zip(*candidates, strict=True)
    spread = flow.spread(subsystem, list(np.array([option.components for option in options]).T), np.array(down))
    chances = [np.zeros(len(down)) + spread.get(amount, 0) for amount in flow.amounts(subsystem)[:-1]]
    return [candidates[row] for row in undominated(np.column_stack([np.array(use), np.cumsum(chances, axis=0).T]))]


class FlowObjective:
    """K·U. Whatever is not linear in the choices is a variable of ``model.part_down``."""

    def __init__(self, model: pyo.ConcreteModel, flow: Flow, choices: list[list[Choice]], scale: float) -> None:
        self.model, self.flow, self.scale = model, flow, scale
        self.choices = [own[0] for own in choices]
        self.amounts = [flow.amounts(i) for i in range(len(choices))]
        self._spread = cache(self._spread_of)

    def expression(self, typical: Sequence[Spread]) -> Any:
        """``typical`` is what each subsystem delivers at the start."""
        flow, members = self.flow, members_in_series(self.flow.blocks)
        groups = {member: self._delivered(member, typical) for member in members if isinstance(member, Group)}
        at_start = [flow.delivered(typical, member) for member in members]
        series, terms = build_structure(len(members), [range(len(members))]), []
        for level, share in zip(flow.demand.levels, flow.demand.shares, strict=True):
            if level == 0:
                continue
            if not groups and self.scale <= LARGEST_LOG_SCALE:
                terms.append(share * self.scale * (1 - pyo.exp(-self._scaled_loss(level) / self.scale)))
                continue
            sizes, shorts = [float(short_of(level, spread)) for spread in at_start], []
            for member, size in zip(members, sizes, strict=True):
                unit = max(size, 1 / self.scale)
                if isinstance(member, Group):
                    short = short_of(level, groups[member]) / unit
                else:
                    short = self.choices[member].amount(partial(self._short_of, member, level), unit)
                shorts.append(self._variable(short, LOOSER / unit))
            unmet = system_down(self.model, series, shorts, most_terms=0, typical=sizes, unit=1 / self.scale)
            terms.append(share * unmet)
        return pyo.quicksum(terms)

    def _scaled_loss(self, level: int) -> Any:
        """K·Σ −log P(a subsystem meets the level), which is linear."""

        def loss(subsystem: int, figures: Figures) -> float:
            short = self._short_of(subsystem, level, figures)
            return self.scale * (-math.log1p(-short) if short < 1 else _SURE_LOSS)

        losses = (choice.amount(partial(loss, i)) for i, choice in enumerate(self.choices))
        return self._variable(pyo.quicksum(losses), LOOSER * self.scale * _SURE_LOSS * len(self.choices))

    def _delivered(self, block: Block, typical: Sequence[Spread]) -> Spread:
        if not isinstance(block, Group):
            choice = self.choices[block]
            chances = {amount: choice.amount(partial(self._chance_of, block, amount)) for amount in self.amounts[block]}
            return self._variables(chances, typical[block])
        spread, *others = (self._delivered(member, typical) for member in block.members)
        at_start = self.flow.delivered(typical, block.members[0])
        for member, other in zip(block.members[1:], others, strict=True):
            at_start = self.flow.demand.joined(at_start, self.flow.delivered(typical, member), join_of(block))
            spread = self._variables(self.flow.demand.joined(spread, other, join_of(block)), at_start)
        return spread

    def _variables(self, spread: Spread, at_start: Spread) -> Spread:
        """Each chance is measured in that of delivering no more at the start, so that no tolerance swallows it."""
        units = {amount: max(float(short_of(amount + 1, at_start)), 1 / self.scale) for amount in spread}
        return {amount: unit * self._variable(spread[amount] / unit, LOOSER / unit) for amount, unit in units.items()}

    def _variable(self, value: Any, most: float) -> Any:
        variable = self.model.part_down.add()
        variable.bounds = (0, most)
        self.model.part_definition.add(variable == value)
        return variable

    def _spread_of(self, subsystem: int, option: Option, down: float) -> Spread:
        spread = self.flow.spread(subsystem, option.components, down)
        if not spread.keys() <= set(self.amounts[subsystem]):
            name = shown(self.flow.models[subsystem].name)
            raise InputError(f"the model has no place for what {name} then delivers; give it an option that it allows")
        return spread

    def _chance_of(self, subsystem: int, amount: int, figures: Figures) -> float:
        return float(self._spread(subsystem, figures.option, figures.down).get(amount, 0))

    def _short_of(self, subsystem: int, level: int, figures: Figures) -> float:
        spread = self._spread(subsystem, figures.option, figures.down)
        return min(float(short_of(level, spread)), 1.0) if max(spread) >= level else 1.0
