"""A choice of counts and rates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.errors import InputError
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.instance import Instance


@dataclass(frozen=True)
class Design:
    """n, λ and μ for each subsystem, in the instance's order; μ is None where there is no repair."""

    counts: tuple[int, ...]
    failure_rates: tuple[float, ...]
    repair_rates: tuple[float | None, ...]

    def __post_init__(self) -> None:
        if not len(self.counts) == len(self.failure_rates) == len(self.repair_rates):
            raise InputError("a design needs as many failure_rates and repair_rates as counts")
        if not all(float(n).is_integer() for n in self.counts):
            raise InputError(f"counts must be whole numbers (Eq. 14), and they are {list(self.counts)}")
        object.__setattr__(self, "counts", tuple(int(n) for n in self.counts))
        object.__setattr__(self, "failure_rates", tuple(float(rate) for rate in self.failure_rates))
        object.__setattr__(self, "repair_rates", tuple(None if r is None else float(r) for r in self.repair_rates))

    @classmethod
    def from_arrays(
        cls, instance: Instance, counts: ArrayLike, failure_rates: ArrayLike, repair_rates: ArrayLike
    ) -> Design:
        """Entries of ``repair_rates`` for non-repairable subsystems are dropped."""
        repairs = zip(np.asarray(repair_rates).tolist(), instance.arrays.repairable, strict=True)
        return cls(
            np.asarray(counts).tolist(),
            np.asarray(failure_rates).tolist(),
            tuple(rate if repairable else None for rate, repairable in repairs),
        )

    def to_arrays(self) -> tuple[Ints, Floats, Floats]:
        """Counts, failure rates and repair rates, with 0 for no repair."""
        repair_rates = [0.0 if rate is None else rate for rate in self.repair_rates]
        return np.array(self.counts, dtype=np.int64), np.array(self.failure_rates), np.array(repair_rates)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Design:
        return cls(data["counts"], data["failure_rates"], data["repair_rates"])

    def to_json(self) -> dict[str, Any]:
        return {key: list(value) for key, value in vars(self).items()}
