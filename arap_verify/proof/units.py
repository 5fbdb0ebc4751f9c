"""Uses of resources as whole numbers, which are quick to add and compare. A use is always rounded down."""

from __future__ import annotations

from collections.abc import Iterable

from flint import arb, fmpq

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.reading import require

Units = tuple[int, ...]
_LARGEST = 10**200  # far above any limit in units, so that clipping a use here changes no verdict


def left_of(capacities: Units, uses: Iterable[Units]) -> Units:
    """What is left of each capacity after all of these uses. It may be negative."""
    return tuple(capacity - sum(column) for capacity, *column in zip(capacities, *uses, strict=True))


def scale_for(limit: fmpq) -> fmpq:
    """The power of ten that brings a limit into [1e14, 1e15), where a double still holds every whole number."""
    if limit == 0:
        return fmpq(10**100)
    scale = fmpq(10) ** (14 - len(str(limit.p)) + len(str(limit.q)))
    return scale if limit * scale >= 10**14 else 10 * scale


def in_units(use: Number, scale: fmpq) -> int:
    """A whole number that is at most use × scale: its floor, unless that is huge or a ball leaves it in doubt."""
    scaled = use * scale
    if isinstance(scaled, arb):
        scaled = scaled.lower()
    if scaled > _LARGEST:
        return _LARGEST
    require(scaled > -_LARGEST, "a formula is not shown to stay near or above 0")
    return int(scaled.floor() if isinstance(scaled, fmpq) else scaled.floor().lower().unique_fmpz())
