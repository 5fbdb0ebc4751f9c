"""What the search of a front gets from each of its methods: ``ByTables``, ``ByStages`` and ``BySearch``.

Each has ``below(edge, gap)``. Among designs that use less than ``edge``, it finds a cheap one that none beats by more
than ``gap`` in U, or returns None if the method can't tell. An edge of None is the limit, which may be used in full.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import fmpq

from arap_verify.problem.design import Design


@dataclass(eq=False)
class StepProof:
    """The proof of one or more steps in a row: an entry of the certificate's "proofs", less its number of steps.

    ``seconds`` is an estimate of the time to check it.
    """

    kind: str
    details: list[Any]
    seconds: float = 0.0


class NextPoint(NamedTuple):
    """The next point's design, a bound on the U of every design below the edge that was asked about, and its proof."""

    design: Design | None
    bound: fmpq
    proof: StepProof
