"""Which heuristics differ. The tests need no optimum, and a run with no design ranks below all that have one."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from arap_verify.problem.arrays import Floats

LEVEL = 0.05
_DIGITS = 6  # of log U: runs that agree to the accuracy of a proof are tied
_LAST = 1.0  # above any log U


class Pair(NamedTuple):
    """Two heuristics, by position.

    ``p_value`` is Wilcoxon's signed-rank test over the instances' medians, and ``p_holm`` is that adjusted for the
    number of pairs. ``better`` names the one ahead where that is significant. ``wins`` and ``losses`` count instances
    where the Mann–Whitney test over runs is significant, adjusted for all pairs on all instances.
    """

    first: int
    second: int
    p_value: float
    p_holm: float
    better: int | None
    wins: int
    losses: int


class Ranking(NamedTuple):
    """``friedman_p`` needs three heuristics, two instances, and some difference."""

    mean_ranks: list[float]
    friedman_p: float | None
    pairs: list[Pair]


def rank(unavailabilities: Floats) -> Ranking:
    """The axes are instance, heuristic and run, with infinity for a run that has no design."""
    scores = np.minimum(np.log(np.maximum(unavailabilities, np.finfo(float).tiny)), _LAST)
    scores = (scores - scores.min(axis=(1, 2), keepdims=True)).round(_DIGITS)
    medians = np.median(scores, axis=2)
    instances, heuristics = medians.shape
    friedman = None
    if heuristics >= 3 and instances >= 2 and np.ptp(medians, axis=1).any():
        friedman = float(stats.friedmanchisquare(*medians.T).pvalue)
    mean_ranks = stats.rankdata(medians, axis=1).mean(axis=0).tolist()
    if not (couples := list(combinations(range(heuristics), 2))):
        return Ranking(mean_ranks, friedman, [])

    overall = np.array([_signed_ranks(medians[:, a] - medians[:, b]) for a, b in couples])
    each = np.array([[_rank_sums(runs[a], runs[b]) for runs in scores] for a, b in couples])
    # The last axis of both holds a p-value and a lead. A lead that is not significant counts as none.
    adjusted = holm(overall[:, 0])
    leads = each[..., 1] * (holm(each[..., 0]) < LEVEL)
    pairs = [
        Pair(
            a,
            b,
            p_value=float(overall[k, 0]),
            p_holm=float(adjusted[k]),
            better=(a if overall[k, 1] > 0 else b) if adjusted[k] < LEVEL else None,
            wins=int((leads[k] > 0).sum()),
            losses=int((leads[k] < 0).sum()),
        )
        for k, (a, b) in enumerate(couples)
    ]
    return Ranking(mean_ranks, friedman, pairs)


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment, which bounds the chance of any false finding. SciPy has only the weaker FDR ones."""
    flat = np.ravel(p_values).astype(float)
    order = flat.argsort()
    flat[order] = np.maximum.accumulate(flat[order] * np.arange(len(flat), 0, -1))
    return np.asarray(np.minimum(flat, 1).reshape(np.shape(p_values)))


def _signed_ranks(differences: Floats) -> tuple[float, float]:
    """The two-sided p-value, and a number that is positive if the first is ahead."""
    differences = differences[differences != 0]
    if not len(differences):
        return 1.0, 0.0
    return stats.wilcoxon(differences).pvalue, -np.sign(differences) @ stats.rankdata(np.abs(differences))


def _rank_sums(first: Floats, second: Floats) -> tuple[float, float]:
    """As ``_signed_ranks``."""
    if not np.ptp([first, second]):
        return 1.0, 0.0
    result = stats.mannwhitneyu(first, second)
    return result.pvalue, len(first) * len(second) / 2 - result.statistic
