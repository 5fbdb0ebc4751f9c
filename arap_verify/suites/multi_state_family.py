"""Families of multi-state problems: a series of subsystems whose parts have capacities, against a demand curve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.heuristics.settings import whole
from arap_verify.problem import values
from arap_verify.problem.records import plain
from arap_verify.problem.values import normalise
from arap_verify.suites.catalogue_family import checked_resources
from arap_verify.suites.family_base import GeneralFamily

MOST_LEVELS = 10


@dataclass(frozen=True, kw_only=True)
class MultiStateFamily(GeneralFamily):
    """What the instances of a family share, where the system has a demand curve that peaks at 100.

    Args:
        subsystems: how many.
        types: in each subsystem's catalogue, from 1 to 20. Each can meet the peak with two parts to spare.
        levels: of the demand, from 1 to 10.
        structure: "series", which is the only one.
        resources: as for ``CatalogueFamily``.
        nines: about −log10 of the optimal unavailability when every tightness is 0.5.
        max_count: the most components in a subsystem, from 3 to 20.
        mixing: whether a subsystem may hold several types. It changes neither the parts nor the limits.

    Raises:
        InputError: if a value is out of range.
    """

    subsystems: int = 5
    types: int = 5
    levels: int = 4
    structure: str = "series"
    resources: Sequence[str] | Mapping[str, float] = ("cost",)
    nines: float = 2.0
    max_count: int = 6
    mixing: bool = False

    def __post_init__(self) -> None:
        normalise(self, subsystems=partial(whole, low=1, high=caps.SUBSYSTEMS), types=partial(whole, low=1, high=20))
        normalise(self, levels=partial(whole, low=1, high=MOST_LEVELS), max_count=partial(whole, low=3, high=20))
        normalise(self, nines=partial(values.between, 0.5, 12), mixing=values.truth, resources=checked_resources)
        if self.structure != "series":
            raise InputError(f"structure is {shown(self.structure)}, and the multi-state family is in series; drop it")

    @property
    def label(self) -> str:
        return f"series-multi-state{self.subsystems}"

    def to_json(self) -> dict[str, Any]:
        return {"family": "multi-state"} | {field.name: plain(getattr(self, field.name)) for field in fields(self)}
