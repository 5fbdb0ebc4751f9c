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
from arap_verify.proof.search.replay import Replay
from tests.proof.oracle import instance, one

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


BRIDGED = "parallel(series(S1, S2), series(S3, S4), series(S2, S3))"
EIGHTHS = [fmpq(k, 8) for k in range(1, 8)]
UNEVEN = [fmpq(1, 3), fmpq(1, 7), fmpq(2, 7), fmpq(1, 10), fmpq(9, 10), fmpq(1, 999), fmpq(1)]


def prover_with(structure, choices):
    """Its blocks have these choices, each a chance of being down and two uses in units."""
    rows = [one({"reliability": 0.5, "a": 1, "b": 1}, count=[1, 1])] * len(choices)
    prover = prover_of(instance(*rows, structure=structure, limits={"a": 9, "b": 9}))
    blocks = {
        block: [(down, use, (block, k)) for k, (down, use) in enumerate(own)] for block, own in enumerate(choices)
    }
    prover.space = prover.space.regrouped(prover.space.diagram, blocks)
    return prover


def total_use(items):
    return tuple(map(sum, zip(*(item.use for item in items), strict=True)))


class Drawn:
    """Four blocks whose uses are a few units, so that ties and misses by one unit are common.

    A use may be −1, as one that is near 0 and rounded down is. ``designs`` has (U, uses, items) of all that fit.
    """

    def __init__(self, structure, seed, chances=UNEVEN, most_items=3):
        self.rng = rng = random.Random(f"{structure}{seed}")
        sizes = [rng.randint(1, most_items), *[most_items] * 3]
        rng.shuffle(sizes)
        choices = [[(rng.choice(chances), (rng.randint(-1, 4), rng.randint(-1, 3))) for _ in range(n)] for n in sizes]
        self.prover = prover_with(structure, choices)
        self.space = self.prover.space
        self.capacities = tuple(use + rng.randint(0, 2) for use in total_use(map(rng.choice, self.space.items)))
        self.designs = [
            (self.space.diagram.unavailability([item.down for item in items]), use, items)
            for items in itertools.product(*self.space.items)
            if all(map(le, use := total_use(items), self.capacities))
        ]
        self.optimum = min(down for down, _, _ in self.designs)

    def replay(self, bound):
        return Replay(self.space, self.capacities, bound)


def items_in(node):
    return [[entry.item for entry in entries] for entries in node.entries]
