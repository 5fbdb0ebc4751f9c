"""The options without free rates that no other beats: none is as seldom down with no more of any resource.

The checker has a filter of its own. This one shares nothing with it, so that a Pyomo solver is a second opinion.
"""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.options import Option, SubsystemModel

_MOST_MIXES = 200_000  # held at once, before they are filtered
_MOST_KEPT = 5_000  # after filtering, whose time grows as the square of this. Both are choices, and change no optimum


def undominated(figures: Floats) -> Ints:
    """The rows that no other row is at or below in every column, in their order. Of equal rows, the first."""
    left, kept = np.lexsort(figures.T[::-1]), []
    while len(left):
        kept.append(left[0])
        left = left[(figures[left] < figures[left[0]]).any(axis=1)]
    return np.sort(np.array(kept, dtype=np.int64))


def undominated_mixes(model: SubsystemModel, room: Floats) -> list[Option] | None:
    """For a subsystem that needs one component of any type: mixes within ``room``, among them all the undominated.

    Types are added one at a time. Of two part-built mixes with the same count, one that is beaten stays beaten
    whatever is added to both. None if there are too many even so.
    """
    high = model.count.high
    mixes, figures = np.zeros((1, 0), dtype=np.int64), np.zeros((1, 1 + len(room)))
    for kind in range(len(model.types)):
        if len(mixes) * (high + 1) > _MOST_MIXES or len(mixes) > _MOST_KEPT:
            return None
        own = np.array([_log_figures(model, model.single(kind, n)) for n in range(high + 1)])
        before, added = np.nonzero(mixes.sum(axis=1)[:, None] + np.arange(high + 1) <= high)
        mixes, figures = np.column_stack([mixes[before], added]), figures[before] + own[added]
        totals, fits = mixes.sum(axis=1), (figures[:, 1:] <= room).all(axis=1)
        alike = (np.flatnonzero(fits & (totals == total)) for total in range(high + 1))
        kept = np.concatenate([rows[undominated(figures[rows])] for rows in alike])
        mixes, figures = mixes[kept], figures[kept]
    if len(mixes) > _MOST_KEPT:
        return None
    return [Option(tuple(mix)) for mix in mixes.tolist() if sum(mix) >= model.count.low]


def _log_figures(model: SubsystemModel, option: Option) -> list[float]:
    """The logarithm of the chance of being down, and the uses. Each adds up over the types."""
    return [float(np.log(max(model.down(option), 1e-300))), *model.use(option)]
