"""What the march along a front asks of a method, and what it gets back."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from flint import fmpq

from arap_verify.problem.design import Design


@dataclass(eq=False)
class Stretch:
    """The proof of one or more steps in a row: an entry of the certificate's "proofs", less its number of steps.

    ``seconds`` is an estimate of the time to check it.
    """

    kind: str
    details: list[Any] = field(default_factory=list)
    seconds: float = 0.0


class Found(NamedTuple):
    """The next point's design, a bound on the U of every design below the edge that was asked about, and its proof."""

    design: Design | None
    bound: fmpq
    stretch: Stretch


class Method(Protocol):
    """Use it inside ``precision()``. It raises ``OutOfTime`` by its clock."""

    def below(self, edge: float | None, gap: float) -> Found | None:
        """Among designs that use less than ``edge``, a cheap one that none beats by more than ``gap`` in U.

        An edge of None is the limit, which may be used in full. Returns None if this method can't tell.
        """
