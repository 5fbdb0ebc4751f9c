"""Where to draw the nodes of a network, so that distances on the page follow those along its links."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import shortest_path

from arap_verify.problem.arrays import Floats

_LEFT_OUT = 2.2  # the length of a link that is not fitted, where that of one which is fitted is 1
_STARTS, _ROUNDS = 24, 150  # a choice: more starts find fewer crossings, and the time grows with their product
_CLEAR = 0.35  # a node nearer than this to a link that it is not on looks as if it were


def positions(nodes: int, links: Sequence[tuple[int, int]], fitted: Sequence[bool]) -> Floats:
    """A row (x, y) for each node, wider than it is tall. It is the clearest of several seeded layouts."""
    lengths = np.full((nodes, nodes), np.inf)
    for (one, other), is_fitted in zip(links, fitted, strict=True):
        lengths[one, other] = lengths[other, one] = min(lengths[one, other], 1 if is_fitted else _LEFT_OUT)
    distances = shortest_path(lengths)
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() + 1
    drawn = np.array([link for link, is_fitted in zip(links, fitted, strict=True) if is_fitted] or links)
    rng = np.random.default_rng(0)
    layouts = [_relaxed(rng.normal(size=(nodes, 2)), distances) for _ in range(_STARTS)]
    best = min(layouts, key=lambda layout: (_faults(layout[0], drawn), layout[1]))[0]
    best -= best.mean(axis=0)
    turned = best @ np.linalg.svd(best, full_matrices=False)[2].T
    return np.asarray(turned * np.where(turned[0] > 0, -1, 1))  # the first terminal is at the upper left


def _relaxed(points: Floats, distances: Floats) -> tuple[Floats, float]:
    """Stress majorisation: each node moves to the weighted mean of where the others want it. Also gives the stress."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    for _ in range(_ROUNDS):
        apart = points[:, None] - points[None]
        lengths = np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        wanted = points[None] + apart * (distances / lengths)[:, :, None]
        means = (weights[:, :, None] * wanted).sum(axis=1) / weights.sum(axis=1)[:, None]
        points = (points + means) / 2  # moving all of them the whole way at once would oscillate
    return points, float((weights * (lengths - distances) ** 2).sum())


def _faults(points: Floats, links: np.ndarray) -> int:
    """How often a link passes too near to a node, which counts thrice, or crosses another."""
    starts, spans = points[links[:, 0]], points[links[:, 1]] - points[links[:, 0]]
    offsets = points[None] - starts[:, None]
    squares = np.maximum((spans**2).sum(axis=1), 1e-18)[:, None]
    along = (offsets * spans[:, None]).sum(axis=2) / squares
    aside = (offsets[:, :, 0] * spans[:, None, 1] - offsets[:, :, 1] * spans[:, None, 0]) / np.sqrt(squares)
    grazes = (along > 1e-6) & (along < 1 - 1e-6) & (np.abs(aside) < _CLEAR)
    straddles = aside[:, links[:, 0]] * aside[:, links[:, 1]] < -1e-9
    return int(3 * grazes.sum() + (straddles & straddles.T).sum() // 2)
