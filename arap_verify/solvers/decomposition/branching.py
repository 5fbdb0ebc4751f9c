"""Where to split a node, and which of its counts can be closed without a search."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from flint import fmpq

from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance
from arap_verify.proof import Choice, exact, precision
from arap_verify.solvers.decomposition.count_options import count_system
from arap_verify.solvers.decomposition.cuts import FLOOR, X, Y
from arap_verify.solvers.decomposition.domain import Domain, Split, TallySplit
from arap_verify.solvers.decomposition.objective import OptimisedRates
from arap_verify.solvers.decomposition.subproblems import Loss, Subproblems, log_down
from arap_verify.solvers.decomposition.tallies import Tally
from arap_verify.solvers.decomposition.tree import EMPTY, DualBound, Fixing

_DOUBT = 1e-11  # nearer to a limit than this, doubles can't say on which side a sum is


def is_empty(instance: Instance, domain: Domain) -> bool:
    """Whether even the domain's cheapest design breaks a limit."""
    usage, limits = _least_usage(instance, domain)
    least = usage[:, domain.first].sum(axis=1)
    if (least > limits * (1 + _DOUBT)).any() or (least <= limits * (1 - _DOUBT)).all():
        return bool((least > limits).any())
    with precision():
        system = count_system(instance)
        uses = []
        for i, (part, n) in enumerate(zip(system.parts, domain.low.tolist(), strict=True)):
            box, whole = domain.box(i), domain.all_options.boxes[i]
            failure_rate: fmpq = part.failure_rates[1] if box[1] == whole[1] else exact(box[1], "a rate")
            repair_rate: fmpq = part.repair_rates[0] if box[2] == whole[2] else exact(box[2], "a rate")
            uses.append(system.least_usage(i, Choice(n, failure_rate, repair_rate), int(domain.high[i])))
        return any(sum(column) > limit for limit, *column in zip(system.limits, *uses, strict=True))


def fixed_by_limits(instance: Instance, domain: Domain) -> Iterator[Fixing]:
    """Counts that break a limit even with all else at its cheapest."""
    usage, limits = _least_usage(instance, domain)
    least = usage[:, domain.first]
    room = limits * (1 + _DOUBT) - least.sum(axis=1)
    fits = (usage - least[:, domain.owner] <= room[:, None]).all(axis=0)
    most = np.maximum.reduceat(domain.counts * fits, domain.first)
    for i in np.flatnonzero(most < domain.high).tolist():
        yield Fixing(i, int(most[i]), True, EMPTY)


def fixed_by_reduced_cost(domain: Domain, proof: DualBound, reduced_costs: Floats, target: float) -> Iterator[Fixing]:
    """Counts at either end of a range that would raise the bound to the target."""
    hopeful = proof.bound + reduced_costs < target
    most = np.maximum.reduceat(domain.counts * hopeful, domain.first)
    fewest = np.minimum.reduceat(np.where(hopeful, domain.counts, most[domain.owner]), domain.first)
    for above, ends in ((False, fewest - 1), (True, most)):
        closed = (domain.counts > ends[domain.owner]) == above
        rises = np.minimum.reduceat(np.where(closed, reduced_costs, np.inf), domain.first)
        for i in np.flatnonzero(rises < np.inf).tolist():
            yield Fixing(i, int(ends[i]), above, DualBound(proof.bound + float(rises[i]), proof.multipliers))


def count_splits(domain: Domain, mix: Floats, stakes: Floats, overall: bool) -> list[Split | TallySplit]:
    """Splits that cut off the relaxation's mix; none if it mixes no counts.

    The first is for the subsystem with the most of ``stakes`` in doubt. With ``overall``, the others are on tallies
    over all subsystems.
    """
    mixed = np.unique(domain.owner[(mix > 0) & (mix < 1 - 1e-6)])
    if not len(mixed):
        return []
    mean = np.bincount(domain.owner, mix * stakes)
    doubt = np.bincount(domain.owner, mix * np.abs(stakes - mean[domain.owner]))
    levels = np.clip(np.floor(np.bincount(domain.owner, mix * domain.counts)), domain.low, domain.high - 1).astype(int)

    def on(tally: Tally | None) -> TallySplit | None:
        """None unless the mix gives the tally a fractional value."""
        if tally is None or abs((value := float(mix @ domain.tallied(tally))) - round(value)) < 1e-4:
            return None
        return split if domain.can_split(split := TallySplit(tally, math.floor(value))) else None

    tallies, i = domain.all_options.tallies, int(mixed[doubt[mixed].argmax()])
    first = on(tallies.of_alike(i, int(levels[i]))) or Split("count", i, int(levels[i]))
    if not overall:
        return [first]
    others = dict.fromkeys(tally for level in set(levels[mixed].tolist()) for tally in tallies.overall(level))
    return [first, *filter(None, map(on, others))]


def any_count_split(domain: Domain) -> Split | None:
    i = int(domain.sizes.argmax())
    return Split("count", i, int(domain.low[i] + domain.high[i]) // 2) if domain.sizes[i] > 1 else None


def rate_split(domain: Domain, optimised: OptimisedRates, shortfall: float) -> Split | None:
    """Split the rates of the subsystem whose floor is furthest below its value at the optimised design.

    ``domain`` has its counts pinned. None if no floor explains ``shortfall``, or if the box can't be split.
    """
    box, cut = Subproblems(*domain.subproblems), optimised.cut
    least = cut.at(domain)
    with np.errstate(all="ignore"):
        loss = Loss(*cut.loss).at(box.n * log_down(optimised.x, optimised.y, box.time)[0])[0]
    below = loss + cut.price * (sum(box.costs(optimised.x, optimised.y)) + domain.fixed_cost) - least[FLOOR]
    i = int(below.argmax())
    if below.sum() < shortfall / 10:
        return None
    along_x = abs(optimised.x[i] - least[X, i]) >= abs(optimised.y[i] - least[Y, i])
    low, high, at = (box.x_low, box.x_high, optimised.x) if along_x else (box.y_low, box.y_high, optimised.y)
    if (width := high[i] - low[i]) < 1e-9:
        return None
    rate = math.exp(min(max(at[i], low[i] + width / 5), high[i] - width / 5))
    digits = 3 + max(0, math.ceil(-math.log10(width)))
    return Split("failure_rate" if along_x else "repair_rate", i, float(f"{rate:.{digits}g}"))


def _least_usage(instance: Instance, domain: Domain) -> tuple[Floats, Floats]:
    budget = instance.limits[domain.all_options.cost_name]
    return np.vstack([domain.usage, domain.least_cost]), np.append(domain.all_options.limits, budget)
