"""An estimate of the least unavailability within a budget, for thousands of format 1's count vectors in series at once.

A price on cost separates the subsystems. Every price gives a lower bound, and a blend of the rates at one that
overspends and one that doesn't gives a design within the budget. It is all in doubles, so it serves only to split a gap
into its parts, and no verdict rests on it.
"""

from __future__ import annotations

import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.evaluation import ROUNDING
from arap_verify.problem.instance import Instance
from arap_verify.solvers.decomposition.count_options import CountOptions, log_box
from arap_verify.solvers.decomposition.cuts import COST, FLOOR, X, Y
from arap_verify.solvers.decomposition.subproblems import NO_REPAIR, Loss, Subproblems, log_down, minimise

_BISECTIONS = 40  # of the price; a region that is still open then goes to the certifying solver
_REACH = 5.5  # prices run over a typical one times exp(sinh(±this)), which puts most probes near the typical one
_BLOCK = 4096  # subproblems in one call, which bounds its memory
_SLOW_REPAIR = 12  # below this μt a subsystem's problem may have several minima, so it gets a 3 × 3 grid of starts
_RATE_ENDS = slice(Subproblems._fields.index("x_low"), None)


def bracket(
    instance: Instance, regions: Floats, budgets: Floats, typical: Floats, accuracy: float
) -> tuple[Floats, Floats]:
    """Lower and upper estimates of each region's least unavailability, which is of the order of ``typical``.

    A region has the rows n, least λ, most λ, least μ and most μ. Work on it ends when the two are within ``accuracy``,
    relatively.
    """
    menu = CountOptions(instance)
    data = menu.subproblems[:, menu.origin + regions[:, 0].astype(np.int64)]
    data[_RATE_ENDS] = log_box(regions[:, 1:]).transpose(1, 0, 2)
    with np.errstate(all="ignore"):
        whole = Subproblems(*data)
        over, under = np.array([whole.x_low, whole.y_high]), np.array([whole.x_high, whole.y_low])
        table = data.reshape(len(data), -1).T.copy()  # a row for each subproblem, whose bytes tell it from the others
        _, first, cells = np.unique(table.view(f"V{table.strides[0]}"), return_index=True, return_inverse=True)
        distinct, cells = table[first].T, cells.reshape(data.shape[1:])
        floor = -np.log1p(-_down(whole, over)).sum(axis=1)
        upper, centre = np.ones(len(budgets)), np.rint(np.clip(np.log(typical / budgets), -500, 500))
        left, right = np.full((2, len(budgets)), [[-_REACH], [_REACH]])
        live = np.arange(len(budgets))
        for _ in range(_BISECTIONS):
            box = Subproblems(*data[:, live])
            down = _down(box, _blend(box, over[:, live], under[:, live], budgets[live]))
            upper[live] = np.fmin(upper[live], instance.structure.unavailability(down))
            reached = -np.log1p(-down).sum(axis=1)
            live = live[reached - floor[live] > accuracy * reached / 2]
            if not len(live):
                break
            middle = (left[live] + right[live]) / 2
            prices = np.exp(centre[live] + np.sinh(middle))
            found = _priced(distinct, cells[live], prices)
            charge = prices * budgets[live]
            floor[live] = np.fmax(floor[live], found[FLOOR].sum(axis=1) - charge * (1 + ROUNDING))
            spent = found[COST].sum(axis=1) > charge
            left[live[spent]], over[:, live[spent]] = middle[spent], found[X : Y + 1, spent]
            right[live[~spent]], under[:, live[~spent]] = middle[~spent], found[X : Y + 1, ~spent]
        return np.fmin(-np.expm1(-floor), upper), upper


def _down(box: Subproblems, rates: Floats) -> Floats:
    return np.asarray(np.exp(box.n * log_down(rates[0], rates[1], box.time)[0]))


def _blend(box: Subproblems, over: Floats, under: Floats, budgets: Floats) -> Floats:
    """Cost is convex in the log rates, so the blend is within the budget."""
    high, low = (np.sum(box.costs(*rates), axis=(0, 2)) for rates in (over, under))
    share = np.where(high <= budgets, 1, np.clip(np.nan_to_num((budgets - low) / (high - low)), 0, 1))[:, None]
    return np.asarray(share * over + (1 - share) * under)


def _priced(distinct: Floats, cells: Ints, prices: Floats) -> Floats:
    """Rows FLOOR, COST times the price, X and Y. Boxes that share a subsystem's problem and a price share the work."""
    levels, level = np.unique(prices, return_inverse=True)
    keys, owner = np.unique(level[:, None] * distinct.shape[1] + cells, return_inverse=True)
    found = []
    for start in range(0, len(keys), _BLOCK):
        at, cell = np.divmod(keys[start : start + _BLOCK], distinct.shape[1])
        box, weight = Subproblems(*distinct[:, cell]), np.ones(len(cell))
        box = box._replace(a=box.a * levels[at], b=box.b * levels[at])
        slow = (box.y_low > NO_REPAIR) & (np.exp(box.y_low) * box.time < _SLOW_REPAIR)
        loss = Loss(np.zeros_like(weight), weight, np.full_like(weight, -1e-300))
        found.append(minimise(box, loss, 1.0, np.where(slow, 3.0, 1.0)))
    return np.hstack(found)[:, owner.reshape(cells.shape)]
