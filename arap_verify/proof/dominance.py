"""The entries of a list that no other entry matches or beats in every respect."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import itemgetter, or_
from typing import Any, TypeVar

from flint import fmpq

from arap_verify.proof.effort import Effort

Entry = TypeVar("Entry", bound=Sequence[Any])
_BLOCK = 1024  # entries that are compared at once, as the bits of one number; any size gives the same result


def undominated(entries: Iterable[Entry], effort: Effort | None = None) -> list[Entry]:
    """Of entries (badness, uses, …), those that no other matches or beats in badness and every use, least bad first.

    Of equal entries the first is kept. So each entry that is dropped is matched or beaten by one that is returned.
    """
    effort = effort or Effort()
    entries = list(entries)
    effort.spend(len(entries).bit_length() * _comparing(entries))
    # After this sort an entry can be beaten only by an earlier one, and then exactly if that one uses no more.
    ordered = sorted(entries, key=itemgetter(0, 1))
    effort.spend(2 * len(ordered))
    if not ordered:
        return []
    width = len(ordered[0][1])
    return _by_staircase(ordered) if width <= 2 else _by_blocks(ordered, effort)


def _comparing(entries: list[Entry]) -> float:
    """The work of comparing each badness once, where they are long rationals."""
    heights = (entry[0].height_bits() for entry in entries) if entries and isinstance(entries[0][0], fmpq) else ()
    return sum(math.pow(height / 2000, 1.5) for height in heights if height > 1000)


def _by_staircase(ordered: list[Entry]) -> list[Entry]:
    """The least uses so far form a staircase: ``firsts`` rises, and ``lasts`` falls."""
    kept = []
    firsts: list[Any] = []
    lasts: list[Any] = []
    for entry in ordered:
        first, last = entry[1][0], entry[1][-1]
        step = bisect_right(firsts, first)
        if step and lasts[step - 1] <= last:
            continue
        kept.append(entry)
        start = end = bisect_left(firsts, first, 0, step)
        while end < len(lasts) and lasts[end] >= last:
            end += 1
        firsts[start:end], lasts[start:end] = [first], [last]
    return kept


def _by_blocks(pending: list[Entry], effort: Effort) -> list[Entry]:
    """Settle the first block of entries, drop all that it beats, and repeat."""
    kept = []
    while pending:
        effort.spend(len(pending) * len(pending[0][1]) / 2)
        block, rest = pending[:_BLOCK], pending[_BLOCK:]
        index = _Index([entry[1] for entry in block])
        kept += [entry for i, entry in enumerate(block) if not index.within(entry[1], (1 << i) - 1)]
        pending = [entry for entry in rest if not index.within(entry[1], -1)]
    return kept


class _Index:
    """For each resource, the uses in rising order, and for each start of that order its entries as a bit mask."""

    def __init__(self, uses: list[Sequence[Any]]) -> None:
        self.columns = []
        for column in zip(*uses, strict=True):
            order = sorted(range(len(column)), key=column.__getitem__)
            masks = list(accumulate((1 << i for i in order), or_, initial=0))
            self.columns.append(([column[i] for i in order], masks))

    def within(self, use: Sequence[Any], among: int) -> int:
        """Those of the entries in the mask ``among`` that use no more than ``use`` of anything."""
        for amount, (amounts, masks) in zip(use, self.columns, strict=True):
            among &= masks[bisect_right(amounts, amount)]
            if not among:
                break
        return among
