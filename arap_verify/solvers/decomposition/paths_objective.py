"""With paths the objective is log U. A cut is a separable bound on it that touches it at one design (Lemma 3)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.structure import Node, Structure, build_structure
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.cuts import LagrangianCut, Tangent, X, Y
from arap_verify.solvers.decomposition.domain import Domain
from arap_verify.solvers.decomposition.objective import OptimisedRates
from arap_verify.solvers.decomposition.subproblems import Loss, Subproblems, log_down

_REORDER_SUBSYSTEMS, _REORDER_PATHS = 16, 100  # past these, a new order can make the diagram explode


class PathsObjective:
    def __init__(self, structure: Structure, listed: tuple[int, ...], effort: int, clock: Clock) -> None:
        """The structure's own nodes ask about the subsystems in the order ``listed``."""
        self.structure, self.listed, self.effort, self.clock = structure, listed, effort, clock
        self.diagrams = {self.listed: list(structure.nodes)}

    def of(self, unavailability: float) -> float:
        return math.log(unavailability) if unavailability > 0 else -math.inf

    def unavailability(self, objective: float) -> float:
        return math.exp(min(objective, 0))

    def first_cut(self, domain: Domain) -> LagrangianCut:
        box = Subproblems(*domain.subproblems[:, domain.first + domain.sizes - 1])
        with np.errstate(all="ignore"):
            return self._cut(box.n * log_down(box.x_low, box.y_high, box.time)[0], 0.0)

    def separate(
        self, domain: Domain, mix: Floats, cuts: Sequence[LagrangianCut], budget: float, gain: float
    ) -> LagrangianCut | None:
        cut = self._touch(domain, mix, cuts, budget, min(max(gain / 30, 1e-14), 1e-3)).cut
        highest = max(known.height(domain, mix, budget) for known in cuts)
        return cut if cut.height(domain, mix, budget) > highest + min(gain, 0.1) else None

    def optimise_rates(
        self, domain: Domain, cuts: Sequence[LagrangianCut], budget: float, accuracy: float
    ) -> OptimisedRates:
        return self._touch(domain, np.ones(len(domain.low)), cuts, budget, 1e-14)

    def _touch(
        self, domain: Domain, mix: Floats, cuts: Sequence[LagrangianCut], budget: float, accuracy: float
    ) -> OptimisedRates:
        """Optimise the rates of the options in ``mix`` locally, and make the cut that touches there."""
        used = np.flatnonzero(mix)
        box = Subproblems(*domain.subproblems[:, used])
        local = _Local(self.diagrams[self.listed], box, domain.owner[used], mix[used], float(mix @ domain.fixed_cost))
        richest, cheapest = np.append(box.x_low, box.y_high), np.append(box.x_high, box.y_low)
        with np.errstate(all="ignore"):
            least, cost_slopes = local.cost(cheapest)
            if local.cost(richest)[0] <= budget:
                rates, price = richest, 0.0
            elif least >= budget * (1 - 1e-12):
                # Dear enough that no rate is worth improving, and that overspending shows in the bound.
                worth = np.abs(local.objective(cheapest)[1] / cost_slopes)
                rates, price = cheapest, 2 * float(worth[np.isfinite(worth)].max(initial=0))
                if least > budget * (1 + 1e-9):
                    price = max(price, (1 - local.objective(cheapest)[0]) / (least - budget))
            else:
                start = max(cuts, key=lambda cut: cut.height(domain, mix, budget)).at(domain)[:, used]
                rates, price = local.optimise(np.append(start[X], start[Y]), budget, accuracy)
            return OptimisedRates(rates[: len(used)], rates[len(used) :], self._cut(local.levels(rates)[0], price))

    def _cut(self, levels: Floats, price: float) -> LagrangianCut:
        """Asking about the subsystems that matter most first keeps the bound close to log U far from the tangent."""
        reference = [min(max(float(f"{q:.9g}"), 1e-300), 1 - 1e-9) for q in np.exp(levels)]
        down, order = np.array(reference), self.listed
        _, alpha, beta = _shares(self.diagrams[order], reference)
        if len(order) <= _REORDER_SUBSYSTEMS and len(self.structure.paths) <= _REORDER_PATHS:
            order = tuple(np.argsort(beta * down / (1 - down) - alpha, kind="stable").tolist())
        if order not in self.diagrams:
            paths = [[order.index(i) for i in path] for path in self.structure.paths]
            self.diagrams[order] = [Node(order[i], *rest) for i, *rest in build_structure(len(order), paths).nodes]
        unavailability, alpha, beta = _shares(self.diagrams[order], reference)
        constant = math.log(unavailability) - float(alpha @ np.log(down) + beta @ np.log1p(-down))
        peak = np.minimum(-np.log1p(np.minimum(beta, 1e300 * alpha) / np.maximum(alpha, 1e-300)), -1e-300)
        loss = Loss(alpha, -beta, peak)
        return LagrangianCut(float(f"{price:.9g}"), loss, self.effort, self.clock, constant, Tangent(reference, order))


class _Local:
    """log U and cost as functions of all log rates, x then y. Options of one subsystem blend in log q."""

    def __init__(self, nodes: Sequence[Node], box: Subproblems, owner: Ints, mix: Floats, fixed_cost: float) -> None:
        self.nodes, self.box, self.owner, self.mix, self.fixed_cost = nodes, box, owner, mix, fixed_cost

    def levels(self, rates: Floats) -> tuple[Floats, Floats]:
        """Each subsystem's log q, and its slopes in x and in y."""
        x, y = rates.reshape(2, -1)
        s, s_x, s_y, *_ = log_down(x, y, self.box.time)
        weight = self.mix * self.box.n
        return np.bincount(self.owner, weight * s).astype(float), np.array([s_x, s_y]) * weight

    def objective(self, rates: Floats) -> tuple[float, Floats]:
        levels, slopes = self.levels(rates)
        down = np.minimum(np.exp(levels), 1 - 1e-15)
        unavailability, alpha, beta = _shares(self.nodes, down.tolist())
        return math.log(unavailability), (slopes * (alpha - beta * down / (1 - down))[self.owner]).ravel()

    def cost(self, rates: Floats) -> tuple[float, Floats]:
        cost_x, cost_y = np.array(self.box.costs(*rates.reshape(2, -1))) * self.mix
        return float(cost_x.sum() + cost_y.sum()) + self.fixed_cost, np.append(cost_x * self.box.p, cost_y * self.box.q)

    def optimise(self, start: Floats, budget: float, accuracy: float) -> tuple[Floats, float]:
        """A local optimum within the budget, and the price of cost there."""
        low, high = np.append(self.box.x_low, self.box.y_low), np.append(self.box.x_high, self.box.y_high)
        free = high > low

        def whole(part: Floats) -> Floats:
            rates = low.copy()
            rates[free] = part
            return rates

        def objective(part: Floats) -> tuple[float, Floats]:
            value, gradient = self.objective(whole(part))
            return value, gradient[free]

        def room_slopes(part: Floats) -> Floats:
            cost, slopes = self.cost(whole(part))
            return -slopes[free] / cost

        room = {"type": "ineq", "fun": lambda part: math.log(budget / self.cost(whole(part))[0]), "jac": room_slopes}
        result = minimize(
            objective,
            np.clip(start, low, high)[free],
            jac=True,
            method="SLSQP",
            bounds=np.array([low, high]).T[free],
            constraints=[room],
            options={"ftol": accuracy, "maxiter": 200},
        )
        price = float(result.multipliers[0]) / budget
        return np.clip(whole(np.nan_to_num(result.x)), low, high), price if 0 < price < math.inf else 0.0


def _shares(nodes: Sequence[Node], down: list[float]) -> tuple[float, Floats, Floats]:
    """U, and for each subsystem the shares of U whose failure terms have it down (α) and up (β)."""
    chances = [0.0, 1.0]
    for i, if_up, if_down in nodes:
        chances.append((1 - down[i]) * chances[if_up] + down[i] * chances[if_down])
    unavailability = max(chances[-1], 1e-300)
    reach, alpha, beta = [0.0] * len(chances), [0.0] * len(down), [0.0] * len(down)
    reach[-1] = 1 / unavailability
    for position in range(len(chances) - 1, 1, -1):
        i, if_up, if_down = nodes[position - 2]
        failing, working = reach[position] * down[i], reach[position] * (1 - down[i])
        reach[if_down] += failing
        reach[if_up] += working
        alpha[i] += failing * chances[if_down]
        beta[i] += working * chances[if_up]
    return unavailability, np.array(alpha), np.array(beta)
