"""What the search needs to know about a system's structure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from arap_verify.problem.arrays import Floats
from arap_verify.solvers.decomposition.domain import Domain
from arap_verify.solvers.decomposition.table import Table


class Settled(NamedTuple):
    """Good log rates for fixed counts, and the table that bounds those counts best."""

    x: Floats
    y: Floats
    table: Table


class Objective(Protocol):
    """An increasing function of U that tables bound subsystem by subsystem."""

    def of(self, unavailability: float) -> float: ...

    def unavailability(self, objective: float) -> float: ...

    def first_table(self, domain: Domain) -> Table: ...

    def cut(self, domain: Domain, mix: Floats, tables: Sequence[Table], budget: float, gain: float) -> Table | None:
        """A table that may be higher at ``mix`` than all of ``tables``; None if none can be, by ``gain``."""

    def settle(self, domain: Domain, tables: Sequence[Table], budget: float, accuracy: float) -> Settled:
        """``domain`` has its counts pinned, and its cheapest rates are within the budget."""
