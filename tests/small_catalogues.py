"""Seeded systems with no free rate that are small enough to enumerate in exact fractions."""

import itertools
import random
from operator import le

from arap_verify.proof.model import Model

STRUCTURES = {
    "series": "series(A, B, C, D, E)",
    "one spare": "series(A, B, D, E)",
    "trains": "series(parallel(series(A, B), series(C, D)), E)",
    "parallel": "parallel(series(A, B), series(C, parallel(D, E)))",
    "vote": "series(vote(2, A, series(B, C), D), E)",
    "bridge": "parallel(series(A, B), series(C, D), series(A, E, D), series(C, E, B))",
}
# Merges that leave a series of each.
MERGES = {
    "series": [[3, 1]],
    "one spare": [],
    "trains": [[0, 1], [3, 2], [0, 3]],
    "parallel": [[0, 1], [3, 4], [2, 3], [2, 0]],
    "vote": [[1, 2], [3, 0, 1]],
    "bridge": [[4, 0, 1, 2, 3]],
}


def small_catalogue(structure, seed):
    """One to four limits. Subsystems are often alike, and limits are now and then too tight for any design."""
    stream = random.Random(f"{structure} {seed}")
    resources, decimals = "abcd"[: stream.randint(1, 4)], stream.randint(0, 1)

    def component(name):
        uses = {key: round(stream.uniform(1, 6), decimals) for key in resources}
        return {"name": name, "reliability": stream.choice([0.3, 0.7, 0.8, 0.9, 0.95, 0.9999]), **uses}

    kinds = [[component("x"), component("y")] for _ in range(stream.choice([1, 2, 20]))]
    return {
        "format": 2,
        "name": "small",
        "structure": STRUCTURES[structure],
        "limits": {key: stream.randint(17, 34) for key in resources},
        "subsystem": [{"name": name, "count": [1, 2], "component": stream.choice(kinds)} for name in "ABCDE"],
    }


def least_unavailability(diagram, choices, capacities):
    """Over one (chance of being down, uses) from each list. None if nothing is within the capacities."""
    return min(
        (
            diagram.unavailability([choice[0] for choice in chosen])
            for chosen in itertools.product(*choices)
            if all(map(le, map(sum, zip(*(choice[1] for choice in chosen), strict=True)), capacities))
        ),
        default=None,
    )


def exact_optimum(data):
    model = Model(data)
    return least_unavailability(model.diagram(model.order), model.options(), model.capacities)
