"""Several types in active redundancy: a mix's chance of being down, and the mixes worth keeping (Lemma M7)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import add, le

from flint import fmpq

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort, spend_on_rationals
from arap_verify.proof.schemes.active import chances_up
from arap_verify.proof.subsystem import Rules
from arap_verify.proof.units import Units

# A partial mix: the chances that at most k − 1, …, 1, 0 are up, all times one whole number; its use; its counts.
_Mix = tuple[tuple[int, ...], Units, tuple[int, ...]]
_WORTH_PRUNING = 30  # fewer partial mixes than this are quicker to carry along than to compare


def mix_down(fitted: Iterable[tuple[Number, Number, int]], needed: int) -> Number:
    """The chance that fewer than ``needed`` are up, from each type's chances of being down and up, and its count."""
    tails = (fmpq(1),) * needed
    for down, up, n in fitted:
        tails = _joined(tails, chances_up(down, up, n, needed))
    return tails[0]


def _joined(tails: Sequence[Number], chances: Sequence[Number]) -> tuple[Number, ...]:
    """At most i are up in all if j of the new ones are, and at most i − j of the old."""
    return tuple(
        sum(chance * tail for chance, tail in zip(chances, tails[start:], strict=False)) for start in range(len(tails))
    )


def best_mixes(
    downs: Sequence[fmpq], uses: Sequence[Sequence[Units]], rules: Rules, room: Units, effort: Effort
) -> list[tuple[fmpq, Units, tuple[int, ...]]]:
    """The chance of being down, use and counts of the mixes within ``room`` that no other beats, the best first.

    One component of type j is down with the chance ``downs[j]``, and n of them use ``uses[j][n]``.
    """
    low, high = rules.counts
    most = _most_components(uses, room, high)
    # A mix may stand in for one of another count only if the same additions bring both within the range of counts.
    alike_from = low if most < high else high
    # Every chance is a whole number over this denominator, and whole numbers are the quickest to compare.
    spend_on_rationals(effort, 1, sum(down.height_bits() for down in downs))
    common = math.lcm(*(int(down.q) for down in downs))
    height = most * common.bit_length()
    spend_on_rationals(effort, 1, height)
    denominator = common**most
    mixes: list[_Mix] = [((denominator,) * rules.needed, (0,) * len(room), ())]
    for j, within in enumerate(rooms_by_type(uses, room)):
        spend_on_rationals(effort, (len(mixes) + 1) * (most + 1) * (1 + rules.needed**2), height // 4)
        top, bottom = int(downs[j].p), int(downs[j].q)
        additions = [
            (n, uses[j][n], chances_up(top, bottom - top, n, rules.needed), bottom**n) for n in range(most + 1)
        ]
        classes: dict[int, list[_Mix]] = defaultdict(list)
        for tails, use, mix in mixes:
            count = sum(mix)
            for n, extra, chances, divisor in additions:
                if count + n > most:
                    break
                together = tuple(map(add, use, extra))
                if not all(map(le, together, within)):
                    continue
                joined: tuple[int, ...]
                if len(tails) == 1:
                    joined = (tails[0] * chances[0] // divisor,)
                else:
                    joined = tuple(tail // divisor for tail in _joined(tails, chances))
                classes[min(count + n, alike_from)].append((joined, together, (*mix, n)))
        last = j == len(downs) - 1
        mixes = []
        for members in classes.values():
            mixes += members if last or len(members) < _WORTH_PRUNING else _pruned(members, effort)
    whole_mixes = [(tails[0], use, mix) for tails, use, mix in mixes if sum(mix) >= low]
    return [(fmpq(tail, denominator), use, mix) for tail, use, mix in undominated(whole_mixes, effort)]


def _pruned(mixes: list[_Mix], effort: Effort) -> list[_Mix]:
    if len(mixes[0][0]) == 1:
        return undominated(mixes, effort)
    # With k > 1, every one of the chances must be as good, so the others count as uses.
    return [entry[2] for entry in undominated([(mix[0][0], mix[0][1:] + mix[1], mix) for mix in mixes], effort)]


def rooms_by_type(uses: Sequence[Sequence[Units]], room: Units) -> list[Units]:
    """What a partial mix may use once each type is in. It is more than ``room`` only where later uses are negative."""
    refunds = [tuple(-min(column) for column in zip(*table, strict=True)) for table in reversed(uses[1:])]
    return list(accumulate(refunds, lambda after, refund: tuple(map(add, after, refund)), initial=room))[::-1]


def _most_components(uses: Sequence[Sequence[Units]], room: Units, most: int) -> int:
    """No mix within ``room`` has more components: a resource of which each uses at least c allows room/c of them."""
    for k, space in enumerate(room):
        each = min(use[k] // n for table in uses for n, use in enumerate(table) if n)
        if each > 0:
            most = min(most, space // each)
    return max(most, 0)
