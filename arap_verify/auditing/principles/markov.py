"""Continuous-time Markov chains, solved with no subtraction, so that a chance of 1e-30 keeps all of its digits.

A library's matrix exponential is accurate only beside the largest entry.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from arap_verify.problem.arrays import Floats

State = TypeVar("State", bound=Hashable)
MOST_STATES = 160  # a choice, for time: each squaring of a dense matrix takes its cube
_TAYLOR_TERMS = 14  # a step holds at most 1/8 of a move, so the first term left out is 8⁻¹⁵/15!, or 2e-26


class TooManyStates(Exception):
    """The chain is too large to solve as a dense matrix."""


@dataclass(frozen=True)
class Chain(Generic[State]):
    """``moves`` gives each state that can come next, with its rate. A ``time`` of None asks for the steady state."""

    start: Mapping[State, float]
    moves: Callable[[State], Iterable[tuple[State, float]]]
    is_down: Callable[[State], bool]
    time: float | None

    def chance_down(self) -> float:
        """Raises TooManyStates."""
        states, rates = self._explored()
        if self.time is None:
            chances = _steady_state(rates)
        else:
            chances = np.array([self.start.get(state, 0.0) for state in states]) @ _transitions(rates, self.time)
        return float(chances[[self.is_down(state) for state in states]].sum())

    def relaxation_time(self) -> float:
        """How long the start takes to fade by a factor of e, at the slowest."""
        rates = self._explored()[1]
        speeds = np.sort(np.linalg.eigvals(np.diag(rates.sum(axis=1)) - rates).real)
        return float(1 / speeds[1])

    def _explored(self) -> tuple[list[State], Floats]:
        states, rates = list(self.start), np.zeros((MOST_STATES, MOST_STATES))
        numbers = {state: number for number, state in enumerate(states)}
        for number, state in enumerate(states):  # which grows as it goes
            for successor, rate in self.moves(state):
                if rate and successor not in numbers:
                    if len(states) == MOST_STATES:
                        raise TooManyStates
                    numbers[successor] = len(states)
                    states.append(successor)
                if rate:
                    rates[number, numbers[successor]] += rate
        return states, rates[: len(states), : len(states)]


def _transitions(rates: Floats, time: float) -> Floats:
    """P(time), from one short uniformised step that Chapman-Kolmogorov doubles."""
    leaving = rates.sum(axis=1)
    # Enough steps that none need hold many moves, even on the longest way through the chain.
    doublings = math.ceil(math.log2(max(8 * leaving.max() * time, 8 * len(rates))))
    step = (rates + np.diag(leaving.max() - leaving)) * (time / 2**doublings)
    matrix = np.eye(len(rates))
    for order in range(_TAYLOR_TERMS, 0, -1):
        matrix = np.eye(len(rates)) + step @ matrix / order
    for _ in range(doublings):
        matrix /= matrix.sum(axis=1, keepdims=True)
        matrix = matrix @ matrix
    return matrix


def _steady_state(rates: Floats) -> Floats:
    """By taking the states out one at a time, and sharing their traffic among the rest."""
    reduced = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        reduced[:last, last] /= reduced[last, :last].sum()
        reduced[:last, :last] += np.outer(reduced[:last, last], reduced[last, :last])
    chances = np.ones(len(rates))
    for state in range(1, len(rates)):
        chances[state] = chances[:state] @ reduced[:state, state]
        chances[: state + 1] /= chances[: state + 1].sum()
    return chances
