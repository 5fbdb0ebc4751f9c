"""What the driver asks of a method of search. No bound is believed until the checker has passed it."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from arap_verify.problem.design import Design

SMALLEST = 1e-250  # no bound is proved under a design this good
FINEST_GAP = 4e-11  # doubles can't steer a search to less
NO_DESIGN = "no feasible design was found, and none was ruled out"


class Best(NamedTuple):
    """Replaced as a whole, so that Ctrl-C never finds a design beside another's value."""

    design: Design | None
    unavailability: float


class Draft(NamedTuple):
    """A proof that has not been checked yet.

    Attributes:
        bound: on U; None for the claim that no design is feasible.
        proof: in whatever form the method keeps it.
        steps: about how many of the checker's steps it takes.
        values: about how many values its certificate holds.
    """

    bound: float | None
    proof: Any
    steps: float
    values: int


class Method(Protocol):
    """One search of one instance. It is made with the driver's clock, and used inside ``precision()``.

    Making it and ``run`` may raise ``OutOfTime`` or ``KeyboardInterrupt``. After either, ``draft`` still works, and
    ``run`` can go on.
    """

    @property
    def best(self) -> Best:
        """The best strictly feasible design so far."""

    def offer(self, design: Design) -> None:
        """Take the design if it is feasible and better."""

    def run(self, until: float) -> bool:
        """Search until there is no more that it can do, which returns True, or until about that time on the clock."""

    def draft(self, least_gap: float = 0.0) -> Draft | None:
        """The proof of the bound reached, or a smaller one that leaves ``least_gap``; with 1, the quickest of all.

        None if there is neither a design nor a proof that there is none.
        """

    def check_seconds(self, draft: Draft, available: float) -> float:
        """How long the check will take. The estimate need only be good if it is near ``available``."""

    def certificate(self, draft: Draft) -> str:
        """The text that claims the draft's bound, with the best design."""

    def checked(self, draft: Draft, seconds: float, objection: str) -> bool:
        """Learn from a check. Returns whether the method has started afresh, to meet the checker's objection."""
        return False

    def cause(self, stopped: bool) -> str:
        """Why a gap is left, apart from its having been ``stopped``."""

    def close(self) -> None:
        """End any work in other processes."""
        return
