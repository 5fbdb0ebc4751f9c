"""Lemma 4: a floor is proved only if it is true, whatever the steering says."""

import math

import pytest
from flint import arb, fmpq

from arap_verify.proof.version_1 import floors, steering
from arap_verify.proof.version_1.floors import Region, Shares, floor_holds
from arap_verify.proof.version_1.system import System
from tests.proof.oracle import mp, number
from tests.proof.version_1 import instance, repairable, wearing

SLOW = repairable(failure_rate=[0.01, 3], repair_rate=[0.01, 30], a=0.02, b=0.3, p=-0.8, q=0.4)
FLOOR_CASES = [
    (SLOW, 1, 1, None),
    (SLOW, 2, 0.05, None),
    (SLOW | {"b": 0.1}, 1, 0.6, None),
    (SLOW, 2, 1, (0.7, 0.3)),
    (SLOW, 1, 0.5, (0.4, 0)),
    (SLOW, 1, 9, (0.05, 0.6)),
    (wearing(alpha=0.01, beta=1.5, reliability=[0.1, 0.999]), 2, 0.1, None),
    (wearing(alpha=0.01, beta=1.5, reliability=[0.1, 0.999]), 2, 0.1, (0.6, 0.2)),
    (wearing(alpha=0.01, beta=0.3, reliability=[0.1, 0.999]), 3, 1e-6, None),
]


def least_value(part, n, price, shares):
    """Of loss + price × cost, from a grid that closes in on its best point. It is never below the true least value."""
    repaired = part["kind"] == "repairable"
    failures = part["failure_rate"] if repaired else [-math.log(r) for r in part["reliability"][::-1]]
    ranges = [[math.log(end) for end in ends] for ends in (failures, part.get("repair_rate", [1, 1]))]

    def value(x, y):
        failure, repair = math.exp(x), math.exp(y) * repaired
        down = (failure / (failure + repair) * -math.expm1(-failure - repair)) ** n
        if repaired:
            cost = n * (part["a"] * failure ** part["p"] + part["b"] * repair ** part["q"])
        else:
            cost = part["alpha"] * failure ** -part["beta"] * (n + math.exp(n / 4))
        if shares is None:
            return price * cost - math.log1p(-down)
        down = min(down, shares[0] / sum(shares))
        return price * cost + shares[0] * math.log(down) + shares[1] * math.log1p(-down)

    box = ranges
    for _ in range(9):
        steps = [(high - low) / 12 for low, high in box]
        points = [(box[0][0] + i * steps[0], box[1][0] + j * steps[1]) for i in range(13) for j in range(13)]
        best = min(points, key=lambda point: value(*point))
        box = [
            (max(low, at - 2 * step), min(high, at + 2 * step))
            for (low, high), at, step in zip(ranges, best, steps, strict=True)
        ]
    return value(*best)


def holds(part, n, price, shares, floor):
    system = System(instance(part, availability="point"))
    region = Region(0, system.parts[0].failure_rates, system.parts[0].repair_rates)
    return floor_holds(system, region, n, arb(price), shares and Shares(*map(arb, shares)), arb(floor))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("case", FLOOR_CASES)
def test_a_floor_is_proved_just_below_the_least_value_and_not_just_above(case):
    least = least_value(*case)
    assert holds(*case, least - 1e-6 * abs(least))
    assert not holds(*case, least + 1e-6 * abs(least))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("case", FLOOR_CASES)
@pytest.mark.parametrize("way", [(0, 0), (0, -1), (-1, 0), (-1, -1)])
def test_a_false_floor_fails_even_if_the_steering_looks_away_from_the_fault(case, way, monkeypatch):
    """The tangents touch far from the least value, and the boxes may run out before any point refutes the floor."""
    least = least_value(*case)
    far = lambda _, xs, ys, levels: (min(float(levels[way[0]][way[1]]), -1e-9), xs[way[0]], ys[way[1]])  # noqa: E731
    monkeypatch.setattr(steering.Guide, "touching_point", far)
    for boxes in (1, 150):
        monkeypatch.setattr(floors, "_BOXES", boxes)
        assert not holds(*case, least + 0.02 * abs(least))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("along_x", [True, False])
@pytest.mark.parametrize("share", [-0.5, 0, 0.001, 0.999, 1, 1.5, math.nan])
def test_a_false_floor_fails_wherever_the_steering_cuts(along_x, share, monkeypatch):
    def cut(_, xs, ys, x, y):
        ends = xs if along_x else ys
        return along_x, ends[0] + share * (ends[-1] - ends[0])

    monkeypatch.setattr(steering.Guide, "cut", cut)
    monkeypatch.setattr(steering.Guide, "touching_point", lambda _, xs, ys, levels: (float(levels[0][0]), xs[0], ys[0]))
    monkeypatch.setattr(floors, "_BOXES", 30)
    assert not holds(*FLOOR_CASES[1], least_value(*FLOOR_CASES[1]) * 1.001)


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("ends", [(1, 1), (fmpq(1, 3), 7), (arb("2 +/- 0.1"), arb("5 +/- 0.1"))])
def test_the_first_box_covers_the_whole_range(ends):
    low, high = floors._log_ends(ends)
    assert low < mp.log(number(arb(ends[0]).lower()))
    assert high > mp.log(number(arb(ends[1]).upper()))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("level", [0.0, 0.5, 30.0, math.inf, -math.inf, math.nan])
def test_a_false_floor_fails_if_the_steering_names_a_chance_that_is_none(level, monkeypatch):
    monkeypatch.setattr(steering.Guide, "touching_point", lambda _, xs, ys, levels: (level, xs[0], ys[0]))
    assert not holds(*FLOOR_CASES[1], 1e3)
