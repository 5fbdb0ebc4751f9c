"""Where nested modules stop closing: long trains, votes of trains, and many stages."""

import argparse

from harness import in_own_process, peak_megabytes, show
from plain_problems import plant

from arap_verify import solve
from arap_verify.problem.schema import instance_from_dict

# Stages; trains in each, and how many of them are needed; subsystems in a train; and limits.
SHAPES = (
    (100, 2, 1, 5, 2),
    (4, 3, 1, 10, 3),
    (5, 3, 2, 4, 2),
    (4, 4, 2, 3, 2),
    (1, 3, 2, 15, 2),
    (1, 2, 1, 100, 2),
    (1, 2, 1, 20, 3),
    (1, 2, 1, 50, 3),
)


def measure(shape, seed, time_limit):
    stages, trains, needed, length, limits = shape
    solution = solve(instance_from_dict(plant(stages, length, limits, seed, trains, needed)), time_limit=time_limit)
    gap = "no bound" if solution.gap is None else f"{solution.gap:.0e}"
    return stages, f"{needed} of {trains}", length, limits, gap, f"{solution.seconds:.1f}", peak_megabytes()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    rows = [in_own_process(measure, shape, args.seed, args.time_limit) for shape in SHAPES]
    show("To 1e-6", ("stages", "trains", "their length", "limits", "gap", "seconds", "peak MB"), rows)
