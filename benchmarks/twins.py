"""A series of format 1 beside its twin of format 2, and beside instances that are one step away from that twin.

Each time is the processor's, with the proof written and checked. Every case but the last has power-law costs.
"""

import argparse
import json
import time
from dataclasses import replace

from harness import peak_megabytes, show

from arap_verify import Family, NamedLimits, draw_instance, load_instance, solve
from arap_verify.problem.schema import instance_from_dict, instance_to_dict


def with_costs(twin, pattern):
    rows = [replace(s, use={"cost": pattern.format(s.use["cost"])}) for s in twin.subsystems]
    return replace(twin, subsystems=rows)


def renamed(twin):
    return instance_from_dict(json.loads(json.dumps(instance_to_dict(twin)).replace('"cost"', '"euros"')))


def with_a_fourth_limit(twin, counts):
    """It binds: it allows 2% less than the twin's optimum uses."""
    used = sum(n * s.components[0].data["weight"] ** 0.5 for n, s in zip(counts, twin.subsystems, strict=True))
    limits = NamedLimits({**twin.limits, "power": round(0.98 * used, 1)})
    return replace(twin, limits=limits, use={**twin.use, "power": "n * sqrt(weight)"})


def timed_solve(instance, time_limit):
    started = time.process_time()
    solution = solve(instance, time_limit=time_limit)
    return time.process_time() - started, solution


def row(size, seed, index, neighbours, time_limit):
    paper = draw_instance(Family(non_repairable=size // 2, repairable=size - size // 2), seed, index)
    seconds, solution = timed_solve(paper, time_limit)
    twin = paper.to_format_2()
    cases = [twin]
    if neighbours:
        cases += [
            renamed(twin),
            with_costs(twin, "0.9 * {} + 2 * n"),
            with_a_fourth_limit(twin, solution.design.counts),
        ]
        cases += [with_costs(twin, "0.9 * {} * (1 - 0.01 * log(1 - r))")]
    cells = []
    for case in cases:
        own, found = timed_solve(case, time_limit)
        gap = "no bound" if found.gap is None else f"gap {found.gap:.0e}"
        cells.append(f"{own / seconds:.1f}" if found.status == "optimal" else gap)
    return size, solution.status, f"{seconds:.2f}", *cells


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 30, 100, 300, 1000])
    parser.add_argument("--count", type=int, default=1, help="instances of each size")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--twins-only", action="store_true")
    args = parser.parse_args()
    for name in ("series", "series-standby"):  # loads both searches
        solve(load_instance(name))
    rows = [
        row(size, args.seed, index, not args.twins_only, args.time_limit)
        for size in args.sizes
        for index in range(args.count)
    ]
    others = () if args.twins_only else ("cost renamed", "a fixed charge", "a fourth limit", "no power law")
    title = f"Times as long as format 1 takes; peak {peak_megabytes()} MB"
    show(title, ("subsystems", "format 1", "its seconds", "twin", *others), rows)
