"""Compiled: the best cut at a node, by Newton steps on a smoothed bound.

A *point* holds the cut's reference, a log q for each block, and then its prices. The bound takes each block's least
score. Smoothing replaces that by a soft minimum at a temperature, whose weights are the relaxed choice of items.
"""

from __future__ import annotations

import math

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.branch_and_bound.columns import (
    BLOCK,
    FIRST_LOG,
    FIRST_OTHER,
    FIRST_RATE_USE,
    LAST_LOG,
    LAST_OTHER,
    USE,
)
from arap_verify.solvers.branch_and_bound.reduction import shares
from arap_verify.solvers.jit import compiled, inner

JOINT_BLOCKS = 150  # with more blocks than this, Newton's method moves only the prices
LEAST_LOG, MOST_LOG = -690.0, -1e-9  # of a reference, so that neither q nor 1 − q underflows
# Rows of ``state``, with one entry for each block.
_DOWN, ALPHA, BETA, _SLOPE, _PEAK, _UP_AT_PEAK, _LEAST, _MORE_ALPHA, _MORE_BETA = range(9)


@compiled
def vertices(table: Floats, rows: Ints, size: int, capacities: Floats, rate: int) -> tuple[Floats, Ints, Ints]:
    """The ends (v, the other coordinate, and uses as shares of the limits), their items, and the blocks' starts."""
    starts, width, count = np.empty(size + 1, np.int64), len(capacities), 0
    ends, owner = np.empty((2 * len(rows), 2 + width)), np.empty(2 * len(rows), np.int64)
    starts[0] = 0
    for k in range(len(rows)):
        row = rows[k]
        for side in range(2 if table[row, FIRST_LOG] < table[row, LAST_LOG] else 1):
            ends[count, 0] = table[row, LAST_LOG if side else FIRST_LOG]
            ends[count, 1] = table[row, LAST_OTHER if side else FIRST_OTHER]
            for r in range(width):
                use = table[row, FIRST_RATE_USE if r == rate and not side else USE + r]
                ends[count, 2 + r] = min(use / max(capacities[r], 1.0), 1e30)
            owner[count] = k
            count += 1
        starts[int(table[row, BLOCK]) + 1] = count
    return ends[:count], owner[:count], starts


@inner
def evaluate(
    ends: Floats, starts: Ints, questions: Ints, series: bool, room: Floats, point: Floats, temperature: float,
    state: Floats, scratch: Floats, reduced: Floats, weights: Floats,
) -> tuple[float, float]:  # fmt: skip
    """The cut's bound, less what rounding may add; and the smoothed bound. Fills in reduced costs and weights."""
    size, width = len(starts) - 1, len(room)
    bound, magnitude = 0.0, 0.0
    if series:
        for block in range(size):
            state[ALPHA, block], state[BETA, block], state[_PEAK, block] = 0.0, 1.0, 1.0
    else:
        for block in range(size):
            state[_DOWN, block] = math.exp(point[block])
        unavailability = shares(questions, state[_DOWN], scratch, state[ALPHA], state[BETA], state[_SLOPE])
        if unavailability < 1e-290:
            return -np.inf, -np.inf
        bound, magnitude = math.log(unavailability), size
        for block in range(size):
            alpha, beta = state[ALPHA, block], state[BETA, block]
            touch = alpha * point[block] + beta * math.log(-math.expm1(point[block]))
            bound, magnitude = bound - touch, magnitude - touch
            share = beta / (alpha + beta) if beta > 0 else 0.0
            state[_PEAK, block] = math.log1p(-min(share, 1 - 1e-16))
            state[_UP_AT_PEAK, block] = math.log(max(share, 1e-300))
    for r in range(width):
        bound, magnitude = bound - point[size + r] * room[r], magnitude + 2 * point[size + r]
    softening = 0.0
    for block in range(size):
        alpha, beta, peak, least = state[ALPHA, block], state[BETA, block], state[_PEAK, block], np.inf
        held = alpha * peak + beta * state[_UP_AT_PEAK, block]
        for k in range(starts[block], starts[block + 1]):
            score = held if ends[k, 0] > peak else alpha * ends[k, 0] + beta * ends[k, 1]
            for r in range(width):
                score += point[size + r] * ends[k, 2 + r]
            reduced[k], least = score, min(least, score)
        total = 0.0
        for k in range(starts[block], starts[block + 1]):
            reduced[k] -= least
            weights[k] = math.exp(-reduced[k] / temperature) if reduced[k] < 25 * temperature else 0.0  # e⁻²⁵ ≈ 1e-11
            total += weights[k]
        for k in range(starts[block], starts[block + 1]):
            weights[k] /= total
        bound, magnitude, softening = bound + least, magnitude + abs(least), softening + math.log(total)
    return bound - 1e-14 * magnitude, bound - temperature * softening


@inner
def _moments(
    ends: Floats, starts: Ints, weights: Floats, state: Floats, end: Floats, means: Floats, spreads: Floats
) -> None:
    """Each block's mean and covariance of its ends, under the weights. An end past the peak counts as at it."""
    count = ends.shape[1]
    for block in range(len(starts) - 1):
        for a in range(count):
            means[block, a] = 0.0
            for b in range(count):
                spreads[block, a, b] = 0.0
        for second in range(2):
            for k in range(starts[block], starts[block + 1]):
                if weights[k] > 0:
                    for a in range(count):
                        end[a] = ends[k, a]
                    if end[0] > state[_PEAK, block]:
                        end[0], end[1] = state[_PEAK, block], state[_UP_AT_PEAK, block]
                    for a in range(count):
                        if not second:
                            means[block, a] += weights[k] * end[a]
                            continue
                        for b in range(count):
                            spreads[block, a, b] += weights[k] * (end[a] - means[block, a]) * (end[b] - means[block, b])


@inner
def _sensitivities(questions: Ints, state: Floats, scratch: Floats, rates: Floats) -> None:
    """rates[0, i, j] is ∂αᵢ/∂vⱼ, and rates[1] is the same of β."""
    for j in range(state.shape[1]):
        down = state[_DOWN, j]
        step = 1e-5 * (1 - down)
        state[_DOWN, j] = down * math.exp(step)
        shares(questions, state[_DOWN], scratch, state[_MORE_ALPHA], state[_MORE_BETA], state[_SLOPE])
        state[_DOWN, j] = down
        for i in range(state.shape[1]):
            rates[0, i, j] = (state[_MORE_ALPHA, i] - state[ALPHA, i]) / step
            rates[1, i, j] = (state[_MORE_BETA, i] - state[BETA, i]) / step


@inner
def _newton_system(
    point: Floats, room: Floats, temperature: float, state: Floats, rates: Floats, means: Floats, spreads: Floats,
    gradient: Floats, matrix: Floats,
) -> None:  # fmt: skip
    """The smoothed bound's gradient, and the lower triangle of minus its Gauss-Newton Hessian."""
    size, width, moved = len(means), len(room), rates.shape[1]
    for i in range(len(gradient)):
        gradient[i] = 0.0
        for j in range(i + 1):
            matrix[i, j] = 0.0
    for i in range(size):
        for r in range(width):
            gradient[moved + r] += means[i, 2 + r] - room[r] / size
            for s in range(r + 1):
                matrix[moved + r, moved + s] += spreads[i, 2 + r, 2 + s] / temperature
    for i in range(moved):
        odds = state[_DOWN, i] / (1 - state[_DOWN, i])
        miss, other_miss = means[i, 0] - point[i], means[i, 1] - math.log1p(-state[_DOWN, i])
        # Where the bound doesn't depend on a reference, a slight pull keeps it at the relaxed point.
        pull = 1e-4 * state[ALPHA, i] + 1e-14
        gradient[i] += pull * miss
        matrix[i, i] += pull
        for j in range(moved):
            of_alpha, of_beta = rates[0, i, j], rates[1, i, j]
            gradient[j] += of_alpha * miss + of_beta * other_miss
            if j <= i:
                matrix[i, j] += of_alpha - odds * of_beta
            if spreads[i, 0, 0] > 0:
                first = (spreads[i, 0, 0] * of_alpha + spreads[i, 0, 1] * of_beta) / temperature
                second = (spreads[i, 0, 1] * of_alpha + spreads[i, 1, 1] * of_beta) / temperature
                for k in range(j + 1):
                    matrix[j, k] += first * rates[0, i, k] + second * rates[1, i, k]
                for r in range(width):
                    with_use = spreads[i, 0, 2 + r] * of_alpha + spreads[i, 1, 2 + r] * of_beta
                    matrix[moved + r, j] += with_use / temperature


@inner
def _solve(matrix: Floats, damping: Floats, gradient: Floats, factor: Floats, step: Floats) -> None:
    """Cholesky's method on matrix + diag(damping). Rounding can spoil a pivot, which is then kept positive."""
    count = len(gradient)
    for i in range(count):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            if j < i:
                factor[i, j] = total / factor[j, j]
            else:
                factor[i, i] = math.sqrt(max(total + damping[i], damping[i] + 1e-10 * abs(matrix[i, i]), 1e-300))
        total = gradient[i]
        for k in range(i):
            total -= factor[i, k] * step[k]
        step[i] = total / factor[i, i]
    for i in range(count - 1, -1, -1):
        for k in range(i + 1, count):
            step[i] -= factor[k, i] * step[k]
        step[i] /= factor[i, i]


@inner
def _damped_step(
    point: Floats, size: int, price_scale: float, trust: float, matrix: Floats, gradient: Floats, damping: Floats,
    factor: Floats, step: Floats,
) -> float:  # fmt: skip
    """Fills in a step that stays where the model can be trusted, and keeps prices at 0 or more. Returns its gain."""
    moved = len(step) - (len(point) - size)
    for j in range(len(step)):
        longest = 2.0 if j < moved else 2 * point[size + j - moved] + price_scale
        damping[j] = abs(gradient[j]) / (trust * longest) + 1e-300
    blocked = True
    while blocked:
        _solve(matrix, damping, gradient, factor, step)
        blocked = False
        for j in range(moved, len(step)):
            if point[size + j - moved] <= 0 and step[j] < 0 and damping[j] < 1e300:  # a limit that doesn't bind
                damping[j], blocked = 1e300, True
    gain = 0.0
    for j in range(len(step)):
        if damping[j] == 1e300:
            step[j] = 0.0
        gain += gradient[j] * step[j]
    return gain


@compiled
def ascend(
    ends: Floats, starts: Ints, questions: Ints, series: bool, room: Floats, point: Floats, temperature: float,
    bar: float, most_steps: int,
) -> float:  # fmt: skip
    """Move ``point`` until its bound reaches ``bar``, or is near the best. Returns the last temperature."""
    size, width = len(starts) - 1, len(room)
    moved = 0 if series or size > JOINT_BLOCKS else size
    count = moved + width
    state, scratch, rates = np.empty((9, size)), np.empty((2, len(questions) + 2)), np.empty((2, moved, moved))
    reduced, weights, end, trial = np.empty(len(ends)), np.empty(len(ends)), np.empty(2 + width), np.empty(len(point))
    means, spreads = np.empty((size, 2 + width)), np.empty((size, 2 + width, 2 + width))
    matrix, factor = np.empty((count, count)), np.empty((count, count))
    gradient, damping, step = np.empty(count), np.empty(count), np.empty(count)
    trust = 1.0  # scales the longest step. It falls after one that fails, and rises after one that succeeds at once
    drift = 1.0  # of the reference, since the sensitivities were worked out
    steps, cooled, bound, smooth = 0, True, 0.0, 0.0
    while steps < most_steps:
        if cooled:
            bound, smooth = evaluate(
                ends, starts, questions, series, room, point, temperature, state, scratch, reduced, weights
            )
        if bound >= bar or smooth == -np.inf:
            break
        steps += 1
        _moments(ends, starts, weights, state, end, means, spreads)
        if moved and drift > 0.1:
            _sensitivities(questions, state, scratch, rates)
            drift = 0.0
        _newton_system(point, room, temperature, state, rates, means, spreads, gradient, matrix)
        # The relaxed point is worth about bound + smoothing_cost + off_reference.
        scale = max(abs(bound), temperature) if series else 1.0
        smoothing_cost, off_reference, price_scale = 0.0, 0.0, scale / 2
        for k in range(len(ends)):
            smoothing_cost += weights[k] * reduced[k]
        for block in range(0 if series else size):
            miss, alpha = min(means[block, 0] - point[block], 50.0), state[ALPHA, block]
            off_reference += alpha * (1.001 - alpha) * (math.expm1(miss) - miss)
        for r in range(width):
            price_scale += point[size + r] / 2
        cooled = True
        for attempt in range(12):
            gain = _damped_step(point, size, price_scale, trust, matrix, gradient, damping, factor, step)
            if attempt == 0 and gain < 0.3 * temperature * trust and off_reference < 2 * temperature + smoothing_cost:
                break  # little is left to gain at this temperature
            longest = 1e-300
            for j in range(moved):
                longest = max(longest, abs(step[j]))
            length = min(1.0, 2 * trust / longest) * 0.5 ** max(attempt - 1.0, 0.0)
            for block in range(size):
                move = step[block] if moved else (means[block, 0] - point[block]) * trust / 2
                trial[block] = min(max(point[block] + length * move, LEAST_LOG), MOST_LOG)
            for r in range(width):
                trial[size + r] = max(point[size + r] + length * step[moved + r], 0.0)
            higher, smoother = evaluate(
                ends, starts, questions, series, room, trial, temperature, state, scratch, reduced, weights
            )
            if smoother > smooth or higher >= bar:
                for j in range(len(point)):
                    point[j] = trial[j]
                cooled = smoother - smooth < 0.01 * temperature * trust and length * longest < 0.3 and higher < bar
                bound, smooth = higher, smoother
                trust, drift = min(1.0, trust * (3 if attempt == 0 else 1)), drift + length * longest
                break
            trust = max(trust / 4, 1e-12)
        if cooled:
            if smoothing_cost < min(0.2 * (bar - bound - smoothing_cost), 0.02 * scale) or temperature < 1e-14 * scale:
                break  # cooling further would still leave the bound well short of the bar
            temperature, trust = temperature / 4, min(1.0, 16 * trust)
    return temperature


@compiled
def cut_at(
    ends: Floats, owner: Ints, starts: Ints, questions: Ints, series: bool, room: Floats, point: Floats,
    temperature: float, items: int,
) -> tuple[float, Floats, Floats]:  # fmt: skip
    """The bound; for each item its reduced cost, weight and weighted v; and the state, with α and β."""
    size = len(starts) - 1
    state, scratch = np.empty((9, size)), np.empty((2, len(questions) + 2))
    reduced, weights, found = np.empty(len(ends)), np.empty(len(ends)), np.empty((3, items))
    bound, _ = evaluate(ends, starts, questions, series, room, point, temperature, state, scratch, reduced, weights)
    for k in range(len(ends)):
        item = owner[k]
        if not k or owner[k - 1] != item:
            found[0, item], found[1, item], found[2, item] = np.inf, 0.0, 0.0
        # Where the reference underflows there is no cut, and every item is as good as any other.
        weight = weights[k] if bound > -np.inf else 1 / len(ends)
        found[0, item] = min(found[0, item], reduced[k] if bound > -np.inf else 0.0)
        found[1, item] += weight
        found[2, item] += weight * ends[k, 0]
    return bound, found, state


def warm_up() -> None:
    table, rows, questions = np.zeros((1, USE + 1)), np.zeros(1, np.int64), np.array([[0, 2, 0, 1]], np.int64)
    ends, starts, room, point = np.zeros((1, 3)), np.arange(2, dtype=np.int64), np.ones(1), np.zeros(2)
    vertices(table, rows, 1, room, 0)
    ascend(ends, starts, questions, True, room, point, 1.0, 1.0, 1)
    cut_at(ends, rows, starts, questions, True, room, point, 1.0, 1)
