"""The decomposition, with its proof written and rechecked, beside SCIP and RePyability.

Needs the ``benchmark`` extra. Each of our solves starts from a freshly loaded instance.
"""

import argparse
import math
from itertools import pairwise

from harness import show, timed
from repyability import NonRepairableRBD
from surpyval import FixedEventProbability

from arap_verify import load_instance, solve
from arap_verify.designs.feasibility import exact_system
from arap_verify.solvers.pyomo_route import solve_with_pyomo


def ours(name, gap):
    def afresh():
        exact_system.cache_clear()
        return solve(load_instance(name), gap=gap)

    seconds, solution = timed(afresh, repeats=5)
    assert (solution.status, solution.evidence) == ("optimal", "certificate")
    return seconds, solution


def beside_scip(gap, cap):
    seconds, solution = ours("zoulfaghari-2015", gap)
    theirs, scip = timed(
        lambda: solve_with_pyomo(solution.instance, "scip", formulation="conditioned", gap=gap, time_limit=cap)
    )
    closed = scip.status == "optimal"
    outcome = "closed" if closed else f"stopped at a gap of {scip.gap or 1:.1e}"
    ratio = f"{'' if closed else 'at least '}{theirs / seconds:,.0f}"
    return f"zoulfaghari-2015, gap {gap:g}", "SCIP", f"{theirs:.1f}", outcome, f"{seconds:.3f}", ratio


def beside_repyability(name):
    seconds, solution = ours(name, 1e-6)
    instance = solution.instance

    def use_of(part):
        def use(reliability, n):
            links = math.exp(n / instance.s1)
            cost = part.alpha * (-instance.operating_time / math.log(reliability)) ** part.beta * (n + links)
            return {"cost": cost, "weight": part.weight * n * links, "volume": part.volume * n * n}

        return use

    def allocate():
        blocks = {name: FixedEventProbability.from_params(0.1) for name in instance.names}
        diagram = NonRepairableRBD(list(pairwise(["in", *instance.names, "out"])), blocks)
        return diagram.allocate_reliability_redundancy(
            {part.name: use_of(part) for part in instance.subsystems},
            budget=dict(vars(instance.limits)),
            bounds={part.name: tuple(part.reliability) for part in instance.subsystems},
            max_units={part.name: part.count.high for part in instance.subsystems},
        )

    theirs, allocation = timed(allocate)
    outcome = f"U differs by {abs((1 - allocation.reliability) / solution.unavailability - 1):.0e}"
    return f"{name}, gap 1e-06", "RePyability", f"{theirs:.1f}", outcome, f"{seconds:.3f}", f"{theirs / seconds:,.0f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=30, help="seconds that SCIP gets")
    cap = parser.parse_args().cap
    rows = [beside_scip(1e-4, cap), beside_scip(1e-6, cap), *map(beside_repyability, ("series", "overspeed"))]
    show("Certified optima beside other solvers", ("case", "rival", "its s", "its result", "our s", "ratio"), rows)
