"""Targets beside plain solves, and fronts beside RePyability and NSGA-II. Every proof is written and rechecked.

Needs the ``benchmark`` extra. Each of our runs starts from a freshly loaded instance.
"""

import argparse
from itertools import pairwise

from harness import show, timed

from arap_verify import check_front, front, least_use, load_instance, run_pymoo_front, solve
from arap_verify.designs.feasibility import exact_model, exact_system

TARGETS = [
    ("cooling-plant", 0.9999),
    ("bridge-least-cost", 0.99),
    ("fyffe", 0.95),
    ("coit-standby", 0.98),
    ("zoulfaghari-2015", 0.99),
    ("bridge", 0.9999),
    ("series-standby", 0.95),
]


def afresh(work, name, repeats):
    def run():
        exact_model.cache_clear()
        exact_system.cache_clear()
        return work(load_instance(name))

    return timed(run, repeats)


def target_row(name, target, repeats):
    least_use(load_instance(name), target)  # which may compile the search
    seconds, found = afresh(lambda instance: least_use(instance, target), name, repeats)
    one, solution = afresh(lambda instance: solve(instance.with_budget(found.least)), name, repeats)
    assert found.status == solution.status == "optimal"
    return name, target, f"{found.least:.7g}", f"{seconds:.3f}", f"{one:.3f}", f"{seconds / one:.1f}"


def beside_repyability(repeats):
    """Its front is over cost and weight together, and ours is what remains of that over cost alone."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    seconds, ours = afresh(front, "fyffe", repeats)
    instance = ours.instance

    def theirs():
        blocks = {name: FixedEventProbability.from_params(0.1) for name in instance.names}
        types = {
            model.name: [ComponentOption(part.name, part.reliabilities.low, dict(part.data)) for part in model.types]
            for model in instance.models
        }
        diagram = NonRepairableRBD(list(pairwise(["in", *instance.names, "out"])), blocks)
        return diagram.redundancy_front(types, budget=dict(instance.limits), max_units=8)

    rival, allocations = timed(theirs, min(repeats, 3))
    best = []
    for allocation in allocations:
        if not best or allocation.reliability > best[-1] + 1e-13:
            best.append(allocation.reliability)
    assert ours.complete
    assert all(abs(a - point.availability) < 1e-12 for a, point in zip(best, ours.points, strict=True))
    return (
        "fyffe, complete",
        len(ours.points),
        f"{seconds:.3f}",
        "RePyability",
        f"{rival:.2f}",
        f"{rival / seconds:.1f}",
    )


def beside_nsga2(repeats, generations):
    from pymoo.algorithms.moo.nsga2 import NSGA2

    seconds, ours = afresh(lambda instance: front(instance.with_budget(4500), start=1000), "zoulfaghari-2015", repeats)
    assert (ours.status, ours.gap) == ("certified", 0.01)
    run_pymoo_front(NSGA2(pop_size=100), ours.instance, generations=2)  # which loads what it needs
    rival, designs = timed(lambda: run_pymoo_front(NSGA2(pop_size=100), ours.instance, generations=generations, seed=1))
    label = "zoulfaghari-2015, 1000 to 4500, 1%"
    row = (
        label,
        len(ours.points),
        f"{seconds:.3f}",
        f"NSGA-II, 100 × {generations}",
        f"{rival:.2f}",
        f"{rival / seconds:.1f}",
    )
    return row, check_front(ours.instance, designs, extra_time=0)


def over_two_resources(name):
    seconds, found = afresh(lambda instance: front(instance, over="cost,weight"), name, 1)
    assert found.complete
    return name, len(found.points), f"{seconds:.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--generations", type=int, default=500, help="of NSGA-II")
    args = parser.parse_args()
    rows = [target_row(name, target, args.repeats) for name, target in TARGETS]
    show("A target, and one solve at its least cost", ("instance", "target", "least", "s", "solve, s", "solves"), rows)
    rows = [over_two_resources(name) for name in ("cao-2013", "fyffe", "coit-standby")]
    show("Complete fronts over cost and weight", ("instance", "points", "s"), rows)
    row, judged = beside_nsga2(args.repeats, args.generations)
    show("Fronts", ("front", "points", "s", "beside", "its s", "ratio"), [beside_repyability(args.repeats), row])
    rows = [
        (own.span, own.scale, f"{own.hypervolume_ratio:.4f}", f"{own.igd_plus:.2g}") for own in judged.front.indicators
    ]
    verdicts = ", ".join(f"{count} {verdict}" for verdict, count in judged.tally.items() if count)
    show(f"That run of NSGA-II: {verdicts}", ("span", "scale", "hypervolume ratio", "IGD+"), rows)
