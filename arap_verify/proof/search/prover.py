"""Run the steps of a proof, and require that every branch of its tree closes (Lemma 13)."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpq

from arap_verify.errors import InputError, shown
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected, items, record, require
from arap_verify.proof.search.branches import branches_step
from arap_verify.proof.search.monotone import monotone_step
from arap_verify.proof.search.priced_nesting import nest_step
from arap_verify.proof.search.refinements import Refinements
from arap_verify.proof.search.replay import Replay, cut_step, split_step
from arap_verify.proof.search.space import Space, merger_of
from arap_verify.proof.search.stages import stages_step
from arap_verify.proof.search.symmetry import ordered_step
from arap_verify.proof.search.walk import walk_step
from arap_verify.proof.units import Units


class StepKind(NamedTuple):
    """How many entries follow a step's name, the first version that has it, and what it does to an open node."""

    arguments: int
    since: int
    act: Callable[..., None] | None = None


STEPS = {
    "end": StepKind(0, 2),
    "refine": StepKind(1, 2),
    "monotone": StepKind(0, 2, monotone_step),
    "cut": StepKind(2, 2, cut_step),
    "split": StepKind(3, 2, split_step),
    "stages": StepKind(3, 2, stages_step),
    "branches": StepKind(4, 3, branches_step),
    "nest": StepKind(3, 3, nest_step),
    "ordered": StepKind(1, 3, ordered_step),
    "walk": StepKind(4, 3, walk_step),
}
SWITCHES = ("fine", "edges")  # keys of the space, from version 3


def is_switched_on(space: object, switch: str) -> bool:
    return isinstance(space, dict) and space.get(switch) is True


class Prover:
    """Checks any number of proofs about one model, building its space and proving each piece once."""

    def __init__(self, model: Model, value: object, version: int = 3) -> None:
        """``value`` is the certificate's "space", and ``version`` says which kinds of step it may have."""
        data = record(value, "space", ("order", "merges", "refinements"), SWITCHES if version >= 3 else ())
        self.space, self.leaves = Space(merger_of(model, data)), 0
        self.kinds = {name: kind for name, kind in STEPS.items() if kind.since <= version}
        listed = items(data["refinements"], "refinements")
        self.refinements = Refinements(self.space, listed, is_switched_on(data, "edges")) if listed else None

    @property
    def pieces(self) -> int:
        return self.refinements.pieces if self.refinements else 0

    def prove(self, steps: object, capacities: Units, bound: fmpq | None) -> None:
        """Show that no design within ``capacities``, in units, has U below ``bound``; for None, that there is none."""
        self.space.model.require_covers(capacities)
        require(bound is None or 0 <= bound < 1, "the bound is not from 0 to below 1")
        listed = items(steps, "tree", 1)
        if bound != 0:
            self.leaves += self._run(Replay(self.space, capacities, bound), listed)

    def _run(self, replay: Replay, steps: list[Any]) -> int:
        """The number of leaves. Steps at a node that is already closed are passed over."""
        for replay.position, step in enumerate(steps):
            name, arguments = self._read_step(step, replay.place)
            replay.node.drop_unaffordable()
            if name == "end":
                require(replay.node.closed, f"the leaf at {replay.place} is not shown to be closed")
                replay.leaves += 1
                if not replay.waiting:
                    require(replay.position == len(steps) - 1, f"the tree is complete at {replay.place}, yet goes on")
                    return replay.leaves
                replay.node = replay.waiting.pop()
            elif replay.node.closed:
                if name == "split":
                    replay.waiting.append(replay.node)
            elif act := self.kinds[name].act:
                act(replay, *arguments)
            elif self.refinements:
                self.refinements.refine_step(replay, *arguments)
            else:
                raise InputError(f"{replay.place} refines, and the space has no refinements")
        raise Rejected("the tree ends while a branch is still open, so it does not cover every design")

    def _read_step(self, step: object, place: str) -> tuple[str, list[Any]]:
        name = items(step, place, 1)[0]
        if not isinstance(name, str) or name not in self.kinds:
            raise InputError(f"{place} is of the unknown kind {shown(name)}")
        length = 1 + self.kinds[name].arguments
        return name, items(step, place, length, length)[1:]
