"""Claims about targets and fronts that are false by a hair, with proofs written by hand."""

import itertools
import json
import math
import random
from operator import le

import pytest
from flint import arb, fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.tradeoff.front_stages import FrontStages
from arap_verify.proof.tradeoff.front_tables import FrontTables
from arap_verify.proof.tradeoff.points import Step, capacities_below, whole_above
from arap_verify.proof.tradeoff.variants import with_free_resource
from arap_verify.proof.version_1.system import System
from tests.proof import version_1
from tests.proof.oracle import design, instance, mp, one
from tests.proof.searches import END, HAIR, MONOTONE, NETWORKS, SERIES, Catalogue
from tests.proof.version_1 import verdict

pytestmark = pytest.mark.usefixtures("precise")
# n components cost n, and are down with the chance 2^-n. Three fit the limit on mass.
HALVES = instance(one({"reliability": 0.5, "cost": 1, "mass": 1}, count=[1, 4]), limits={"mass": 3, "cost": 3})
HEAD = {"format": "arap-verify certificate", "version": 2, "instance": HALVES}
SPACE, TREE = {"order": [0], "merges": [], "refinements": []}, [MONOTONE, END]
PROOF = {"proof": {"space": SPACE, "tree": TREE}}


def least(n, target, bound, working_limit=9):
    claim = {"status": "least", "over": "cost", "target": target, "least": n, "least_bound": bound}
    return HEAD | PROOF | {"claim": claim, "design": design([n]), "working_limit": working_limit}


def unreachable(target, bound=0.125, stated=0.125):
    claim = {"status": "unreachable", "over": "cost", "target": target}
    figures = {"unavailability": stated, "unavailability_bound": bound}
    return HEAD | PROOF | {"claim": claim | figures, "design": design([3])}


def front(counts, edges=None, proofs=None, **claim):
    edges = edges or counts
    points = [
        {"use": n, "unavailability": 0.5**n, "edge": edge, "design": design([n])}
        for n, edge in zip(counts, edges, strict=True)
    ]
    steps = 1 + sum(edge is not None for edge in edges)
    claim = {"status": "front", "over": "cost", "complete": False, "gap": 0, "use_gap": 0} | claim
    return HEAD | {"claim": claim, "points": points, "space": SPACE, "proofs": proofs or [["tree", 1, TREE]] * steps}


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (least(2, 0.75, 2, working_limit=2), "valid"),
        (least(3, 0.75, 2.00000000000001), "not shown to be closed"),
        (least(3, 0.75, 2.000000000000001), "not shown to be closed"),
        (least(2, 0.7500000000000001, 2), "not shown to reach"),
        (least(4, 0.9, 4), "within the limit"),
        (least(2, 0.75, -1), "negative"),
        (least(2, 0.75, 2) | {"more": 1}, "unknown key"),
        *((least(2, target, 0), "above 0 and below 1") for target in (0, 1, -0.5, 1.5)),
        (unreachable(0.8750000000000001), "valid"),
        *(
            (unreachable(0.875, bound, 0.25) | {"design": design([2])}, "not shown to be closed")
            for bound in (0.1, 0.125)
        ),
        (unreachable(0.875), "not shown to miss"),
        (unreachable(0.9, bound=0.126), "below the certificate's own design"),
        (unreachable(0.9, stated=0.125 * (1 + 1.5e-12)), "not that of its design"),
        (unreachable(0.9) | {"more": 1}, "unknown key"),
        (front([1, 2, 3], complete=True), "valid"),
        (front([1, 2, 3], complete=1), "true or false"),
        (front([1, 3]), "not shown to be closed"),
        (front([1, 2]), "not shown to be closed"),
        (front([2, 3]), "not shown to be closed"),
        (front([1, 3], gap=0.5), "valid"),
        (front([1, 3], gap=0.499), "not shown to be closed"),
        (front([1, 3], [1, 2], use_gap=0.334), "valid"),
        (front([1, 3], [1, 2], use_gap=0.333), "the edge of"),
        (front([1, 3], [1, None]), "must be a number"),
        (front([1, 2, 3], [1, 2, 3.001]), "the edge of"),
        (front([1, 2, 3, 4]), "within the limit"),
        (front([1, 2, 3]) | {"instance": HALVES | {"limits": {"mass": 3, "cost": 2.9}}}, "within the limit"),
        (front([1, 2, 3], gap=1.5), "above 1"),
        (front([1, 2, 3], use_gap=1.5), "above 1"),
        (front([1, 2, 3], gap=-1), "negative"),
        (front([1, 2, 3]) | {"more": 1}, "unknown key"),
        (front([1, 3], proofs=[["tree", 1, TREE], ["tree", 2, TREE, TREE]]), "of one step"),
        (front([]), "points must be"),
        (front([1, 3], proofs=[["tree", 3, TREE]]), "of one step"),
        (front([1, 2], proofs=[["tree", 1, TREE]] * 2), "has no proof"),
        (front([1], proofs=[["tree", 1, TREE], ["tree", 2, TREE]]), "more steps"),
        (front([1, 3], proofs=[["tree", 0, TREE]]), "whole number"),
        *(
            (front([1], proofs=[[kind, 1, *details]]), "must be")
            for kind, *details in [("x", 1), ("x", 1, 1, 1), ("tree", 1, 1), ("stages", 1), ("tables", 1, 1)]
        ),
    ],
)
def test_a_claim_passes_only_if_it_is_true_to_the_last_digit(document, said):
    assert said in verdict(document)


def test_what_is_reported_of_a_target_and_a_front():
    check = check_certificate_text(json.dumps(least(3, 0.75, 1.5)))
    assert (check.valid, check.least, check.least_bound, check.limits, check.recalled) == (
        True,
        3,
        1.5,
        {"mass": "3"},
        False,
    )
    assert 0.5 <= check.gap < 0.5 + 1e-15
    assert 0.2 <= check_certificate_text(json.dumps(unreachable(0.95, 0.1))).gap < 0.2 + 1e-15
    starts = [
        check_certificate_text(json.dumps(document)).start for document in (front([2, 3], [None, 3]), front([1, 2, 3]))
    ]
    assert starts == [2, None]


def test_a_complete_front_has_no_free_rate_and_no_gap_on_a_rational_chance():
    parts = [{"reliability": 0.5, "cost": 1}, {"reliability": 0.25, "cost": 9}]
    document = front([1], complete=True, gap=1e-24)
    document["points"][0]["design"] = design([1, 0])
    document["instance"] = instance({"component": parts, "count": [1, 1]}, limits={"cost": 9})
    assert verdict(document) == "valid"
    assert (
        "not shown to be closed"
        in check_certificate_text(json.dumps(document).replace("0.25", "0.5" + "0" * 28 + "1")).reason
    )
    parts[1]["reliability"] = [0.1, 0.2]
    assert "never complete" in verdict(document)


def test_units_below_an_amount_and_whole_numbers_above_a_ball():
    model = Model(HALVES)
    assert capacities_below(model, 1, fmpq(2)) == (3 * 10**14, 2 * 10**14 - 1)
    assert capacities_below(model, 0, 2 + HAIR) == (2 * 10**14, 3 * 10**14)
    assert [whole_above(value) for value in (arb(5.25, 1), fmpq(1, 3), arb(0), arb(-1.5))] == [7, 1, 0, -1]
    for value in (arb.nan(), arb(2) ** 5000, arb(2) ** -5000):
        with pytest.raises(Rejected):
            whole_above(value)


@pytest.mark.parametrize("over", [0, 1, 2])
def test_setting_a_resource_free_changes_nothing_else(over):
    old = version_1.instance(
        version_1.repairable(weight=2, volume=3), version_1.wearing("B", reliability=[0.5, 0.5], weight=1, volume=1)
    )
    row = one({"reliability": 0.5, "cost": 1, "w": 2, "v": 3}, use={"volume": "v * n^2"})
    new = instance(row, row, limits=old["limits"], use={"weight": "w * n"})
    for data in (old, new):
        models = Model(data), Model(with_free_resource(data, list(data["limits"])[over]))
        before, after = (
            [*model.totals(own := model.read_design(design([2], [3]))), model.unavailability(own)] for model in models
        )
        before[over] = 0
        assert list(map(float, after)) == list(map(float, before))


def true_steps(designs, capacities, rooms, scale=1):
    """For each room in the first resource, the best U that fits it."""
    limits = [(room, *capacities[1:]) for room in rooms]
    best = [min((down for down, use, *_ in designs if all(map(le, use, own))), default=None) for own in limits]
    return [Step(own, fmpq(own[0]) / scale, down) for own, down in zip(limits, best, strict=True)]


def with_bound(steps, k, factor):
    return [step._replace(bound=step.bound * factor) if j == k else step for j, step in enumerate(steps)]


@pytest.mark.parametrize("structure", SERIES)
@pytest.mark.parametrize("ties", [False, True])
def test_stages_notice_a_design_that_beats_any_one_step(structure, ties):
    case = Catalogue(structure, 1)
    space, rooms = case.prover.space, sorted({use[0] for _, use, _ in case.designs})
    steps = true_steps(case.designs, (0, 15 * 10**13), rooms[2:8])
    steps = [step for k, step in enumerate(steps) if k == 0 or step.bound < steps[k - 1].bound]

    def prove(own):
        return FrontStages(space, 0, own).prove(own, "a proof", *case.stages(ties)[1:])

    assert prove([step._replace(bound=step.bound * (1 if ties else 1 - fmpq(1, 10**9))) for step in steps])
    for k in range(len(steps)):
        lowered = [step._replace(bound=step.bound * (1 - fmpq(j != k, 10**9))) for j, step in enumerate(steps)]
        with pytest.raises(Rejected, match="may beat the front"):
            prove(with_bound(lowered, k, 1 + HAIR))
    swapped = [step._replace(bound=other.bound) for step, other in zip(steps, steps[::-1], strict=True)]
    for wrong in (swapped, swapped[::-1], [steps[0]._replace(bound=None)], [steps[0]._replace(bound=fmpq(1))]):
        with pytest.raises(Rejected, match=r"out of order|below 1"):
            prove(wrong)


@pytest.mark.parametrize(
    ("structure", "order", "prices", "ties"),
    [
        (NETWORKS[0], [0, 1, 2, 3], [[0, 0]], False),
        *((SERIES[0], order, [[0, 0]], False) for order in ([0, 1, 2, 2], [0, 1, 2, -1], [0, 1, 2, 4])),
        *((SERIES[0], [0, 1, 2, 3], prices, False) for prices in ([], [[0]], [[-1, 0]])),
        (SERIES[0], [0, 1, 2, 3], [[0, 0]], 1),
    ],
)
def test_stages_of_a_front_are_refused_where_their_lemma_fails(structure, order, prices, ties):
    space = Catalogue(structure, 0).prover.space
    steps = [Step(space.model.capacities, fmpq(20), HAIR)]
    with pytest.raises((Rejected, InputError)):
        FrontStages(space, 0, steps).prove(steps, "a proof", order, prices, ties)


@pytest.mark.parametrize("seed", range(3))
def test_tables_notice_a_design_that_beats_any_one_step(seed):
    """Rates are pinned, so each floor is just the loss and the priced cost at that count."""
    rng = random.Random(seed)
    parts = [
        version_1.repairable(name, a=rng.randint(1, 4), volume=rng.randint(1, 2), weight=rng.randint(1, 2))
        for name in "ABC"
    ]
    data = version_1.instance(*parts, cost=60, volume=28, weight=19)
    system, model, designs = System(data), Model(data), []
    for counts in itertools.product((1, 2, 3), repeat=3):
        totals = model.totals(fitted := model.read_design(design(*([n] for n in counts))))
        designs.append(
            (
                model.exact_unavailability(fitted),
                [math.floor(float(use * scale)) for use, scale in zip(totals, model.scales, strict=True)],
            )
        )
    tables = [
        {
            "price": price,
            "floors": [
                [i, 1, *(version_1.loss(0.5**n) + price * n * (part["a"] + 1) for n in (1, 2, 3))]
                for i, part in enumerate(parts)
            ],
        }
        for price in (0, 0.03, 0.1)
    ]
    prover = FrontTables(system, model, 0, tables)
    steps = true_steps(designs, model.capacities, sorted({use[0] for _, use in designs})[::3], model.scales[0])
    steps = [step._replace(bound=step.bound * (1 - fmpq(1, 10**9))) for step in steps]
    for numbers, prices in (([0], [0, 0]), ([1, 0], [0.01, 0]), ([2, 1, 0], [0, 0.02]), ([0, 2], [0.05, 0.03])):
        assert prover.prove(steps, "a proof", numbers, prices)
        for k in range(len(steps)):
            with pytest.raises(Rejected, match="can't beat the front"):
                prover.prove(with_bound(steps, k, 1 + fmpq(2, 10**9)), "a proof", numbers, prices)
    for numbers, prices in (([], [0, 0]), ([-1], [0, 0]), ([3], [0, 0]), ([0], [-1, 0]), ([0], [0]), ([0], [0] * 3)):
        with pytest.raises((Rejected, InputError)):
            prover.prove(steps, "a proof", numbers, prices)


def test_tables_rule_out_only_budgets_below_the_cheapest_design():
    data = version_1.instance(version_1.WIDE)
    system, model = System(data), Model(data)
    prover, cheapest = FrontTables(system, model, 0, [{"price": 0, "floors": []}]), 2 * 10**12
    assert prover.prove([Step((cheapest - 1, *model.capacities[1:]), fmpq(2), None)], "a proof", [0], [0, 0])
    for bound in (None, fmpq(1)):
        with pytest.raises(Rejected, match="cheapest design"):
            prover.prove([Step((cheapest, *model.capacities[1:]), fmpq(2), bound)], "a proof", [0], [0, 0])
    network = version_1.network(0.1)["instance"]
    for arguments in ((system, model, 1), (System(network), Model(network), 0)):
        with pytest.raises(Rejected, match="only a series system, over cost"):
            FrontTables(*arguments, [])


@pytest.mark.parametrize("status", ["bounded", "unreachable", "least"])
def test_a_gap_as_narrow_as_a_ball_is_still_rounded_up(status):
    """One component, which uses just over 2 and is down with the chance 1 − 1/e. Each gap is 1e-28."""
    data = instance(one({"failure_rate": 1}, count=[1, 1]), use={"cost": "sqrt(2) * sqrt(2) + 2e-28"})
    true = -mp.expm1(-1)
    bound = mp.nstr(true * (1 - mp.mpf("1e-28")), 60)
    figures = {"unavailability": float(true), "unavailability_bound": "BOUND"}
    document = {
        "bounded": HEAD | PROOF["proof"] | {"claim": {"status": status} | figures},
        "unreachable": unreachable(0.5) | {"claim": {"status": status, "over": "cost", "target": 0.5} | figures},
        "least": least(2, 0.3, 2),
    }[status] | {"instance": data, "design": design([1])}
    check = check_certificate_text(json.dumps(document).replace('"BOUND"', bound))
    assert check.gap >= 1e-28 * (1 - 1e-15)


@pytest.mark.parametrize("second", [(0.6, 1), (0.5, 2), (0.6, 0.5), (0.4, 2)])
def test_each_point_must_cost_more_than_the_last_and_be_better(second):
    types = [{"reliability": r, "cost": cost} for r, cost in ((0.5, 1), second)]
    document = front([1, 2], [None, second[1]], gap=0.5) | {"instance": instance({"component": types, "count": [1, 1]})}
    document["points"][0]["design"] = design([1, 0])
    document["points"][1] |= {"use": second[1], "unavailability": 1 - second[0], "design": design([0, 1])}
    assert "not shown to use more" in verdict(document)


def test_a_complete_front_leaves_no_room_below_a_fraction():
    document = front([1], [0.4999999999], complete=True, use_gap=1e-9)
    document["points"][0]["use"] = 0.5
    assert "leaves room" in verdict(
        document | {"instance": instance(one({"reliability": 0.5, "cost": 0.5}, count=[1, 1]))}
    )


def tables_of(*parts, floors=()):
    data = version_1.instance(*parts)
    return FrontTables(System(data), Model(data), 0, [{"price": 0, "floors": list(floors)}])


def test_exactly_the_counts_that_fit_and_score_too_little_survive():
    prover, rng = tables_of(*(version_1.repairable(name, weight=1, volume=2) for name in "ABC")), random.Random(0)
    every = list(itertools.product((1, 2, 3), repeat=3))
    uses = {
        counts: tuple(map(sum, zip(*(prover.least_uses[i][n] for i, n in enumerate(counts)), strict=True)))
        for counts in every
    }
    for _ in range(20):
        scores, needed = [{n: rng.randint(-5, 5) for n in (1, 2, 3)} for _ in range(3)], rng.randint(-3, 5)
        limits = uses[rng.choice(every)]
        totals = [(sum(scores[i][n] for i, n in enumerate(counts)), uses[counts], counts) for counts in every]
        expected = [total for total in totals if total[0] < needed and all(map(le, total[1], limits))]
        assert prover._survivors(scores, needed, limits) == expected


def test_a_score_is_the_floor_and_the_priced_uses_rounded_down(monkeypatch):
    prover, seen = tables_of(version_1.repairable(count=[1, 1], volume=1), floors=[[0, 1, 0.5]]), []
    monkeypatch.setattr(prover, "_survivors", lambda scores, needed, _: seen.append(scores) or [])
    prover.prove([Step(prover.model.capacities, fmpq(100), fmpq(3, 10))], "a proof", [0], [0, 0.1])
    assert seen == [[{1: 5 * 10**15 // 3 + 10**15 // 3}]]
