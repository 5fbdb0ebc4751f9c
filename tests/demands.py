"""Small seeded systems with capacities, and their figures by going through every state of their parts in fractions."""

import itertools
import math
import random
from fractions import Fraction

from arap_verify import Component, Design, Instance, Subsystem

DIAGRAMS = {
    "series(A, B, C)": lambda a, b, c: min(a, b, c),
    "parallel(A, B, C)": lambda a, b, c: a + b + c,
    "series(parallel(A, B), C)": lambda a, b, c: min(a + b, c),
    "parallel(series(B, A), C)": lambda a, b, c: min(a, b) + c,
    "series(parallel(A, B), parallel(C, D))": lambda a, b, c, d: min(a + b, c + d),
    "parallel(series(A, B), series(C, series(D)))": lambda a, b, c, d: min(a, b) + min(c, d),
    "series(D, parallel(series(A, B), C))": lambda a, b, c, d: min(min(a, b) + c, d),
}


def exact(number):
    return Fraction(repr(number))


def drawn_system(seed, has_demand=True):
    """Full of ties: 0.1 + 0.2 is 0.3, two of 0.9 are 0.99, and subsystems repeat. Without ``has_demand``, only
    subsystems have demands."""
    rng = random.Random(seed)
    diagram = rng.choice(list(DIAGRAMS))
    names = [name for name in "ABCD" if name in diagram]
    subsystems = []
    for name in names:
        role = "flow" if has_demand else "own demand"
        if name != "A":
            role = rng.choice([role, role, "own demand", "plain"])
        keys = _drawn_subsystem(rng, role, most=2 if len(names) > 3 else 3)
        repeats = name != "A" and rng.random() < 0.3
        subsystems.append((subsystems[-1] if repeats else keys) | {"name": name})
    curve = [{"level": level, "share": rng.randint(1, 5)} for level in rng.sample([0, 0.1, 0.25, 0.3, 0.4], 3)]
    return Instance(
        name=f"demand-{seed}",
        limits={"cost": rng.choice([2.4, 3, 4.2, 6]), "weight": rng.choice([7, 10, 14, 40])},
        subsystems=[Subsystem(**keys) for keys in subsystems],
        block_diagram=diagram,
        availability="steady-state",
        demand=rng.choice([curve, curve, 0.3]) if has_demand else None,
    )


def _drawn_subsystem(rng, role, most):
    def part():
        life = rng.choice([{"reliability": 0.9}, {"reliability": 0.99}, {"reliability": 0.8}, {"mttf": 20, "mttr": 1}])
        capacity = None if role == "plain" else rng.choice([0.1, 0.15, 0.2, 0.3, 0.5])
        data = {"cost": rng.choice([0.2, 0.4, 0.6, 1]), "weight": rng.randint(1, 3)}
        return Component(**life, capacity=capacity, data=data)

    return {
        "count": (rng.choice([0, 1, 1]), rng.randint(2, most)),
        "components": [part() for _ in range(rng.randint(1, 2))],
        "mixing": rng.random() < 0.5,
        "demand": rng.choice([0.2, 0.3]) if role == "own demand" else None,
    }


def exact_designs(instance, cost=None):
    """(cost, weight, U, design) of each feasible design. ``cost`` replaces that limit."""
    choices = [
        [(option, _uses(own, option), _deliveries(own, option)) for option in model.options()]
        for own, model in zip(instance.subsystems, instance.models, strict=True)
    ]
    limits = exact(cost or instance.limits["cost"]), exact(instance.limits["weight"])
    curve = instance.demand if isinstance(instance.demand, tuple) else [{"level": instance.demand or 1, "share": 1}]
    curve = [(exact(entry["level"]), exact(entry["share"])) for entry in curve]
    designs = []
    for choice in itertools.product(*choices):
        options, uses, deliveries = zip(*choice, strict=True)
        totals = [sum(column) for column in zip(*uses, strict=True)]
        if totals[0] <= limits[0] and totals[1] <= limits[1]:
            unmet = 0
            for state in itertools.product(*(own.items() for own in deliveries)):
                amounts, chances = zip(*state, strict=True)
                delivered = DIAGRAMS[instance.block_diagram](*amounts)
                if short := sum(share for level, share in curve if delivered < level):
                    unmet += short * math.prod(chances)
            unavailability = Fraction(unmet) / sum(share for _, share in curve)
            designs.append((*totals, unavailability, Design.from_options(instance, options)))
    return designs


def _uses(subsystem, option):
    parts = list(zip(option.components, subsystem.components, strict=True))
    return [sum(n * exact(part.data[name]) for n, part in parts) for name in ("cost", "weight")]


def _deliveries(subsystem, option):
    parts = [part for n, part in zip(option.components, subsystem.components, strict=True) for _ in range(n)]
    ups = [exact(p.reliability) if p.reliability else exact(p.mttf) / exact(p.mttf + p.mttr) for p in parts]
    found = {}
    for state in itertools.product((0, 1), repeat=len(parts)):
        amount = sum(is_up * exact(part.capacity or 1) for is_up, part in zip(state, parts, strict=True))
        if subsystem.components[0].capacity is None or subsystem.demand:
            amount = 1000 * (amount >= exact(subsystem.demand or 1))
        chance = math.prod(up if is_up else 1 - up for is_up, up in zip(state, ups, strict=True))
        found[amount] = found.get(amount, 0) + chance
    return found
