"""Families of the paper's model, which is instance format 1."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Literal

from arap_verify import caps
from arap_verify.heuristics.settings import chance, whole
from arap_verify.problem.instance import AVAILABILITIES
from arap_verify.problem.values import between, normalise, one_of
from arap_verify.suites.family_base import NamedFamily
from arap_verify.suites.networks import require_drawable


@dataclass(frozen=True, kw_only=True)
class Family(NamedFamily):
    """What the instances of a family of the paper's model share.

    Args:
        non_repairable, repairable: how many subsystems of each kind.
        structure: "series", "series-parallel", "bridge" or "network".
        cost_tightness, weight_tightness, volume_tightness: from 0, where the limit never binds, to 1. They change
            only the limits.
        nines: about −log10 of the optimal unavailability when every tightness is 0.5.
        repair_speed: a typical μt.
        availability: "point" or "steady-state".
        max_count: the most components in a subsystem, from 3 to 20.

    Raises:
        InputError: if a value is out of range, or the structure can't have that many subsystems.
    """

    non_repairable: int = 5
    repairable: int = 5
    structure: str = "series"
    cost_tightness: float = 0.5
    weight_tightness: float = 0.5
    volume_tightness: float = 0.5
    nines: float = 3.0
    repair_speed: float = 50.0
    availability: Literal["point", "steady-state"] = "point"
    max_count: int = 6

    def __post_init__(self) -> None:
        subsystems = partial(whole, low=0, high=caps.SUBSYSTEMS)
        normalise(self, non_repairable=subsystems, repairable=subsystems, max_count=partial(whole, low=3, high=20))
        normalise(self, cost_tightness=chance, weight_tightness=chance, volume_tightness=chance)
        normalise(self, nines=partial(between, 0.5, 15), repair_speed=partial(between, 0.01, 1e6))
        one_of(AVAILABILITIES, "availability", self.availability)
        require_drawable(self.structure, self.size, "non_repairable + repairable")

    @property
    def size(self) -> int:
        return self.non_repairable + self.repairable

    @property
    def tightness(self) -> dict[str, float]:
        return {"cost": self.cost_tightness, "weight": self.weight_tightness, "volume": self.volume_tightness}

    @property
    def label(self) -> str:
        return f"{self.structure}-n{self.non_repairable}-r{self.repairable}"

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
