"""Families of catalogue and standby problems, which are instance format 2."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.heuristics.settings import chance, whole
from arap_verify.problem import values
from arap_verify.problem.formula import FUNCTIONS, VARIABLES
from arap_verify.problem.named_values import named_values
from arap_verify.problem.records import plain
from arap_verify.problem.settings import OF_SUBSYSTEM, RESERVED_KEYS
from arap_verify.problem.values import normalise, truth
from arap_verify.suites.family_base import GeneralFamily
from arap_verify.suites.networks import require_drawable

_TAKEN = (*VARIABLES, *FUNCTIONS, *RESERVED_KEYS, "alpha", "beta")


@dataclass(frozen=True, kw_only=True)
class CatalogueFamily(GeneralFamily):
    """What the instances of a family share, where each subsystem chooses its parts from a catalogue.

    Args:
        subsystems: how many.
        types: in each subsystem's catalogue, from 1 to 20.
        structure: "series", "series-parallel", "bridge" or "network".
        resources: their names; or a mapping from each name to its tightness, which is 0.5 otherwise. A tightness runs
            from 0, where the limit never binds, to 1, and changes only the limits.
        nines: about −log10 of the optimal unavailability when every tightness is 0.5.
        max_count: the most components in a subsystem, from 3 to 20.
        needed: each subsystem needs from 1 to this many components up. It is at most ``max_count`` − 2.
        mixing: whether a subsystem may hold several types. It changes neither the parts nor the limits.
        redundancy: "active", "standby", "mixed", or several for the optimiser to choose from.
        switch: the reliability of the switch to a spare. By default it causes about a third of the failures.
        switch_fails: "once" or "each-changeover".
        shape: each type's Erlang life has from 1 to this many stages.
        ranges: whether each type has a range of failure rates, paid for in the first resource.
        repair: whether the parts are repaired. Availability is then that of the steady state.
        crews: how many components of a subsystem can be under repair at once; default all.

    Raises:
        InputError: if a value is out of range, or the combination is not modelled.
    """

    subsystems: int = 10
    types: int = 4
    structure: str = "series"
    resources: Sequence[str] | Mapping[str, float] = ("cost", "weight")
    nines: float = 2.0
    max_count: int = 6
    needed: int = 1
    mixing: bool = False
    redundancy: str | Sequence[str] = "active"
    switch: float | None = None
    switch_fails: str = "once"
    shape: int = 1
    ranges: bool = False
    repair: bool = False
    crews: int | None = None

    def __post_init__(self) -> None:
        normalise(self, subsystems=partial(whole, low=0, high=caps.SUBSYSTEMS), types=partial(whole, low=1, high=20))
        normalise(self, max_count=partial(whole, low=3, high=20), shape=partial(whole, low=1, high=10))
        normalise(self, needed=partial(whole, low=1, high=self.max_count - 2), nines=partial(values.between, 0.5, 12))
        normalise(self, mixing=truth, ranges=truth, repair=truth, resources=checked_resources)
        normalise(self, redundancy=OF_SUBSYSTEM["redundancy"].check, switch_fails=OF_SUBSYSTEM["switch_fails"].check)
        if self.switch is not None:
            normalise(self, switch=partial(values.between, 0.5, 1))
        if self.crews is not None:
            normalise(self, crews=partial(whole, low=1, high=self.max_count))
        require_drawable(self.structure, self.subsystems, "subsystems")
        self._require_modelled()

    @property
    def has_spares(self) -> bool:
        return self.redundancy != ("active",)

    @property
    def label(self) -> str:
        return f"{self.structure}-{'standby' if self.has_spares else 'catalogue'}{self.subsystems}"

    def to_json(self) -> dict[str, Any]:
        return {"family": "catalogue"} | {field.name: plain(getattr(self, field.name)) for field in fields(self)}

    def _require_modelled(self) -> None:
        """An instance would refuse these too, but only where a draw happened to hold them."""
        asked = {
            "mixing": self.mixing,
            "standby spares": self.has_spares,
            "the mixed strategy": "mixed" in self.redundancy,
            "ranges": self.ranges,
            "repair": self.repair,
            "crews": self.crews is not None,
            "needed above 1": self.needed > 1,
            "shape above 1": self.shape > 1,
            "a switch below 1": self.switch is not None and self.switch < 1,
        }
        for clash in _CLASHES:
            if all(asked[feature] for feature in clash):
                raise InputError(f"{clash[0]} with {' and '.join(clash[1:])} is not modelled; drop one of them")
        if self.crews is not None and not self.repair:
            raise InputError("crews is given, but nothing is repaired; ask for repair too, or drop crews")
        if not self.has_spares and (self.switch is not None or self.switch_fails != "once"):
            raise InputError("active redundancy has no switch; ask for standby, or drop switch and switch_fails")


_CLASHES = (
    *(("mixing", other) for other in ("standby spares", "ranges", "crews")),
    *(("the mixed strategy", other) for other in ("needed above 1", "repair", "ranges")),
    *(("repair", other) for other in ("shape above 1", "a switch below 1")),
    ("shape above 1", "standby spares", "needed above 1"),
)


def checked_resources(key: str, given: object) -> Mapping[str, float]:
    if isinstance(given, list | tuple):
        names = [values.text("a resource's name", name) for name in given]
        if len(set(names)) < len(names):
            raise InputError(f"{key} is {shown(given)}; name each once")
        given = dict.fromkeys(names, 0.5)
    if not isinstance(given, Mapping) or not given:
        raise InputError(f'{key} is {shown(given)}; list one or more names, as in ["cost", "power"]')
    caps.require_within(len(given), caps.RESOURCES, key)
    for name in given:
        if name in _TAKEN:
            raise InputError(f"{shown(name)} has a meaning of its own in an instance; give the resource another name")
    return named_values(key, given, lambda name, tightness: chance(f"the tightness of {name}", tightness))
