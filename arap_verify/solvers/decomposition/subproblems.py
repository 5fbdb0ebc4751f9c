"""The best rates of many subsystems at once, when cost has a price: a projected Newton method in log λ and log μ."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats, Ints

NO_REPAIR = -700.0  # log μ of a non-repairable subsystem
_TINY = 1e-300
_CONVERGED = 1e-7  # a step in log rates. At a minimum, the value is then off by about its square


class Subproblems(NamedTuple):
    """Minimise α v − γ log(1 − e^v) + price (a e^(px) + b e^(qy)) over a box, where v = n log u, capped at ``peak``.

    ``time`` is infinite for steady-state availability. In series α = 0 and γ = 1; with paths γ = −β.
    """

    n: Floats
    time: Floats
    a: Floats
    p: Floats
    b: Floats
    q: Floats
    x_low: Floats
    x_high: Floats
    y_low: Floats
    y_high: Floats

    def costs(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return self.a * np.exp(self.p * x), self.b * np.exp(self.q * y)


class Loss(NamedTuple):
    alpha: Floats
    gamma: Floats
    peak: Floats

    def at(self, v: Floats) -> tuple[Floats, Floats, Floats]:
        """The value, the slope, and the slope of the slope's logarithm."""
        capped = np.minimum(v, self.peak)
        odds = 1 / np.expm1(-capped)
        slope = np.maximum(self.alpha + self.gamma * odds, 0) * (v <= self.peak)
        bend = self.gamma * odds / (slope + _TINY) * (1 + odds)
        return self.alpha * capped + self.gamma * np.log1p(odds), slope, _within(bend, -1e6, 1e6)


def log_down(x: Floats, y: Floats, time: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    """s = log u with its derivatives: s, s_x, s_y, s_xx, s_xy, s_yy."""
    failure, repair = np.exp(x), np.exp(y)
    total = failure + repair
    failing, mending = failure / total, repair / total
    z = np.minimum(total * time, 680.0)
    fading, grown = np.exp(-z), -np.expm1(-z)
    down = failing * grown
    s = np.where(down < 0.5, np.log(down), np.log1p(-mending - failing * fading))
    first = z * fading / grown
    second = first * z / grown
    s_y = mending * (first - 1)
    s_xx = failing * (first - mending - failing * second)
    return s, mending + failing * first, s_y, s_xx, failing * mending * (1 - second), s_y + mending**2 * (1 - second)


def minimise(problems: Subproblems, loss: Loss, price: float, starts: Floats) -> Floats:
    """Rows: the least value, and its cost, x and y. Problem j is tried from a grid of ``starts[j]`` points a side."""
    across = np.where(problems.x_high > problems.x_low, starts, 1).astype(np.int64)
    along = np.where(problems.y_high > problems.y_low, starts, 1).astype(np.int64)
    tries = across * along
    first = np.cumsum(tries) - tries
    owner = np.repeat(np.arange(len(tries)), tries)
    row, column = np.divmod(np.arange(len(owner)) - first[owner], across[owner])
    data = np.array([*problems, *loss])[:, owner]
    box = Subproblems(*data[:10])
    x = _spread(box.x_low, box.x_high, column, across[owner])
    y = _spread(box.y_low, box.y_high, row, along[owner])
    with np.errstate(all="ignore"):
        found = _descend(data, price, x, y)
    return found if len(owner) == len(tries) else found[:, np.lexsort((found[0], owner))[first]]


def _within(values: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """As ``np.clip``, whose overhead is most of the time on small arrays."""
    return np.minimum(np.maximum(values, low), high)


def _spread(low: Floats, high: Floats, step: Ints, steps: Ints) -> Floats:
    return np.minimum(low + (high - low) * np.where(steps > 1, step / np.maximum(steps - 1, 1), 0.5), high)


def _descend(data: Floats, price: float, x: Floats, y: Floats) -> Floats:
    """A step that goes uphill is taken again, shorter and along the axes, which always leads down in the end."""
    found = np.empty((4, len(x)))
    live, damping = np.arange(len(x)), np.ones(len(x))
    state = _examine(data, price, x, y)
    for _ in range(80):
        x, y = _step(Subproblems(*data[:10]), state, damping)
        distance = np.abs(x - state[2]) + np.abs(y - state[3])
        moving = distance > _CONVERGED * np.minimum(damping, 1e3 * damping**2)  # a damped step is short anyway
        moving &= damping > 1e-8
        if (remaining := np.count_nonzero(moving)) == 0:
            break
        if remaining < len(live) - 200:  # enough have converged to be worth copying the rest
            found[:, live] = state[:4]
            live, damping, x, y = live[moving], damping[moving], x[moving], y[moving]
            data, state = data[:, moving], state[:, moving]
        trial = _examine(data, price, x, y)
        better = trial[0] <= state[0] + 4e-16 * np.abs(state[0])
        state = np.where(better, trial, state)
        damping = np.where(better, np.minimum(damping * 8, 1), damping / 4)
    found[:, live] = state[:4]
    return found


def _examine(data: Floats, price: float, x: Floats, y: Floats) -> Floats:
    """Rows: value, cost, x, y, then the two balances of gain against cost and their four derivatives.

    Each balance is a difference of logarithms with the sign of the gradient. It is nearly linear where the gradient
    is exponential, so Newton's method needs few steps from anywhere.
    """
    box = Subproblems(*data[:10])
    s, s_x, s_y, s_xx, s_xy, s_yy = log_down(x, y, box.time)
    loss, slope, bend = Loss(*data[10:]).at(box.n * s)
    slope, bend = slope * box.n, bend * box.n
    cost_x, cost_y = box.costs(x, y)
    cost, s_y = cost_x + cost_y, np.minimum(s_y, -_TINY)
    return np.array(
        [
            *(loss + price * cost, cost, x, y),
            np.log(slope * s_x + _TINY) - np.log(_TINY - price * box.p * cost_x),
            np.log(price * box.q * cost_y + _TINY) - np.log(_TINY - slope * s_y),
            bend * s_x + s_xx / s_x - box.p,
            bend * s_y + s_xy / s_x,
            -bend * s_x - s_xy / s_y,
            box.q - bend * s_y - s_yy / s_y,
        ]
    )


def _step(box: Subproblems, state: Floats, damping: Floats) -> tuple[Floats, Floats]:
    _, _, x, y, balance_x, balance_y, xx, xy, yx, yy = state
    xx, yy, coupled = np.maximum(xx, 1e-6), np.maximum(yy, 1e-6), damping == 1
    xy, yx = xy * coupled, yx * coupled

    def dx_given(dy: Floats) -> Floats:
        return _within(-(balance_x + xy * dy) / xx, box.x_low - x, box.x_high - x)

    def within_y(dy: Floats) -> Floats:
        return _within(dy, box.y_low - y, box.y_high - y)

    dy = within_y((yx * balance_x / xx - balance_y) / np.maximum(yy - yx * xy / xx, 1e-6))
    dx = dx_given(dy)
    blocked = (dx == box.x_low - x) | (dx == box.x_high - x)
    dy = np.where(blocked, within_y(-(balance_y + yx * dx) / yy), dy)
    return x + damping * dx_given(dy), y + damping * dy
