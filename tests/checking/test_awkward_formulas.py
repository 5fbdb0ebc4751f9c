"""Verdicts and bounds on formulas that are not monotone and that cancel, against an oracle in 60 digits."""

import random
from dataclasses import replace

import numpy as np
import pytest

from arap_verify import (
    Component,
    Instance,
    Solution,
    Subsystem,
    check_certificate_text,
    check_claims,
    check_front,
    evaluate_designs,
    front,
    least_use,
    solve,
)
from arap_verify.checking.box_search import BoxSearch
from arap_verify.checking.designs.option_evaluator import OptionEvaluator
from arap_verify.checking.rounding import rational
from arap_verify.problem.options import Option
from arap_verify.proof.arithmetic import precision
from tests.awkward_formulas import CANCELLING, COUNTS, HIGH, LOW, Awkward, mp
from tests.claims import claim, faults, first_pass, judge, model, printer
from tests.places import DATA
from tests.tradeoffs import catalogue

SAMPLES = DATA / "verdicts"
GAP = 1e-6


def printed_designs(awkward, special):
    """Rows of counts, r as printed, and the ends of what that stands for: each special design, and some near it."""
    rng, rows = awkward.rng, []
    for counts, r in special:
        for moved in (r, r + rng.gauss(0, 1e-3), rng.uniform(0.6, 0.99)):
            for digits in rng.sample([2, 3, 4, 6, 9], 2):
                text, unit = f"{float(min(max(moved, LOW), HIGH)):.{digits}f}", mp.mpf(10) ** -digits
                rows.append((counts, text, max(mp.mpf(text) - unit / 2, LOW), min(mp.mpf(text) + unit, HIGH)))
    return rows


def assert_verdict(judged, least_gap, most_gap):
    """The gaps are the oracle's, over the feasible part of the box and over all of it."""
    assert judged.gap.low <= least_gap + 1e-12
    assert judged.gap.high >= most_gap - 1.1 * GAP * (1 + most_gap)
    if least_gap > 2 * GAP:
        assert judged.verdict == "suboptimal"
    elif least_gap < 1e-9:
        assert judged.verdict == (
            "optimal" if most_gap < 0.0099 else "undecided" if most_gap > 0.0101 else judged.verdict
        )
    assert not judged.refuted


@pytest.mark.parametrize("seed", [1, 3, 9, 11, 20, 26])
def test_designs_within_a_budget(seed, monkeypatch):
    monkeypatch.setattr("arap_verify.checking.pipeline.with_splits", lambda judged, _: [own for own, _ in judged])
    awkward = Awkward(seed)
    best = {counts: awkward.best_r(counts, LOW, HIGH) for counts in COUNTS}
    optimum = min((awkward.down(counts, r) for counts, r in best.items() if r), default=None)
    cheapest = {counts: awkward.cheapest_r(counts, LOW, HIGH, 0.1) for counts in COUNTS}
    rows = printed_designs(awkward, [(counts, best[counts] or cheapest[counts]) for counts in COUNTS])
    claims = [claim(n=counts, r=[text, None]) for counts, text, _, _ in rows]
    for judged, (counts, text, low, high) in zip(judge(awkward.instance, *claims, extra_time=600), rows, strict=True):
        assert judged.design.use["cost"] == pytest.approx(awkward.cost(counts, mp.mpf(text)), rel=1e-12)
        if (r := awkward.best_r(counts, low, high)) is None:
            assert judged.verdict == "infeasible"
        else:
            assert_verdict(judged, awkward.down(counts, r) / optimum - 1, awkward.down(counts, low) / optimum - 1)


@pytest.mark.parametrize("seed", [15, 19, 21])
def test_designs_for_a_target(seed):
    awkward = Awkward(seed)
    target = awkward.rng.choice([0.7, 0.9, 0.97])
    best = {counts: awkward.cheapest_r(counts, LOW, HIGH, target) for counts in COUNTS}
    least = min(awkward.cost(counts, r) for counts, r in best.items())
    rows = printed_designs(awkward, [(counts, best[counts]) for counts in ((1, 1), (2, 1), (2, 2))])
    claims = [claim(n=counts, r=[text, None]) for counts, text, _, _ in rows]
    result = check_claims(awkward.instance, claims, target=target, extra_time=600)
    for judged, (counts, _, low, high) in zip(result.claims, rows, strict=True):
        if (r := awkward.cheapest_r(counts, low, high, target)) is None:
            assert judged.verdict == "infeasible"
        else:
            assert_verdict(judged, awkward.cost(counts, r) / least - 1, awkward.span(counts, low, high)[1] / least - 1)
    (found,) = result.least_uses
    checked = check_certificate_text(found.certificate)
    assert (found.status, found.least, found.least_bound) == ("optimal", checked.least, checked.least_bound)
    assert found.least_bound <= least <= found.least * (1 + 1e-15)


@pytest.mark.parametrize("seed", range(12, 18))
def test_a_total_stands_if_some_rate_within_the_digits_gives_it(seed):
    awkward = Awkward(seed)
    instance = awkward.instance.with_budget(1e6)
    for counts, text, low, high in printed_designs(awkward, [((2, 3), awkward.turns(2)[-1])]):
        least, most = awkward.span(counts, low, high)
        totals = (least * (1 - 1e-7), least, most, most * (1 + 1e-7))
        claims = [claim(n=counts, r=[text, None], totals={"cost": f"{float(total):.9f}"}) for total in totals]
        wrong = [("wrong-total", "cost") in faults(first_pass(instance, one)) for one in claims]
        assert wrong == [True, False, False, True]


def cancelling(formula, limit):
    subsystem = Subsystem(name="A", count=(1, 3), components=[Component(failure_rate=1e-12)])
    use = {"cost": formula.format(big=10**12)}
    return Instance(name="cancelling", mission_time=1, limits={"cost": limit}, use=use, subsystems=[subsystem])


@pytest.mark.parametrize("formula", CANCELLING)
def test_every_figure_of_a_formula_that_cancels_is_the_certificates(formula):
    each = 1.0003 if "1.0003" in formula else 1
    instance = cancelling(formula, 3 * each * (1 - 1e-7))
    three, two = judge(instance, claim(n="3"), claim(n="2"))
    assert (three.verdict, two.verdict) == ("infeasible", "optimal")
    proven = front(instance)
    figures = [solve(instance).evaluation.cost, least_use(instance, 0.9).least, two.design.use["cost"]]
    figures += [point.evaluation.cost for point in proven.points]
    assert figures == pytest.approx([each * n for n in (2, 1, 2, 1, 2)], rel=1e-11)
    points = check_front(instance, [point.design for point in proven.points], proven=proven)
    assert [point.verdict for point in points.claims] == ["optimal"] * 2


def test_a_design_that_beats_the_optimum_by_the_allowance_for_doubles_is_infeasible():
    instance = cancelling("n * sqrt(2)", 4.24264068711928)  # three cost 4.242640687119285
    assert faults(judge(instance, claim(n="3"))) == {("hairline", None)}
    nines = catalogue([[(0.9, 1, 1)]], (9, 9), most=4)
    results = judge(nines, claim(n="2"), claim(n="3"), target=0.990000000000001)
    assert [each.verdict for each in results] == ["infeasible", "optimal"]


def test_a_design_within_the_allowance_is_not_refuted_by_an_unfinished_solve(monkeypatch):
    def out_of_time(instance, budgets, **options):
        return [Solution(instance=instance, solver="none", seconds=0, target_gap=GAP) for _ in budgets]

    instance, best = model("series"), solve(model("series"))
    tight = instance.with_budget(best.evaluation.cost * (1 - 4e-15))
    design = claim(n=best.design.counts, lam=[repr(rate) for rate in best.design.failure_rates])
    assert judge(tight, design).verdict == "optimal"
    monkeypatch.setattr("arap_verify.solvers.api.sweep", out_of_time)
    judged = judge(tight, design)
    assert (judged.verdict, judged.findings[0].code) == ("undecided", "unsettled")


def test_a_use_that_balls_cannot_settle_is_undecided():
    instance = replace(cancelling("n", 2.5), use={"cost": "n + (exp(100 * (n - 1)) - exp(100 * (n - 1)))"})
    assert [found.code for found in first_pass(instance, claim(n="2")).findings] == ["unsettled"]


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_of_a_box_hold_every_feasible_sample(seed):
    """With two free rates in a subsystem, spares and k-out-of-n, on a network."""
    rng = np.random.default_rng(seed)
    mended = Component(failure_rate=(0.01, 0.1), repair_rate=(0.1, 1))
    subsystems = [
        Subsystem(name="A", count=(2, 2), components=[mended], use={"cost": "0.1 / lambda + 40 * (mu - 0.4)^2"}),
        Subsystem(name="B", count=(3, 3), needed=2, components=[Component(failure_rate=(0.01, 0.1), shape=2)]),
        Subsystem(name="C", count=(2, 2), redundancy="standby", components=[Component(failure_rate=(0.01, 0.1))]),
    ]
    paths = [list(path) for path in (["ABC"], ["AB", "AC"], ["AB", "AC", "BC"])[seed % 3]]
    use = {"cost": "n * (1 + log(25 * lambda)^2 - log(lambda))"}
    instance = Instance(name="box", mission_time=5, limits={"cost": 99}, use=use, paths=paths, subsystems=subsystems)
    width = 1 + rng.choice([0.01, 0.1, 0.9])
    failure, repair = rng.uniform(0.01, 0.05, 3), np.array([rng.uniform(0.2, 0.5), 0, 0])
    rates = np.array([failure, failure * width, repair, repair * width])
    shares = np.clip(rng.uniform(-0.3, 1.3, (2, 2000, 3)), 0, 1)
    counts = np.broadcast_to([[2], [3], [2]], (2000, 3, 1))
    samples = evaluate_designs(instance, counts, [0, 0, 1], failure * width ** shares[0], repair * width ** shares[1])
    limit = float(np.quantile(samples.use, 0.3))
    best = samples.unavailability[samples.use[:, 0] <= limit].min()
    options = [Option((2,)), Option((3,)), Option((2,), 1)]
    with precision():
        search = BoxSearch(OptionEvaluator(instance))
        near = [search.bracket(options, rates, rational(limit), best * share) for share in (1, 0.9999, 0.99, 0.9)]
        beyond = search.bracket(options, rates, rational(limit), samples.unavailability.min() * 0.9)
    assert max(lower for lower, _ in near) <= min(best, *(upper for _, upper in near)) * (1 + 1e-12)
    assert beyond[0] > samples.unavailability.min() * 0.9


@pytest.mark.parametrize("seed", range(4))
def test_a_true_front_is_optimal_though_its_costs_print_alike(seed):
    rng = random.Random(seed)
    rows = [[(round(r + rng.random() / 10, 2), round(1 + r / 100, 4), 1) for r in (0.5, 0.6, 0.8)] for _ in "AB"]
    instance = catalogue(rows, (3.5, 9), most=2)
    proven, show = front(instance), printer(6, rng.choice(["ROUND_DOWN", "ROUND_HALF_EVEN"]))
    points = [
        replace(claim(claimed=show(point.availability), totals={"cost": f"{point.amount:.2f}"}), place=str(k))
        for k, point in enumerate(proven.points)
    ]
    result = check_front(instance, points, proven=proven)
    assert len({point.totals for point in points}) < len(points)
    assert {point.verdict for point in result.claims} == {"optimal"}
    assert result.front.hypervolume_ratio == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("instance", "claims", "words", "verdicts"),
    [
        ("u-shape.toml", "u-shape.csv", ["--target", "0.9"], ["optimal"] * 3),
        ("cancelling.toml", "cancelling.csv", [], ["infeasible", "optimal"]),
        ("near-costs.json", "near-costs.csv", ["--front"], ["optimal"] * 2),
    ],
)
def test_the_samples(cli, instance, claims, words, verdicts):
    outcome = cli("check", str(SAMPLES / instance), str(SAMPLES / claims), "--json", *words)
    assert [each["verdict"] for each in outcome.json["claims"]] == verdicts
