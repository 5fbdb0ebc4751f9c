"""Small catalogues that are full of ties, with their fronts by enumeration in exact fractions."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

from arap_verify import Component, Instance, Subsystem


def catalogue(subsystems, limits, diagram=None, most=2, mixing=False):
    """``subsystems`` has, for each, the (reliability, cost, weight) of its types."""
    rows = [
        Subsystem(
            name=f"S{i}",
            count=(1, most),
            components=[Component(reliability=r, data={"cost": c, "weight": w}) for r, c, w in types],
        )
        for i, types in enumerate(subsystems, 1)
    ]
    cost, weight = limits
    keys = {"block_diagram": diagram, "mixing": mixing}
    return Instance(name="ties", limits={"cost": cost, "weight": weight}, subsystems=rows, **keys)


@st.composite
def tied_catalogues(draw):
    """0.99 is two of 0.9, 0.4 + 0.2 is 0.6, and 0.9 + 1e-15 is told from 0.9 only in exact arithmetic."""
    reliabilities = st.sampled_from([0.9, 0.99, 0.8, 0.96, 0.900000000000001])
    types = st.tuples(reliabilities, st.sampled_from([0.2, 0.4, 0.6, 1, 0]), st.integers(1, 3))
    pool = draw(st.lists(st.lists(types, min_size=1, max_size=2), min_size=1, max_size=3))
    subsystems = [draw(st.sampled_from(pool)) for _ in range(4)]
    tangled = "parallel(series(S1, S2), series(S2, S3), series(S3, S4))"
    diagram = draw(st.sampled_from([None, "series(parallel(S1, S2), S3, S4)", "vote(2, S1, S2, S3, S4)", tangled]))
    limits = draw(st.sampled_from([4.2, 8, 2.4])), draw(st.sampled_from([13, 24, 9]))
    return catalogue(subsystems, limits, diagram, mixing=draw(st.booleans()))


def exact_designs(instance, limit=None):
    """(cost, weight, U) of each feasible design. ``limit`` replaces that on cost."""
    choices = []
    for model, subsystem in zip(instance.models, instance.subsystems, strict=True):
        parts = [
            (own.reliabilities[0], c.data["cost"], c.data["weight"])
            for own, c in zip(model.types, subsystem.components, strict=True)
        ]
        parts = [[Fraction(repr(float(value))) for value in part] for part in parts]
        choices.append(
            [
                (
                    math.prod((1 - part[0]) ** n for n, part in zip(option.components, parts, strict=True)),
                    *(sum(n * part[k] for n, part in zip(option.components, parts, strict=True)) for k in (1, 2)),
                )
                for option in model.options()
            ]
        )
    cost, weight = (Fraction(repr(value)) for value in (limit or instance.limits["cost"], instance.limits["weight"]))
    points = []
    for design in itertools.product(*choices):
        downs, costs, weights = zip(*design, strict=True)
        if sum(costs) <= cost and sum(weights) <= weight:
            points.append((sum(costs), sum(weights), instance.structure.fold(downs)))
    return points


def exact_front(instance, limit=None):
    """(cost, U) of each design that no other beats."""
    front = []
    for point in sorted((cost, down) for cost, _, down in exact_designs(instance, limit)):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front
