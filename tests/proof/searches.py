"""Small searches, and proofs about them, for the tests of the steps."""

import itertools
import math
import random
from operator import le

from flint import fmpq

from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.items import LOG_BITS
from arap_verify.proof.search.prover import Prover
from tests.proof.oracle import instance

ONE, END, MONOTONE = 2**LOG_BITS, ["end"], ["monotone"]
SERIES = ["series(S1, S2, S3, S4)", "series(S1, S2, S4)"]
NETWORKS = ["series(S1, parallel(S2, S3), S4)", "vote(2, S1, S2, S3, S4)", "parallel(S4, series(S1, S2))"]
HAIR = fmpq(1, 10**40)


def prover_of(data, refinements=()):
    model = Model(data)
    return Prover(model, {"order": list(model.order), "merges": [], "refinements": list(refinements)})


def closes(prover, steps, bound, capacities=None):
    try:
        prover.prove(steps, capacities or prover.space.model.capacities, bound)
    except Rejected as rejection:
        if "not shown to be closed" not in str(rejection):
            raise
        return False
    return True


class Catalogue:
    """Four subsystems with a few options each, and all their designs."""

    def __init__(self, structure, seed):
        self.rng = rng = random.Random(f"{structure}{seed}")

        def types():
            levels = sorted(rng.sample(range(20, 99), 2))
            return [
                {"reliability": r / 100, "a": rng.randint(1, 3) + j, "b": rng.randint(1, 4)}
                for j, r in enumerate(levels)
            ]

        rows = [{"component": types(), "count": [1, 2]} for _ in range(4)]
        self.prover = prover_of(instance(*rows, structure=structure, limits={"a": 20, "b": 20}))
        space = self.prover.space
        self.designs = []
        for items in itertools.product(*space.items):
            use = tuple(map(sum, zip(*(item.use for item in items), strict=True)))
            if all(map(le, use, space.model.capacities)):
                self.designs.append((space.diagram.unavailability([item.down for item in items]), use, items))

    def best_within_some_limits(self):
        """The best design within the limits that a random one just meets."""
        limits = self.rng.choice(self.designs)[1]
        return min((own for own in self.designs if all(map(le, own[1], limits))), key=lambda own: own[0])

    def prices(self):
        return [self.rng.choice([0, 0.01, 0.3, 2, 20]) for _ in range(2)]

    def cut(self, items, spread):
        reference = [item.log_down / ONE * math.exp(self.rng.gauss(0, spread)) for item in items]
        return ["cut", self.prices(), reference]

    def stages(self, ties):
        return ["stages", self.rng.sample(range(4), 4), [self.prices() for _ in range(self.rng.randint(1, 3))], ties]

    def tree_around(self, items, steps):
        """Splits that leave only ``items`` at the first leaf, where ``steps`` are taken. The rest is cut off."""
        splits = []
        for block, item in enumerate(items):
            splits += [["split", block, key, item.use[key]] for key in (0, 1)] + [
                ["split", block, "log_down", item.log_down]
            ]
        return [*splits, *steps, END]


def forged(data, record, unavailability, bound, tree, **space):
    claim = {"status": "bounded", "unavailability": unavailability, "unavailability_bound": bound}
    space = {"order": list(range(len(data["subsystem"]))), "merges": [], "refinements": []} | space
    head = {"format": "arap-verify certificate", "version": 2}
    return head | {"claim": claim, "design": record, "instance": data, "space": space, "tree": tree}
