"""What a redundancy scheme is told, and what it must answer."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from arap_verify.problem.component_type import ComponentType, Life
from arap_verify.problem.maths import Maths, Value


class Rules(NamedTuple):
    """The settings of one subsystem, with every default filled in. ``crews`` is None where all can be under repair."""

    needed: int
    mixing: bool
    redundancy: tuple[str, ...]
    switch: float
    switch_fails: str | None
    crews: int | None
    mission_time: float
    dormancy: float = 0.0
    common_cause: float = 0.0
    demand: float | None = None

    @property
    def allows_spares(self) -> bool:
        return self.redundancy != ("active",)


class Scheme(Protocol):
    """One way in which a subsystem's components stand in for each other."""

    name: str

    def applies(self, rules: Rules, repairable: bool, count: int, spares: int) -> bool:
        """Whether this scheme describes ``count`` components, of which ``spares`` wait."""

    def refusal(self, rules: Rules, part: ComponentType) -> str | None:
        """If the rules ask for this scheme in a way that it can't model: why, and the fix."""

    def down(self, rules: Rules, fitted: Sequence[tuple[Value, Life]], spares: int, maths: Maths) -> Value:
        """The chance that the subsystem is down. ``fitted`` has the number and the life of each type."""
