"""Small networks, and their designs by enumeration in exact fractions, with nothing taken from the package."""

import itertools
import math
import random
from fractions import Fraction

from arap_verify import Component, Instance, Subsystem


def links(rows, terminals="all", count=(0, 1), **limits):
    """Each row is two nodes, and the (reliability, cost) of each type."""
    subsystems = [
        Subsystem(
            name=f"L{k}",
            joins=(one, other),
            count=count,
            components=[Component(reliability=r, data={"cost": cost}) for r, cost in types],
        )
        for k, (one, other, *types) in enumerate(rows, 1)
    ]
    return Instance(name="net", limits=limits, subsystems=subsystems, terminals=terminals, mixing=False)


def drawn_network(seed, most_links=7, most_nodes=5):
    """It may have parallel links, dead ends, ties, two limits, and a budget that can't connect the terminals."""
    stream = random.Random(seed)
    nodes = stream.sample("abcdefghijkl", stream.randint(3, most_nodes))
    pairs = [(node, stream.choice(nodes[:k])) for k, node in enumerate(nodes) if k]
    pairs += [stream.sample(nodes, 2) for _ in range(stream.randint(1, most_links - len(pairs)))]
    stream.shuffle(pairs)
    subsystems = []
    for k, pair in enumerate(pairs):
        types = [
            Component(
                reliability=stream.choice([0.9, 0.9, 0.8, 0.99]),
                data={"cost": stream.choice([1, 2, 2.5, 0.7]), "weight": stream.randint(0, 3)},
            )
            for _ in range(stream.choice([1, 1, 1, 2]))
        ]
        count = stream.choice([(0, 1), (0, 1), (0, 1), (0, 2), (1, 2)])
        subsystems.append(Subsystem(name=f"L{k}", joins=pair, count=count, components=types))
    limits = {"cost": round(stream.uniform(1, 2) * len(pairs), 1), "weight": stream.choice([2, 2, 9]) * len(pairs)}
    terminals = stream.choice(["all", stream.sample(nodes, 2), stream.sample(nodes, 3)])
    return Instance(name=f"net-{seed}", limits=limits, subsystems=subsystems, terminals=terminals, mixing=False)


def is_connected(instance, up):
    ends = [set(link.joins) for link in instance.subsystems]
    terminals = set().union(*ends) if instance.terminals == "all" else set(instance.terminals)
    reached = {min(terminals)}
    for _ in ends:
        reached = reached.union(*(link for link, is_up in zip(ends, up, strict=True) if is_up and link & reached))
    return terminals <= reached


def exact_designs(instance):
    """(cost, weight, U) of every design within the limits."""
    options = []
    for link in instance.subsystems:
        parts = [[Fraction(str(x)) for x in (*c.data.values(), c.reliability)] for c in link.components]
        counts = range(link.count.low, link.count.high + 1)
        options.append({(n * cost, n * weight, (1 - r) ** n) for cost, weight, r in parts for n in counts})
    states = itertools.product((False, True), repeat=instance.size)
    is_cut = [int(not is_connected(instance, up)) for up in states]
    limits = [Fraction(str(limit)) for limit in instance.limits.values()]
    # One link after another, each design so far keeps its chance of failing in every state of the links to come.
    designs = [(0, 0, is_cut)]
    for own in options:
        half = len(designs[0][2]) // 2 if designs else 0
        designs = [
            (cost + c, weight + w, [up + q * (down - up) for down, up in zip(cut[:half], cut[half:], strict=True)])
            for cost, weight, cut in designs
            for c, w, q in own
            if cost + c <= limits[0] and weight + w <= limits[1]
        ]
    return [(cost, weight, down) for cost, weight, (down,) in designs]


def exact_optimum(instance):
    return min((down for *_, down in exact_designs(instance)), default=math.inf)
