"""Small systems with a demand, as a certificate writes them, and all their designs by going through every state."""

import itertools
import math
import random
from collections import Counter
from functools import cache
from operator import le
from typing import NamedTuple

from flint import fmpq

from arap_verify.proof.model import Model
from tests.proof.oracle import instance

STRUCTURES = [
    "series(S1, S2, S3)",
    "parallel(S1, S2, S3)",
    "series(parallel(S1, S2), S3)",
    "parallel(series(S1, S2), S3)",
    "series(S4, parallel(S1, S2, S3))",
    "series(S4, parallel(series(S1, S2), S3))",
    "parallel(series(S1, series(S2, S3)), S4)",
]
CASES = [(STRUCTURES[seed % len(STRUCTURES)], seed) for seed in range(14)]
JOINS = {"series": lambda *amounts: min(amounts), "parallel": lambda *amounts: sum(amounts)}
ANY_AMOUNT = 1000


class Figures(NamedTuple):
    down: fmpq
    use: tuple[int, ...]


def in_whole_units(data):
    """A model whose unit of every resource is 1, so that an error of one unit changes which designs fit."""
    model = Model(data)
    model.scales, model.capacities = [fmpq(1)] * len(model.limits), tuple(data["limits"].values())
    return model


def mixes(row):
    low, high = row["count"]
    every = itertools.product(range(high + 1), repeat=len(row["component"]))
    return [own for own in every if low <= sum(own) <= high and (row.get("mixing") or max(own) == sum(own))]


def parts_of(row, counts):
    return [part for part, n in zip(row["component"], counts, strict=True) for _ in range(n)]


def chance_up(part):
    return fmpq(round(100 * part["reliability"]), 100)


def deliveries(row, counts):
    """The chance of each amount, with no ceiling."""
    parts, found = parts_of(row, counts), Counter()
    for state in itertools.product((0, 1), repeat=len(parts)):
        pairs = list(zip(parts, state, strict=True))
        amount = sum(part.get("capacity", ANY_AMOUNT) for part, is_up in pairs if is_up)
        if "demand" in row:
            amount = ANY_AMOUNT * (amount >= row["demand"])
        found[amount] += math.prod((chance_up(p) if is_up else 1 - chance_up(p) for p, is_up in pairs), start=fmpq(1))
    return found


def designs_of(data):
    """The figures of each design within the limits, by its counts. With no demand, any amount above 0 will do."""
    rows, curve = data["subsystem"], data.get("demand", [{"level": 1, "share": 1}])
    names, formula = [row["name"] for row in rows], compile(data["structure"], "structure", "eval")
    joins = JOINS | {"vote": lambda needed, *amounts: sorted(amounts)[-needed]}

    @cache
    def unmet(amounts):
        delivered = eval(formula, joins | dict(zip(names, amounts, strict=True)))
        return fmpq(sum(own["share"] for own in curve if delivered < own["level"]), sum(own["share"] for own in curve))

    designs = {}
    for choice in itertools.product(*([(own, deliveries(row, own)) for own in mixes(row)] for row in rows)):
        counts, spreads = zip(*choice, strict=True)
        parts = [part for row, own in zip(rows, counts, strict=True) for part in parts_of(row, own)]
        use = tuple(sum(part[name] for part in parts) for name in data["limits"])
        if all(map(le, use, data["limits"].values())):
            states = (zip(*state, strict=True) for state in itertools.product(*(own.items() for own in spreads)))
            designs[counts] = Figures(sum(unmet(amounts) * math.prod(chances) for amounts, chances in states), use)
    return designs


def unbeaten(figures):
    """The different pairs of U and uses that no other is as good as."""
    kept = []
    for down, use in sorted(set(figures)):
        if not any(all(map(le, other, use)) for _, other in kept):
            kept.append((down, use))
    return kept


def _row(rng, role):
    def part():
        own = {"reliability": rng.choice([0.5, 0.6, 0.75, 0.9]), "a": rng.randint(1, 3), "b": rng.randint(0, 2)}
        return own if role == "plain" else own | {"capacity": rng.randint(1, 4)}

    types = [part() for _ in range(rng.randint(1, 2))]
    row = {"component": types, "count": [rng.choice([0, 1, 1]), 2], "mixing": rng.random() < 0.4}
    return row | {"demand": 2} if role == "own demand" else row


@cache
def drawn(structure, seed, has_demand=True):
    """An instance in which neighbours are often alike and both limits bind, and its designs."""
    rng = random.Random(f"{structure}{seed}")
    roles = ["flow", "flow", "flow", "plain", "own demand"] if has_demand else ["plain"]
    rows = [_row(rng, roles[0])]
    while f"S{len(rows) + 1}" in structure:
        rows.append(rows[-1] if rng.random() < 0.4 else _row(rng, rng.choice(roles)))
    limits = {name: 1 + sum(max(part[name] for part in row["component"]) for row in rows) * 4 // 3 for name in "ab"}
    data = instance(*rows, structure=structure, limits=limits)
    if has_demand:
        data["demand"] = [{"level": level, "share": rng.randint(1, 3)} for level in rng.sample([0, 1, 2, 4, 5], 3)]
    return data, designs_of(data)
