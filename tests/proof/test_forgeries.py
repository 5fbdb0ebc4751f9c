"""Certificates of version 1, written by hand, that state something false and have a single fault to give them away."""

import json
import math
import random
import re

import pytest
from flint import arb, fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.elementary import log_complement
from arap_verify.proof.version_1 import floors, steering
from arap_verify.proof.version_1.floors import Region, Shares, floor_holds
from arap_verify.proof.version_1.system import System
from arap_verify.proof.version_1.tables import Bounds, Multipliers, Table
from arap_verify.proof.version_1.tree import Tally, Tree
from tests.proof.oracle import chance_up, mp, number


def repairable(name="A", **keys):
    """In steady state and at λ = μ = 1, each component is down half the time and costs 2."""
    rates = {"failure_rate": [1, 1], "repair_rate": [1, 1], "a": 1, "b": 1, "p": -1, "q": 1}
    return {"name": name, "kind": "repairable", "count": [1, 3], "weight": 0, "volume": 0} | rates | keys


def wearing(name="A", **keys):
    own = {"reliability": [0.5, 0.9], "alpha": 1, "beta": 1}
    return {"name": name, "kind": "non-repairable", "count": [1, 3], "weight": 0, "volume": 0} | own | keys


def instance(*parts, cost=100, weight=100, volume=100, **keys):
    times = {"mission_time": 1, "operating_time": 1, "availability": "steady-state", "interconnect_scale": 4}
    limits = {"cost": cost, "weight": weight, "volume": volume}
    return {"format": 1, "name": "forged", "limits": limits, "subsystem": list(parts)} | times | keys


def infeasible(data, tree=(("empty",),), **keys):
    head = {"format": "arap-verify certificate", "version": 1, "claim": {"status": "infeasible"}, "instance": data}
    return head | {"tallies": [], "tables": [], "multipliers": [], "tree": list(tree)} | keys


def loss(down):
    return -math.log1p(-down) - 1e-12


FLOORS = [0, 1, loss(1 / 2), loss(1 / 4), loss(1 / 8)]
PLAIN = {"tables": [[0, 1]], "weight": 0, "volume": 0}


def bounded(data, n, unavailability, bound, rates=(1, 1), tree=(("bound", 0),), multipliers=(PLAIN,), **keys):
    """A claim about one subsystem, by default with the true floors of ``repairable()`` at a price of 0."""
    claim = {"status": "bounded", "unavailability": unavailability, "unavailability_bound": bound}
    design = {"counts": [n], "failure_rates": [rates[0]], "repair_rates": [rates[1]]}
    proof = {"tables": [{"price": 0, "floors": [FLOORS]}], "multipliers": list(multipliers)}
    return infeasible(data, tree, claim=claim, design=design) | proof | keys


def verdict(document):
    try:
        check = check_certificate_text(json.dumps(document))
    except InputError as error:
        return str(error)
    return "valid" if check.valid else check.reason


def test_the_honest_certificate_that_the_forgeries_start_from_passes():
    check = check_certificate_text(json.dumps(bounded(instance(repairable()), 2, 0.25, 0.1249)))
    assert (check.valid, check.unavailability, check.unavailability_bound) == (True, 0.25, 0.1249)
    assert 0.5004 <= check.gap < 0.5004 + 1e-15
    assert (check.leaves, check.floors) == (1, 3)


WIDE = repairable(count=[2, 3], failure_rate=[0.5, 2], repair_rate=[0.5, 2], weight=1, volume=1)


@pytest.mark.parametrize(
    ("limits", "n", "rates", "said"),
    [
        ({}, 2, (0.5, 2), "valid"),
        ({"cost": 3, "volume": 9}, 3, (2, 0.5), "valid"),
        ({}, 1, (1, 1), "Eq. 13"),
        ({}, 4, (1, 1), "Eq. 13"),
        ({}, 2, (0.49, 1), "Eq. 15"),
        ({}, 2, (2.01, 1), "Eq. 15"),
        ({}, 2, (1, 0.49), "Eq. 16"),
        ({}, 2, (1, 2.01), "Eq. 16"),
        ({"cost": 3.99}, 2, (1, 1), "Eq. 10"),
        ({"weight": 3.297}, 2, (1, 1), "Eq. 11"),
        ({"volume": 8.99}, 3, (1, 1), "Eq. 12"),
    ],
)
def test_a_design_must_meet_every_range_and_limit(limits, n, rates, said):
    down = (rates[0] / sum(rates)) ** n
    assert said in verdict(bounded(instance(WIDE, **limits), n, down, 0, rates))


@pytest.mark.parametrize("stated", [0.25 * (1 - 1.5e-12), 0.25 * (1 + 1.5e-12), 0.125])
def test_a_design_must_have_the_stated_unavailability(stated):
    assert "stated unavailability" in verdict(bounded(instance(repairable()), 2, stated, 0.1))


def test_a_tiny_unavailability_is_held_to_its_own_size():
    data = instance(repairable(failure_rate=[1e-20, 1e-20], a=0))
    assert verdict(bounded(data, 1, 1e-20, 0, (1e-20, 1))) == "valid"
    assert "stated unavailability" in verdict(bounded(data, 1, 1e-30, 0, (1e-20, 1)))


def test_a_claim_must_have_a_known_status_and_version():
    document = bounded(instance(repairable()), 3, 0.125, 0.12)
    assert "status" in verdict(document | {"claim": document["claim"] | {"status": "optimal"}})
    assert "not a certificate" in verdict(document | {"format": "other"})
    assert "version" in verdict(document | {"version": True})
    assert "version" in verdict(document | {"version": 4})
    assert "unknown key" in verdict(document | {"optimal": True})
    assert "at least 1e-300" in verdict(bounded(instance(repairable()), 3, 9e-301, 0))
    assert "holds a design" in verdict(document | {"claim": {"status": "infeasible"}})
    assert "does not show infeasibility" in verdict(
        infeasible(document["instance"], [["bound", 0]], tables=document["tables"], multipliers=[PLAIN])
    )


@pytest.mark.parametrize(("key", "least"), [("cost", 2), ("volume", 4), ("weight", 2 * math.exp(0.5) + 1e-12)])
def test_an_instance_whose_cheapest_design_just_fits_is_not_infeasible(key, least):
    assert "not shown to break" in verdict(infeasible(instance(WIDE, **{key: least})))
    assert verdict(infeasible(instance(WIDE, **{key: least - 1e-9}))) == "valid"


@pytest.mark.parametrize(
    ("part", "said"),
    [
        (repairable(q=-1, repair_rate=[0.01, 1]), "negative"),
        (repairable(p=1, failure_rate=[1, 100]), "positive"),
        (repairable(p=0.5, failure_rate=[1, 100]), "positive"),
        (repairable(a=-10, b=14, failure_rate=[0.5, 1]), "negative"),
        (repairable(b=-1, a=5, repair_rate=[1, 5]), "negative"),
        (repairable(count=[3, 1]), "valid range"),
        (repairable(count=[0, 1], a=9), "whole number"),
        (repairable(failure_rate=[1, 0.1]), "valid range"),
        (repairable(repair_rate=[9, 1]), "valid range"),
        (repairable(failure_rate=[-1, 0.1]), "not above 0"),
        (repairable(volume=-1, a=9), "negative"),
        (repairable(weight=-1, a=9), "negative"),
        (wearing(reliability=[0.5, 1]), "valid range"),
        (wearing(reliability=[0.5, 1.5]), "valid range"),
        (wearing(alpha=-1), "negative"),
        (wearing(kind="other"), "kind"),
    ],
)
def test_an_instance_whose_cheapest_corner_is_elsewhere_is_refused(part, said):
    assert said in verdict(infeasible(instance(part, cost=3)))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"mission_time": -1}, "not above 0"),
        ({"interconnect_scale": -1}, "not above 0"),
        ({"cost": -1}, "negative"),
        ({"availability": "mean"}, "availability"),
        ({"format": 2}, "format"),
        ({"format": 0}, "format"),
        ({"paths": [[]]}, "a path"),
        ({"paths": []}, "paths"),
        ({"paths": [["A", "B"]]}, "unknown name"),
        ({"subsystem": [repairable(), repairable()]}, "same name"),
        ({"subsystem": []}, "subsystem"),
    ],
)
def test_an_instance_that_the_lemmas_do_not_cover_is_refused(keys, said):
    assert said in verdict(infeasible(instance(repairable(), **{"cost": 1} | keys)))


def test_a_non_repairable_part_has_the_cost_and_chance_of_the_equations():
    data = instance(wearing(alpha=2, beta=1.5), repairable("B"), mission_time=2, operating_time=6, availability="point")
    del data["interconnect_scale"]
    data["subsystem"].append(wearing("C", alpha=0))
    data["subsystem"].append(wearing("D", alpha=0))
    cheapest = 2 * (6 / math.log(2)) ** 1.5 * (1 + math.exp(1 / 3)) + 2
    for slack, said in ((1e-9, "not shown to break"), (-1e-9, "valid")):
        assert said in verdict(infeasible(data | {"limits": data["limits"] | {"cost": cheapest + slack}}))


def test_a_part_without_repair_may_be_given_by_its_rate():
    part = {key: value for key, value in wearing(failure_rate=[1, 4]).items() if key != "reliability"}
    cheapest = (1 + math.exp(1 / 4)) / 4
    assert verdict(infeasible(instance(part, cost=cheapest - 1e-9))) == "valid"
    assert "not shown to break" in verdict(infeasible(instance(part, cost=cheapest + 1e-9)))


def test_shares_of_tables_are_scaled_to_sum_to_one():
    for shares in ([[0, 3]], [[0, 1], [0, 1], [0, 1]]):
        multipliers = [PLAIN | {"tables": shares}]
        assert "does not reach" in verdict(bounded(instance(repairable()), 2, 0.25, 0.24, multipliers=multipliers))
        assert verdict(bounded(instance(repairable()), 2, 0.25, 0.1249, multipliers=multipliers)) == "valid"


@pytest.mark.parametrize("key", ["weight", "volume"])
def test_a_price_is_paid_on_the_whole_limit(key):
    """Three components fit. The price lifts their term, and must be taken off again on the limit."""
    data = instance(repairable(**{key: 1}), **{key: 9})
    for price in (0.001, 0.01, 0.1):
        assert "does not reach" in verdict(bounded(data, 2, 0.25, 0.126, multipliers=[PLAIN | {key: price}]))
    binding = instance(repairable(**{key: 1}), **{key: {"weight": 3.3, "volume": 4}[key]})
    assert verdict(bounded(binding, 2, 0.25, 0.249, multipliers=[PLAIN | {key: 0.06}])) == "valid"


def test_the_price_of_cost_is_paid_on_the_whole_budget_by_each_table():
    tables = [{"price": 0.1, "floors": [[0, 1, *(floor + 0.2 * n for n, floor in enumerate(FLOORS[2:], 1))]]}]
    for shares in ([[0, 1]], [[0, 2], [0, 5]]):
        keys = {"tables": tables, "multipliers": [PLAIN | {"tables": shares}]}
        assert verdict(bounded(instance(repairable(), cost=4), 2, 0.25, 0.2499, **keys)) == "valid"
        assert "does not reach" in verdict(bounded(instance(repairable(), cost=6), 2, 0.25, 0.126, **keys))


def tallied(count, above, of_low, of_high, bound, tree=(("bound", 0),)):
    multipliers = [PLAIN | {"tallies": [[0, of_low, of_high]]}]
    tallies = [{"above": above, "units": [[0, 1]]}]
    data, n = instance(repairable(count=count)), count[0]
    return verdict(bounded(data, n, 0.5**n, bound, tree=tree, multipliers=multipliers, tallies=tallies))


@pytest.mark.parametrize(("count", "above"), [([1, 3], 1), ([1, 3], 2), ([1, 3], 3), ([2, 3], 1), ([1, 2], 2)])
@pytest.mark.parametrize(("of_low", "of_high"), [(0, 0.1), (0.1, 0), (0.1, 0.1), (0, 2), (2, 0)])
def test_no_price_of_a_tally_lifts_the_bound_past_the_optimum(count, above, of_low, of_high):
    for tree in ([["bound", 0]], [["tally", 0, 0], ["bound", 0], ["bound", 0]]):
        assert "does not reach" in tallied(count, above, of_low, of_high, 0.5 ** count[1] * 1.001, tree)


def test_a_split_on_a_tally_confines_each_half():
    """Only two components fit: the half where the tally is 0 is bounded by pricing the third, and so is the other."""
    multipliers = [PLAIN | {"tallies": [[0, 0, 1]]}, PLAIN | {"tallies": [[0, 1, 0]], "volume": 0.1}]
    keys = {"multipliers": multipliers, "tallies": [{"above": 2, "units": [[0, 1]]}]}
    tree = [["tally", 0, 0], ["bound", 0], ["bound", 1]]
    assert verdict(bounded(instance(repairable(volume=1), volume=4), 2, 0.25, 0.2499, tree=tree, **keys)) == "valid"
    assert "does not reach" in verdict(
        bounded(instance(repairable(volume=1), volume=9), 2, 0.25, 0.126, tree=tree, **keys)
    )
    for unit in (0, -1):
        keys["tallies"] = [{"above": 2, "units": [[0, unit]]}]
        assert "whole number" in verdict(bounded(instance(repairable()), 2, 0.25, 0.1, **keys))


def test_a_split_on_a_count_leaves_out_no_count():
    data = instance(repairable(), cost=4)
    for at, said in ((2, "valid"), (1, "not shown to break"), (3, "outside the range"), (0, "outside the range")):
        assert said in verdict(bounded(data, 1, 0.5, 0.2499, tree=[["count", 0, at], ["bound", 0], ["empty"]]))
    assert "does not reach" in verdict(bounded(data, 1, 0.5, 0.26, tree=[["count", 0, 2], ["bound", 0], ["empty"]]))
    assert "still open" in verdict(bounded(data, 1, 0.5, 0.49, tree=[["count", 0, 1], ["bound", 0]]))
    assert "goes on" in verdict(infeasible(instance(repairable(), cost=1), [["empty"], ["empty"]]))


def test_a_subsystem_gets_its_counts_back_after_its_split():
    """The second half of A's split must again allow B one component."""
    data = instance(repairable(count=[1, 2], a=0, b=0), repairable("B"), cost=1)
    tree = [["count", 0, 1], ["count", 1, 1], ["empty"], ["empty"], ["count", 1, 1], ["empty"], ["empty"]]
    assert verdict(infeasible(data, tree)) == "valid"


@pytest.mark.parametrize(("kind", "dear"), [("failure_rate", 0), ("repair_rate", 1)])
def test_a_split_on_a_rate_leaves_out_no_rate(kind, dear):
    """The dear half is over budget, and the cheap half's best is at the split."""
    part, at = repairable(count=[1, 1], **{kind: [0.25, 4]}), (0.5, 2)[dear]
    leaves = [["empty"], ["bound", 0]][:: 1 - 2 * dear]

    def document(floor, cost=2.9, at=at):
        tables = [{"price": 0, "floors": [[2 - dear, 1, loss(floor)]]}]
        return bounded(instance(part, cost=cost), 1, 0.5, floor - 1e-6, tree=[[kind, 0, at], *leaves], tables=tables)

    assert verdict(document(1 / 3)) == "valid"
    assert "not shown to hold" in verdict(document(0.334))
    assert "not shown to break" in verdict(document(1 / 3, cost=3))
    for outside in (0.25, 4, 0.1, 5):
        assert "outside the range" in verdict(document(1 / 3, at=outside))
    assert "unknown kind" in verdict(document(1 / 3) | {"tree": [["rate", 0, at], *leaves]})


def test_a_floor_stands_for_one_count_and_is_stated_once():
    data = instance(repairable())
    assert "not shown to hold" in verdict(
        bounded(data, 2, 0.25, 0.2, tables=[{"price": 0, "floors": [[0, 2, *FLOORS[2:]], [0, 1, 0.6]]}])
    )
    assert "twice" in verdict(bounded(data, 2, 0.25, 0.1, tables=[{"price": 0, "floors": [FLOORS, FLOORS]}]))


def network(bound, reference=(0.5, 0.5, 0.5), order=(0, 1, 2), rise=0):
    """A in series with B and C in parallel, all pinned, so U = 0.625. The floors are true for the default reference."""
    data = instance(*(repairable(name, count=[1, 1]) for name in "ABC"), paths=[["A", "B"], ["A", "C", "C"]])
    rows = [[i, 1, share * math.log(0.5) - 1e-12 + rise] for i, share in enumerate((1, 0.2, 0.2))]
    tables = [{"price": 0, "floors": rows, "reference": reference, "order": order}]
    design = {"counts": [1] * 3, "failure_rates": [1] * 3, "repair_rates": [1] * 3}
    return bounded(data, 1, 0.625, bound, tables=tables, design=design)


def test_a_table_with_paths_needs_a_true_order_and_reference():
    assert verdict(network(0.62499)) == "valid"
    assert "does not reach" in verdict(network(0.625 - 1e-14))
    assert "not shown to hold" in verdict(network(0.625 - 1e-14, rise=1e-9))
    for order in ([0, 1, -1], [0, 1, 3]):
        assert "whole number" in verdict(network(0.1, order=order))
    for keys in ({"order": [0, 1, 1]}, {"reference": [0.5, 1, 0.5]}, {"reference": [0.5, 0.5, 1.5]}):
        assert "bad order or reference" in verdict(network(0.1, **keys))
    assert "not above 0" in verdict(network(0.1, reference=[0.5, -0.5, 0.5]))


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


@pytest.mark.parametrize("leaf", [["bound"], ["bound", 0, 0], ["bound", -1], ["bound", 1], ["empty", 0]])
def test_a_leaf_has_one_shape(leaf):
    assert "must be" in verdict(bounded(instance(repairable(), cost=2), 1, 0.5, 0, tree=[leaf]))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("level", [0.0, 0.5, 30.0, math.inf, -math.inf, math.nan])
def test_a_false_floor_fails_if_the_steering_names_a_chance_that_is_none(level, monkeypatch):
    monkeypatch.setattr(steering.Guide, "touching_point", lambda _, xs, ys, levels: (level, xs[0], ys[0]))
    assert not holds(*FLOOR_CASES[1], 1e3)


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.parametrize("kind", ["failure_rate", "repair_rate"])
def test_each_half_of_a_split_on_a_rate_keeps_every_count(half, kind):
    """The other half's floors are true. This one lacks a floor for one count or the other."""
    data, tree = instance(repairable(count=[1, 2], **{kind: [0.5, 2]})), [[kind, 0, 1], ["bound", 0], ["bound", 0]]
    for rows, said in (
        ([[1 + half, 1, 0.1, 0.1]], "valid"),
        ([[1 + half, 1, 0.1]], "no floor"),
        ([[1 + half, 2, 0.1]], "no floor"),
    ):
        tables = [{"price": 0, "floors": [[2 - half, 1, 0.1, 0.1], *rows]}]
        assert said in verdict(bounded(data, 1, 0.5, 0.09, tree=tree, tables=tables))


def test_a_tally_counts_in_its_units():
    """With every count above 1 the tally is 5, so a price on its low end of 5 adds nothing."""
    tree = [["tally", 0, 4], ["bound", 1], ["bound", 0]]
    multipliers = [PLAIN | {"tallies": [[0, 0.1, 0]]}, PLAIN | {"tallies": [[0, 0, 1]]}]
    keys = {"tree": tree, "multipliers": multipliers, "tallies": [{"above": 1, "units": [[0, 5]]}]}
    assert verdict(bounded(instance(repairable(count=[2, 3])), 2, 0.25, 0.1249, **keys)) == "valid"
    assert "does not reach" in verdict(bounded(instance(repairable(count=[2, 3])), 2, 0.25, 0.126, **keys))


@pytest.mark.parametrize(
    "keys",
    [
        *({"multipliers": [PLAIN | {"tables": shares}]} for shares in ([], [[0]], [[0, 1, 1]], [[-1, 1]], [[1, 1]])),
        *({"multipliers": [PLAIN | {"tallies": [entry]}]} for entry in ([0, 0], [0] * 4, [-1, 0, 0], [1, 0, 0])),
        *({"multipliers": [PLAIN | {"tallies": [entry]}]} for entry in ([0, -1, 0], [0, 0, -1])),
        *({"tallies": [{"above": 1, "units": units}]} for units in ([], [[0]], [[0, 1, 1]], [[-1, 1]], [[1, 1]])),
        {"tallies": [{"above": 0, "units": [[0, 1]]}]},
        *({"tables": [{"price": 0, "floors": [FLOORS, row]}]} for row in ([1, 1], [-1, 1, 0], [1, 0, 0])),
        *(
            {"tree": [split, ["bound", 0], ["bound", 0]]}
            for split in ([], ["count", 0], ["count", -1, 1], ["count", 1, 1])
        ),
        {"tree": []},
        {"tree": [["count", 0, 1, 1], ["bound", 0], ["bound", 0]]},
        {"tables": [{"price": -1, "floors": [FLOORS]}]},
        *({"multipliers": [PLAIN | {key: -1}]} for key in ("weight", "volume")),
        {"multipliers": [PLAIN | {"tables": [[0, 2], [0, -1]]}]},
        *({"instance": instance(part)} for part in (5, repairable(count=[1]), repairable(count=[1, 3, 3]))),
        *({"instance": instance(repairable(repair_rate=ends))} for ends in ([1], [1, 1, 1])),
        {"instance": instance(repairable(), paths=[[["A"]]])},
    ],
)
def test_each_list_and_index_is_checked(keys):
    document = bounded(instance(repairable()), 2, 0.25, 0.1, tallies=[{"above": 1, "units": [[0, 1]]}])
    assert verdict(document) == "valid"
    assert re.search("must be|is negative|not above 0|unknown name", verdict(document | keys))


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("availability", ["point", "steady-state"])
@pytest.mark.parametrize("rate", [(1, 10**60), (1, 10), (3, 1), (60, 1)])
def test_a_chance_of_being_down_keeps_its_digits_at_both_ends(availability, rate):
    data = instance(wearing(), repairable("B"), mission_time=2, availability=availability)
    system = System(data)
    for part, repair in zip(system.parts, (fmpq(0), fmpq(1, 2)), strict=True):
        up = chance_up(data, {}, number(fmpq(*rate)), number(repair))
        log_down = system.log_down(part, fmpq(*rate), repair)
        assert abs(number(log_down) / mp.log(1 - up) - 1) < 1e-25
        assert abs(number(log_complement(log_down)) / mp.log(up) - 1) < 1e-25


@pytest.mark.usefixtures("precise")
def test_rates_and_costs_are_those_of_the_equations():
    system = System(instance(wearing(alpha=3), repairable("B", a=3, b=5, p=0, q=2), mission_time=2))
    first, second = system.parts
    assert [float(end) for end in first.failure_rates] == pytest.approx([-math.log(r) / 2 for r in (0.9, 0.5)])
    chosen = system.feasible_design({"counts": [1, 1], "failure_rates": [None, 1], "repair_rates": [None, 1]})[0]
    assert chosen.failure_rate is first.failure_rates[0]
    assert float(system.cost(first, *chosen)) == pytest.approx(3 / -math.log(0.9) * (1 + math.exp(0.25)))
    assert system.cost(second, 2, fmpq(7), fmpq(1, 10)) == fmpq(61, 10)


@pytest.mark.parametrize(("source", "recalled"), [("Recalled by a model", True), ("Read from the paper", False)])
def test_a_valid_certificate_reports_no_more_than_it_proves(source, recalled):
    text = json.dumps(bounded(instance(repairable(), source=source), 2, 0.25, 0.12345))
    check = check_certificate_text(text.replace("0.12345", "0.0679999999999999999999"))
    assert (check.recalled, check.unavailability_bound) == (recalled, math.nextafter(0.068, 0))


def random_tree(rng, cells, tally, depth):
    """The nodes in preorder, and for each leaf its ranges of counts and of the tally."""
    ranges = [*cells, tally]
    open_ = [i for i, (low, high) in enumerate(ranges) if low < high]
    if depth == 0 or not open_:
        return [["bound", rng.randrange(2)]], [ranges]
    low, high = ranges[i := rng.choice(open_)]
    at = rng.randrange(low, high)
    nodes, leaves = [["count", i, at] if i < len(cells) else ["tally", 0, at]], []
    for half in ((low, at), (at + 1, high)):
        *own, span = [*ranges[:i], half, *ranges[i + 1 :]]
        more = random_tree(rng, own, span, depth - 1)
        nodes, leaves = nodes + more[0], leaves + more[1]
    return nodes, leaves


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("seed", range(3))
def test_each_leaf_has_the_bound_of_lemma_5_whatever_came_before_it(seed):
    counts, units = [(1, 3), (2, 2), (1, 2), (2, 3), (1, 2)], {0: 2, 1: 1, 3: 3}
    system = System(
        instance(*(repairable(str(i), count=list(own), weight=i, volume=4 - i) for i, own in enumerate(counts)))
    )
    tallies = [Tally(1, units)]
    tree = Tree(system, tallies)
    rows = [[i, *FLOORS[1:]] for i in range(5)]
    tables = [Table(system, tree.regions, {"price": 0.001, "floors": rows}, "a table")]
    prices = [(0.01, 0.02, 0.3, 0.1), (0.03, 0, 0, 0.2)]
    entries = [PLAIN | {"weight": w, "volume": v, "tallies": [[0, *ends]]} for w, v, *ends in prices]
    multipliers, bounds = (
        [Multipliers(tables, tallies, entry, "multipliers") for entry in entries],
        Bounds(system, tree, tallies),
    )
    nodes, leaves = random_tree(random.Random(seed), counts, (0, 6), 5)
    for (_, node), (*cells, span) in zip(tree.leaves(nodes), leaves, strict=True):
        w, v, of_low, of_high = prices[node[1]]
        expected = -100 * (0.001 + w + v) + of_low * span[0] - of_high * span[1]
        for i, (low, high) in enumerate(cells):
            expected += min(
                loss(0.5**n)
                + w * i * n * math.exp(n / 4)
                + v * (4 - i) * n * n
                + (of_high - of_low) * units.get(i, 0) * (n > 1)
                for n in range(low, high + 1)
            )
        assert float(bounds.at_leaf(multipliers[node[1]])) == pytest.approx(expected, abs=1e-12)
