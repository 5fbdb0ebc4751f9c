"""What families of instances have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence


class NamedFamily(ABC):
    """Its instances are named after its label."""

    @property
    @abstractmethod
    def label(self) -> str: ...

    def name_of(self, seed: int, index: int) -> str:
        return f"{self.label}-s{seed}-{index:03}"


class GeneralFamily(NamedFamily):
    """A family of format 2. Once it is made, ``resources`` maps each resource to its tightness."""

    subsystems: int
    resources: Sequence[str] | Mapping[str, float]

    @property
    def size(self) -> int:
        return self.subsystems

    @property
    def tightness(self) -> dict[str, float]:
        assert isinstance(self.resources, Mapping)
        return dict(self.resources)
