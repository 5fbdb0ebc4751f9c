"""The checker's model with every subsystem's option fixed, which leaves only the rates to choose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from arap_verify.designs.feasibility import general_record
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof import (
    Effort,
    Model,
    Option as ExactOption,
    Prover,
    RatedOption,
    Rejected,
    exact,
    in_units,
    parse,
    rational_below,
)


class PinnedModel(Model):
    """No file can state this problem, so a proof about it is checked but not written."""

    def __init__(self, instance: Instance, pinned: Sequence[Option], effort: Effort) -> None:
        super().__init__(instance_to_dict(instance), effort)
        self.pinned = pinned
        pairs = list(zip(super().rated_options(), pinned, strict=True))
        self._rated = [[o for o in own if (o.components, o.spares) == option] for own, option in pairs]
        ranges = [model.rate_ranges(option) for model, option in zip(instance.models, pinned, strict=True)]
        least = [[None if (ends := row[axis]) is None else ends.low for row in ranges] for axis in (0, 1)]
        any_design = Design.from_options(instance, pinned, *least)
        self._fixed: list[list[ExactOption]] = []
        for rated, part in zip(self._rated, self.read_design(general_record(instance, any_design)), strict=True):
            if rated:
                self._fixed.append([])
                continue
            down, use = rational_below(part.down(), effort), tuple(map(in_units, part.uses(), self.scales))
            self._fixed.append([ExactOption(down, use, part.components, part.spares)])

    def options(self) -> list[list[ExactOption]]:
        return self._fixed

    def rated_options(self) -> list[list[RatedOption]]:
        return self._rated


def objection_when_pinned(instance: Instance, pinned: Sequence[Option], text: str, effort: Effort) -> str:
    """Check the proof in a certificate as one about the pinned problem. Returns "" if it holds."""
    document: Any = parse(text)
    model, bound = PinnedModel(instance, pinned, effort), document["claim"].get("unavailability_bound")
    try:
        prover = Prover(model, document["space"])
        prover.prove(document["tree"], model.capacities, None if bound is None else exact(bound, "the bound"))
    except Rejected as rejection:
        return str(rejection)
    return ""
