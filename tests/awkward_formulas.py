"""Seeded instances whose cost is not monotone, or cancels in doubles, with an oracle in 60 digits.

Subsystem A has a range of r, and B a fixed λ. With one free number, the oracle needs only a search along a line. It
shares no code with the package: it runs each formula as Python, on mpmath's numbers.
"""

import random
import re
from functools import cache
from itertools import pairwise, product

from mpmath import MPContext

from arap_verify import Component, Instance, Subsystem

mp = MPContext()
mp.dps = 60
LOW, HIGH = mp.mpf("0.6"), mp.mpf("0.99")
COUNTS = list(product((1, 2), (1, 2, 3)))
# Of A, with a turning point near r = {at}.
SHAPES = (
    "n * (1 / (1 - r) + (1 - r) / (1 - {at})^2)",
    "n + {steep} * (r - {at})^2",
    "n * (2 + {steep} * (r * r - 2 * {at} * r + {at}^2))",
    "n * (1 + 3 * exp(-{steep} * (r - {at})^2))",
    "n * (1 + log(log(r) / log({at}))^2)",
    "n * (1 + r + {steep} * ((r - {at}) * (r - 0.7))^2)",
)
# Of B. Each is about n, and loses most of its digits in doubles when λ is 1/{big}.
CANCELLING = (
    "{big} * n * (1 - exp(-lambda * t))",
    "{big} * n * (1 - r)",
    "{big} * n * log(1 + lambda)",
    "2 * {big} * n * (sqrt(1 + lambda) - 1)",
    "({big} + 1.0003 * n) - {big}",
)


class Awkward:
    """A design is (A's count, B's count, A's r). The budget is just below or above what some design uses."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        big = rng.choice([10**10, 10**12, 10**13])
        shape = SHAPES[seed % len(SHAPES)].format(at=round(rng.uniform(0.75, 0.96), 3), steep=rng.choice([30, 300]))
        shape = f"({big} + {shape}) - {big}" if rng.random() < 0.4 else shape
        self.texts = shape, CANCELLING[seed % len(CANCELLING)].format(big=big)
        self.failure_rate = mp.mpf(1) / big
        self._formulas = [compile(_with_exact_numbers(text), text, "eval") for text in self.texts]
        self.turns = cache(self._turns)
        counts = rng.choice(COUNTS)
        self.budget = float(f"{float(self.span(counts, LOW, HIGH)[0]) * rng.choice([0.99998, 1.0002, 1.02, 1.2]):.9g}")
        parts = Component(reliability=(float(LOW), float(HIGH))), Component(failure_rate=1 / big)
        subsystems = [
            Subsystem(name=name, count=(1, most), components=[part], use={"cost": text})
            for name, most, part, text in zip("AB", (2, 3), parts, self.texts, strict=True)
        ]
        self.instance = Instance(name="awkward", mission_time=1, limits={"cost": self.budget}, subsystems=subsystems)

    def cost(self, counts, r):
        total = 0
        for formula, n, own in zip(self._formulas, counts, (r, mp.exp(-self.failure_rate)), strict=True):
            names = {"n": n, "r": own, "rate": -mp.log(own), "t": 1, "mpf": mp.mpf}
            total += eval(formula, {"exp": mp.exp, "log": mp.log, "sqrt": mp.sqrt}, names)
        return total

    def down(self, counts, r):
        return 1 - (1 - (1 - r) ** counts[0]) * (1 - (-mp.expm1(-self.failure_rate)) ** counts[1])

    def _turns(self, n):
        """Where A's cost turns. No two turns are as near as the grid's points."""

        def slope(r):
            return self.cost((n, 1), r + mp.mpf("1e-20")) - self.cost((n, 1), r)

        grid = mp.linspace(LOW, HIGH, 40)
        rises = [slope(r) > 0 for r in grid]
        return [_root(slope, *grid[k : k + 2]) for k in range(len(grid) - 1) if rises[k] != rises[k + 1]]

    def _stops(self, counts, low, high):
        return [low, *(r for r in self.turns(counts[0]) if low < r < high), high]

    def span(self, counts, low, high):
        costs = [self.cost(counts, r) for r in self._stops(counts, low, high)]
        return min(costs), max(costs)

    def best_r(self, counts, low, high):
        """The highest within the budget, if any."""
        budget = mp.mpf(repr(self.budget))
        for right, left in pairwise(self._stops(counts, low, high)[::-1]):
            if self.cost(counts, right) <= budget:
                return right
            if self.cost(counts, left) <= budget:
                return _root(lambda r: self.cost(counts, r) - budget, left, right)
        return None

    def cheapest_r(self, counts, low, high, target):
        """Of those that reach the target, if any."""
        reliability_of_b = 1 - self.down(counts, 1)
        low = max(low, 1 - mp.root(1 - mp.mpf(repr(target)) / reliability_of_b, counts[0]))
        return min(self._stops(counts, low, high), key=lambda r: self.cost(counts, r)) if low <= high else None


def _with_exact_numbers(text):
    return re.sub(r"\d+\.?\d*", r"mpf('\g<0>')", text).replace("^", "**").replace("lambda", "rate")


def _root(function, left, right):
    """By bisection, to 1e-14. It ends on the side of ``left``."""
    sign = function(left) > 0
    for _ in range(45):
        middle = (left + right) / 2
        left, right = (middle, right) if (function(middle) > 0) == sign else (left, middle)
    return left
