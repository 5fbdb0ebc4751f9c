"""Check that no design of a system with a demand beats a bound."""

from __future__ import annotations

from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.flow.outlook import Outlook
from arap_verify.proof.flow.stages import Chain
from arap_verify.proof.flow.walk import ANY_DESIGN, FlowWalk
from arap_verify.proof.model import Model
from arap_verify.proof.reading import exact, items, record, require, whole
from arap_verify.proof.units import Units

_LARGEST, MOST_PLACES = 10**100, 1024  # these only keep the numbers short


def chain_of(model: Model, space: object) -> Chain:
    data, size = record(space, "space", ("order",), ("listed", "fine")), len(model.names)
    order = [whole(i, "the order", 0, size - 1) for i in items(data["order"], "order", size, size)]
    require(len(set(order)) == size, "the order does not list each subsystem once")
    amounts = items(data.get("listed", [None] * size), "listed", size, size)
    return Chain(model, order, [None if most is None else whole(most, "listed", 0, _LARGEST) for most in amounts])


class FlowProver:
    """As ``Prover``, for a model with a demand. The chain is listed once, and so are the tables of equal steps."""

    pieces = 0

    def __init__(self, model: Model, value: object) -> None:
        """``value`` is the certificate's "space"."""
        self.model, self.chain, self.leaves = model, chain_of(model, value), 0
        self._outlook: Outlook | None = None
        self._drawn_for: object = None

    def prove(self, steps: object, capacities: Units, bound: fmpq | None) -> None:
        """Show that no design within ``capacities``, in units, has U below ``bound``; for None, that there is none."""
        self.model.require_covers(capacities)
        size = len(capacities)
        kind, listed, tick, places, written = items(items(steps, "tree", 1, 1)[0], "tree[0]", 5, 5)
        if kind != "flow":
            raise InputError('a system with a demand has one step, of the kind "flow"')
        weights = [whole(weight, "a weight", 0, _LARGEST) for weight in items(listed, "weights", size, size)]
        bar, cutoff = ANY_DESIGN if bound is None else bound, exact(written, "the cutoff")
        require(bar <= cutoff, "the bound is above the step's cutoff")
        tick, places = whole(tick, "the tick", 1, _LARGEST**2), whole(places, "places", 1, MOST_PLACES)
        if self._outlook is None or self._drawn_for != (weights, tick, places, cutoff):
            self._outlook = Outlook(self.chain.below(cutoff), weights, tick, places)
            self._drawn_for = weights, tick, places, cutoff
        self.leaves += FlowWalk(self._outlook, capacities).prove(bar)
