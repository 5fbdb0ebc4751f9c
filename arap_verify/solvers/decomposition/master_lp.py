"""The linear relaxation at a node: mix each subsystem's options so that the highest cut is as low as can be.

Only its multipliers are used, and the bound is recomputed from them, so the LP solver's tolerances can't spoil it.
"""

from __future__ import annotations

from collections.abc import Sequence

import highspy
import numpy as np

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.solvers.decomposition.cuts import FLOOR, LagrangianCut, Multipliers
from arap_verify.solvers.decomposition.domain import Domain

_BREACH = 1e4  # the price of breaching a tally by 1, in gaps: enough that a small breach closes the node


class MasterLP:
    def __init__(self, budget: float, digits: int) -> None:
        """Multipliers are rounded to ``digits``, which keeps certificates short."""
        self.budget, self.digits = budget, digits
        self.highs = highspy.Highs()
        for option, value in {"output_flag": False, "presolve": "off", "solver": "simplex"}.items():
            self.highs.setOptionValue(option, value)

    def solve(
        self, domain: Domain, cuts: Sequence[LagrangianCut], base: Ints, scale: float
    ) -> tuple[Multipliers, Floats] | None:
        """Multipliers and the mix of options, or None if the LP failed.

        The variables are moves away from ``base``, one good option a subsystem, and the objective is in units of
        ``scale``, the gap to be closed. So the LP starts near its optimum and sees numbers near 1.
        """
        floors = np.array([cut.at(domain)[FLOOR] for cut in cuts])
        heights = floors[:, base].sum(axis=1) + [cut.offset(self.budget) for cut in cuts]
        mix = np.zeros(len(domain.owner))
        mix[base] = 1
        moves = np.flatnonzero(mix == 0)
        if not len(moves):
            return Multipliers(((cuts[heights.argmax()], 1.0),), np.zeros(len(domain.usage))), mix
        origin = base[domain.owner[moves]]
        rises, headroom = (floors[:, moves] - floors[:, origin]) / scale, (heights.max() - heights) / scale
        # A hopeless option may be 1e15 gaps worse than the rest; so much less says the same to the LP.
        reach = 1 + headroom - np.minimum(rises, 0).sum(axis=1)
        rises = np.minimum(rises, 1e4 * reach[:, None])
        usage = np.vstack([domain.usage, *(sign * domain.tallied(tally) for tally, sign in domain.sides)])
        limits = np.maximum(domain.all_options.limits, domain.usage[:, domain.first].sum(axis=1))
        room = np.append(limits, list(domain.sides.values())) - usage[:, base].sum(axis=1)
        uses = usage[:, moves] - usage[:, origin]
        spans = np.abs(uses).max(axis=1)
        units = np.concatenate([np.maximum(reach / 1e3, 1), np.where(spans > 0, spans, 1)])
        rows = np.vstack([rises, uses]) / units[:, None]  # each is scaled, since HiGHS's tolerances are absolute
        upper = np.minimum(np.concatenate([headroom, room]) / units, 1e12)
        height, breach = np.zeros((2, len(units)))
        height[: len(cuts)], breach[len(cuts) + len(domain.usage) :] = -1, -1
        if not self._run(rows, upper, np.array([height, breach]) / units, domain.owner[moves]):
            return None
        solution = self.highs.getSolution()
        mix[moves] = solution.col_value[:-2]
        mix[base] -= np.bincount(domain.owner[moves], mix[moves], len(base))
        duals = np.maximum(-np.array(solution.row_dual[: len(units)]), 0) / units
        shares = tuple((cut, self._short(d)) for cut, d in zip(cuts, duals, strict=False) if d > 0)
        prices, others = np.split([self._short(dual * scale) for dual in duals[len(cuts) :]], [len(domain.usage)])
        sides = tuple((side, price) for side, price in zip(domain.sides, others.tolist(), strict=True) if price > 0)
        if not shares:
            return None
        return Multipliers(shares, prices, sides), np.where(mix > 1e-7, mix, 0)

    def _short(self, value: float) -> float:
        return float(f"{value:.{self.digits}g}")

    def _run(self, rows: Floats, upper: Floats, last_columns: Floats, owners: Ints) -> bool:
        """Keep rows ≤ upper with at most one move in each subsystem, and minimise the height.

        Tallies may be breached at a high price. So the LP is always feasible, and a node that they leave empty is
        closed by an ordinary bound.
        """
        dense, moves = rows.shape
        group = np.append(0, np.diff(owners) > 0).cumsum()
        index = np.empty((moves, dense + 1), dtype=np.int32)
        index[:, :dense], index[:, dense] = np.arange(dense), dense + group
        values = np.append(np.vstack([rows, np.ones(moves)]).T, last_columns)
        if not (np.isfinite(values).all() and np.isfinite(upper).all()):
            return False
        upper, zeros = np.append(upper, np.ones(group[-1] + 1)), np.zeros(moves)
        self.highs.passModel(
            *(moves + 2, len(upper), len(values), 1, 1, 0.0),  # sizes, stored by column, minimised, no offset
            *(np.append(zeros, (1, _BREACH)), np.append(zeros, (-np.inf, 0)), np.append(zeros + 1, (np.inf, np.inf))),
            *(np.full(len(upper), -np.inf), upper),
            np.append(np.arange(moves + 1) * (dense + 1), index.size + dense).astype(np.int32),
            np.append(index, index[[0, 0], :dense]),
            values,
            np.zeros(moves + 2, dtype=np.int32),
        )
        self.highs.run()
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
