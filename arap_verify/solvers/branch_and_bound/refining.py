"""Which pieces of curves to draw more closely at a node: those whose error holds its bound down."""

from __future__ import annotations

import math

import numpy as np

from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.relaxation import OpenNode, Relaxation, Relaxed

_WORTH_REFINING = 0.6  # the share of what the bound lacks, above which errors are mended before the node is split
_LEAST_WEIGHT = 0.02  # in the relaxed point, from which an item is refined whatever its reduced cost
_MANY_UNDRAWN = 500  # curves wanted at once, after which the next in line would be no better, and all are drawn


def refine(relaxation: Relaxation, node: OpenNode, relaxed: Relaxed, forced: bool = False) -> float:
    """Refine if that is worth it, or ``forced``. Returns how much of the bound the errors cost, or 0 if none was."""
    pool, resource = relaxation.pool, relaxation.pool.rate_resource
    if resource is None:
        return 0.0
    table, weights = pool.table[node.rows], relaxed.weights
    blocks, capacity = columns.blocks_of(table), max(relaxation.capacities[resource], 1.0)
    scale = max(abs(relaxed.bound), node.temperature) if pool.series else 1.0
    error, price = table[:, columns.ERROR] / capacity, node.point[pool.size + resource]
    overspent = float(weights @ (table[:, columns.FIRST_RATE_USE] / capacity + error))
    if price < scale / 20 and overspent > 1:
        # The limit may bind on real designs, though it doesn't on these lines. The bound may be low by that share.
        price = max(scale / 20, (1 - 1 / overspent) * min(relaxation.incumbent.bar - relaxed.bound, scale))
    width = table[:, columns.LAST_LOG] - table[:, columns.FIRST_LOG]
    if pool.series:
        curvature = np.maximum(table[:, columns.LAST_OTHER], 0) / -np.expm1(table[:, columns.LAST_LOG])
    else:
        peak = relaxed.alpha / (relaxed.alpha + relaxed.beta + 1e-300)  # the q at which α v + β log(1 − q) is highest
        down = np.minimum(np.exp(table[:, columns.LAST_LOG]), peak[blocks])
        curvature = relaxed.beta[blocks] * down / np.maximum(1 - down, 1e-3) ** 2
    most = scale if pool.series else scale - (relaxed.alpha[blocks] * table[:, columns.FIRST_LOG])
    # A function lies within curvature × width² / 8 of its chord.
    losses = np.minimum(price * error + np.where(error > 0, curvature * width**2 / 8, 0), most)
    lost = float(weights @ losses)
    shortfall = min(relaxation.incumbent.bar - relaxed.bound, scale * (0.5 if pool.series else 2))
    if not lost > (0 if forced else _WORTH_REFINING * shortfall):
        return 0.0
    # An item matters if its error could hide that it is not the block's best.
    of_block = np.bincount(blocks, weights * losses)[blocks]
    may_hide = relaxed.reduced < np.minimum(losses, 2 * of_block + lost / pool.size)
    wanted = (losses > lost / (3 * pool.size)) & (may_hide | (weights > _LEAST_WEIGHT))
    undrawn = table[:, columns.ERROR] >= columns.UNKNOWN_ERROR
    if (wanted & undrawn).sum() > _MANY_UNDRAWN:
        wanted = undrawn
    numbers, rows = [], [node.rows[~wanted]]
    for row in node.rows[wanted].tolist():
        pool.clock.require_time()
        number, pieces = pool.refine(row) or (None, [row])
        rows.append(np.array(pieces, dtype=np.int64))
        numbers += [] if number is None else [number]
    if numbers:
        node.rows = pool.in_order(np.concatenate(rows))
        node.branch.add(["refine", numbers], -math.inf, 10 * len(numbers) + 2 * len(node.rows))
        relaxation.drop_unaffordable(node)
    return lost if numbers else 0.0
