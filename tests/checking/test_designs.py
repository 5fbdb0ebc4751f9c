"""Designs and bare values: each verdict, what it rests on, and the split of the gap."""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st

from arap_verify.checking import Sweep, check_claims
from arap_verify.checking.lagrangian_bounds import bracket
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.errors import InputError
from arap_verify.files.claims import Printed
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, evaluate_batch
from arap_verify.problem.schema import with_overrides
from arap_verify.solvers import api
from arap_verify.solvers.certified import CertifiedSolver
from tests.claims import claim, faults, finding, judge, model, optimum, printed
from tests.strategies import REFERENCE, instances

COUNTS = "3 2 2 3 3"
MODEST = "0.750000 0.850000 0.880000 0.700000 0.770000"


def in_full(design, **figures):
    rates = (
        [None if rate is None else repr(rate) for rate in own] for own in (design.failure_rates, design.repair_rates)
    )
    return claim(n=design.counts, lam=next(rates), mu=next(rates), **figures)


@pytest.mark.parametrize(
    ("text", "low", "high", "open_ends"),
    [
        ("0.0004", "0.00035", "0.0005", (False, True)),
        ("0.00040", "0.000395", "0.00041", (False, True)),
        ("6.8e-4", "6.75e-4", "6.9e-4", (False, True)),
        ("-0.4", "-0.5", "-0.35", (True, False)),
        ("0.00", "-0.01", "0.01", (True, True)),
    ],
)
def test_a_number_stands_for_all_that_rounds_or_cuts_to_it(text, low, high, open_ends):
    assert Rounding.of(1, False).span(printed(text)) == (rational(Decimal(low)), rational(Decimal(high)), *open_ends)


@pytest.mark.parametrize(
    ("n", "r", "expected"),
    [
        ("0 2 2 3 3", MODEST, {("count", "n1")}),
        ("-1 2 2 3 3", MODEST, {("count", "n1")}),
        ("3 2 2 3 2.4", MODEST, {("whole-count", "n5")}),
        ("3.0 2 2 3 3", MODEST, set()),
        (COUNTS, "1.2 0.85 0.88 0.70 0.77", {("failure-rate", "r1")}),
        (COUNTS, "0.75 0.85 -0.88 0.70 0.77", {("failure-rate", "r3")}),
        (COUNTS, "0.49 0.85 0.88 0.70 0.77", {("failure-rate", "r1")}),  # the range is open at 0.5
        (COUNTS, "0.4 0.85 0.88 0.70 0.77", {("failure-rate", "r1")}),
        (COUNTS, "1 1 1 1 1", set()),
        (COUNTS, "0 0 0 0 0", set()),
        (COUNTS, "1.0000 0.85 0.88 0.70 0.77", {("cost", "cost")}),
        ("5 5 5 5 5", MODEST, {("cost", "cost"), ("weight", "weight"), ("volume", "volume")}),
    ],
)
def test_each_breach_is_found_and_no_other(n, r, expected):
    result = judge("series", claim(n=n, r=r))
    assert faults(result) == expected
    assert (result.verdict == "infeasible") == bool(expected)


def test_slacks_are_those_of_the_equations():
    document = judge("series", claim(n=COUNTS, r=MODEST)).to_json(model("series"))
    slack = {constraint["equation"]: constraint["slack"] for constraint in document["constraints"]}
    n, r = [3, 2, 2, 3, 3], [float(word) for word in MODEST.split()]
    alphas = [subsystem.alpha for subsystem in model("series").subsystems]
    cost = sum(a * (-1000 / math.log(x)) ** 1.5 * (k + math.exp(k / 4)) for a, x, k in zip(alphas, r, n, strict=True))
    weight = sum(w * k * math.exp(k / 4) for w, k in zip([7, 8, 8, 6, 9], n, strict=True))
    assert slack == pytest.approx({10: 175 - cost, 11: 200 - weight, 12: 27, 13: 1, 15: 0.119999})
    assert document["availability"] == pytest.approx(math.prod(1 - (1 - x) ** k for x, k in zip(r, n, strict=True)))


def test_a_volume_exactly_at_its_limit_is_feasible():
    tenths = {f"S{i}.volume": volume for i, volume in enumerate([0.1, 0.2, 0, 0, 0], 1)}
    instance = with_overrides(model("series"), tenths | {"limits.volume": 0.3})
    assert not judge(instance, claim(n="1 1 1 1 1", r=MODEST), exact=True).refuted


def test_a_design_over_budget_by_its_rounding_stands_unless_taken_exactly():
    rates = optimum("series").design.failure_rates
    one = claim(n=COUNTS, r=[f"{math.exp(-1000 * rate) + 2e-5:.4f}" for rate in rates], claimed="0.9317")
    fair, strict = judge("series", one), judge("series", one, exact=True)
    assert fair.verdict == "optimal"
    assert finding(fair, "within-rounding", "cost").slack < 0
    assert finding(fair, "within-rounding", "claimed")
    assert strict.verdict == "infeasible"
    assert {code for code, _ in faults(strict)} == {"cost", "wrong-value", "beats-bound"}


@pytest.mark.parametrize(
    ("value", "verdict", "codes"),
    [
        ("0.9316823879", "optimal", []),
        ("0.931682392", "optimal", ["above-best-found"]),
        ("0.93168242", "impossible", ["beats-bound"]),
        ("0.9317", "optimal", ["within-rounding", "few-digits"]),
        ("0.9316", "optimal", ["few-digits"]),
        ("0.9318", "impossible", ["beats-bound"]),
        ("0.9315", "suboptimal", ["gap"]),
        ("0.93168200", "suboptimal", ["gap"]),
        ("1.0", "impossible", ["beats-bound"]),
        ("0.932", "optimal", ["within-rounding", "few-digits"]),  # down to 0.9315, a gap of 0.27%
        ("0.931", "undecided", ["few-digits"]),  # down to 0.9305, a gap of 1.7%
        ("1", "undecided", ["within-rounding", "few-digits"]),
        ("1.5", "impossible", ["beats-bound"]),
        ("-0.5", "inconsistent", ["negative"]),
    ],
)
def test_a_bare_value_is_held_against_the_bound(value, verdict, codes):
    result = judge("series", claim(claimed=value))
    assert (result.verdict, [found.code for found in result.findings]) == (verdict, codes)
    if verdict == "suboptimal":
        assert result.gap.value == pytest.approx((1 - float(value)) / REFERENCE["series", 175] - 1, abs=2e-7)
        assert result.gap.low < result.gap.value < result.gap.high


def test_a_smaller_gap_refutes_what_the_default_leaves_open():
    assert judge("series", claim(claimed="0.931682392"), gap=1e-9).verdict == "impossible"


def test_no_value_is_possible_where_no_design_is():
    value, design = judge("series", claim(claimed="0.1", budget="1"), claim(n=COUNTS, r=MODEST, budget="0"))
    assert (value.verdict, faults(value)) == ("impossible", {("no-feasible-design", None)})
    assert design.verdict == "infeasible"


def test_a_design_is_judged_on_its_claimed_value_too():
    coarse = {"n": COUNTS, "r": "0.78 0.87 0.90 0.71 0.79"}
    values = (None, "0.9316824", "0.9310000", "0.9330000", "0.8000000")
    results = judge("series", *(claim(**coarse, claimed=value) for value in values))
    assert [each.verdict for each in results] == ["undecided", "optimal", "suboptimal", "impossible", "inconsistent"]


@pytest.mark.parametrize("name", ["series", "bridge"])
def test_a_corner_that_is_over_budget_does_not_make_a_design_optimal(name):
    """Trading one rate against another along the budget loses little, so the box's best corner beats the optimum."""
    instance, best = model(name), optimum(name)
    counts, rates, _ = best.design.to_arrays()
    trials = rates * np.array([[1.03, share, 1, 1, 1] for share in np.linspace(0.8, 1, 4001)])
    moved = trials[evaluate_batch(instance, counts, trials, 0 * trials).feasible.argmax()]
    r = np.exp(-1000 * moved).round(3)
    assert evaluate_batch(instance, counts, -np.log(r + 0.001) / 1000, 0 * r).unavailability < best.unavailability
    result = judge(name, claim(n=counts, r=[f"{each:.3f}" for each in r]), extra_time=0)
    assert result.verdict == "suboptimal"
    assert result.gap.value >= result.gap.low > 1e-6


def test_an_optimum_other_than_the_solvers_is_optimal():
    """Overspeed ties at two count vectors."""
    tied = [api.optimise_rates(model("overspeed"), counts).design for counts in ((5, 5, 4, 6), (5, 6, 4, 5))]
    claims = [
        claim(n=d.counts, r=[f"{math.exp(-1000 * x):.{k}f}" for x in d.failure_rates]) for d in tied for k in (4, 6, 8)
    ]
    assert {each.verdict for each in judge("overspeed", *claims, extra_time=0)} == {"optimal"}


def feasible_designs(instance, how_many):
    rng, data = np.random.default_rng(1), instance.arrays
    counts = rng.integers(data.count_low, np.minimum(data.count_high, 4) + 1, (20_000, instance.size))
    rates = [
        rng.uniform(*ends, counts.shape)
        for ends in ((data.failure_low, data.failure_high), (data.repair_low, data.repair_high))
    ]
    kept = np.flatnonzero(evaluate_batch(instance, counts, *rates).feasible)[:how_many]
    assert len(kept) == how_many
    return [Design.from_arrays(instance, counts[at], rates[0][at], rates[1][at]) for at in kept]


@pytest.mark.parametrize(("name", "rows"), [("zoulfaghari-2015", 8), ("slow-repair", 8), ("series", 4), ("bridge", 2)])
def test_the_split_agrees_with_the_certified_best_rates(name, rows):
    instance, best = model(name), optimum(name).unavailability
    sampled = feasible_designs(instance, rows)
    for design, result in zip(sampled, judge(name, *map(in_full, sampled), extra_time=600), strict=True):
        tuned = api.optimise_rates(instance, design.counts).unavailability
        assert result.verdict == "suboptimal"
        assert 1 + result.gap.value == pytest.approx(evaluate(instance, design).unavailability / best, rel=1e-6)
        assert 1 + result.gap.counts == pytest.approx(tuned / best, rel=2e-6)
        assert result.gap.counts + result.gap.rates == pytest.approx(result.gap.value)


@settings(max_examples=25)
@given(instances(max_size=3, max_count=3), st.sampled_from([1e-4, 1e-2, 1]), st.sampled_from([0.9, 1, 1.1]))
def test_the_bracket_in_doubles_holds_the_certified_best_of_a_box(instance, width, shift):
    counts, failure, repair = api.solve(instance).design.to_arrays()
    data, spread = instance.arrays, np.array([[1 / (1 + width)], [1 + width]])
    failures = np.clip(failure * shift * spread, data.failure_low, data.failure_high)
    region = np.vstack([counts, failures, np.clip(repair * spread, data.repair_low, data.repair_high)])
    narrowed = {f"{name}.count": int(n) for name, n in zip(instance.names, counts, strict=True)}
    for name, (_, *ends) in zip(instance.names, region.T.tolist(), strict=True):
        narrowed |= {f"{name}.failure_rate": ends[:2]} | ({f"{name}.repair_rate": ends[2:]} if ends[2] else {})
    proven = api.solve(with_overrides(instance, narrowed))
    assume(proven.status == "optimal" and instance.structure.is_series)
    figures = np.array([[instance.limits.cost], [proven.unavailability]])
    (lower,), (upper,) = bracket(instance, region[None], *figures, 1e-7)
    assert lower <= proven.unavailability * (1 + 1e-9)
    assert upper >= proven.unavailability_bound


def test_a_split_that_was_not_computed_says_so():
    result = judge("bridge", in_full(feasible_designs(model("bridge"), 1)[0]), extra_time=0)
    assert (result.verdict, result.gap.counts, result.gap.rates) == ("suboptimal", None, None)
    assert "not computed" in finding(result, "gap").message


def test_many_rows_take_one_solve_for_each_budget(monkeypatch):
    instance, solved, solve = model("zoulfaghari-2015"), [], CertifiedSolver.solve
    monkeypatch.setattr(
        CertifiedSolver, "solve", lambda self, own, *rest: solved.append(own.budget()) or solve(self, own, *rest)
    )
    budgets = ["1000", "1e3", None, "1500.0", "1500"]
    sampled = feasible_designs(instance.with_budget(1000), 200)
    results = judge(instance, *(in_full(design, budget=budgets[at % 5]) for at, design in enumerate(sampled)))
    assert solved == [1000, 1500]
    assert len({design.counts for design in sampled}) > 150
    assert all(each.gap.counts is not None for each in results)


@pytest.mark.parametrize("bounded", [True, False])
def test_a_solve_that_stopped_early_leaves_undecided_what_it_has_not_settled(monkeypatch, bounded):
    best, modest = optimum("series"), api.optimise_rates(model("series"), (2, 2, 2, 3, 3))
    bound = {"unavailability_bound": 0.05} if bounded else {"unavailability_bound": None, "evidence": "none"}
    stopped = replace(best, design=modest.design, stopped="time limit", **bound)
    monkeypatch.setattr(api, "sweep", lambda instance, budgets, **options: [stopped for _ in budgets])
    values = ("0.9600", "0.9400", f"{modest.availability:.10f}", "0.5000", "1.1000")
    results = judge("series", *(claim(claimed=value) for value in values), in_full(best.design))
    beyond = "impossible" if bounded else "undecided"
    assert [each.verdict for each in results] == [
        beyond,
        "undecided",
        "undecided",
        "suboptimal",
        "impossible",
        "undecided",
    ]
    assert "isn't proven" in finding(results[3], "gap").message
    assert results[3].gap.high == (pytest.approx(9, abs=0.01) if bounded else None)


ALL = ("mission_time", "operating_time", "limits.cost", "S1.weight", "S1.volume", "S2.alpha", "S3.reliability")


@pytest.mark.parametrize(
    ("figures", "assumed"),
    [
        ({"n": "0 2 2 3 3", "r": MODEST}, ()),
        ({"n": COUNTS, "r": "0.4 0.85 0.88 0.70 0.77"}, ()),
        ({"n": COUNTS, "r": "0.75 0.85 0.4 0.70 0.77"}, ("S3.reliability",)),
        ({"n": COUNTS, "lam": "0.0009 0.0003 0.0003 0.0004 0.0003"}, ("mission_time",)),
        ({"n": "4 2 2 3 3", "r": "0.6 0.6 0.6 0.6 0.6"}, ("S1.weight",)),
        ({"n": "1 4 4 1 4", "r": "0.6 0.6 0.6 0.6 0.6"}, ()),  # too heavy with no weight in S1
        ({"n": COUNTS, "r": "0.99 0.99 0.99 0.99 0.99"}, ("operating_time", "limits.cost", "S2.alpha")),
        ({"n": COUNTS, "r": "0.99 0.99 0.99 0.99 0.99", "budget": "175"}, ("operating_time", "S2.alpha")),
        ({"n": COUNTS, "r": MODEST, "claimed": "0.50"}, ()),
        ({"best": "0.9", "worst": "0.5", "sd": "0.9"}, ()),
        ({"claimed": "0.99"}, ALL[1:]),  # with ranges of r, the mission time drops out
        ({"claimed": "0.50"}, ALL[1:]),
    ],
)
def test_a_verdict_names_just_the_assumed_values_that_it_rests_on(figures, assumed):
    result = judge(replace(model("series"), assumed=ALL), claim(**figures))
    assert result.assumed == assumed
    assert [found.assumed for found in result.findings if found.code == "assumed"] == [assumed] * bool(assumed)


def test_a_sweep_gives_the_stretches_of_each_verdict_and_fault():
    value = claim(claimed="0.9316824")
    (sweep,) = check_claims(model("series"), [value], sweeps=[Sweep("limits.cost", 165, 185, 4)]).sweeps
    assert sweep.claims[0].verdicts == (("impossible", 165, 170), ("optimal", 175, 175), ("suboptimal", 180, 185))
    assert sweep.claims[0].findings == (("beats-bound", "claimed", ((165, 170),)),)


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [
        (claim(n="3 2 2", r="0.8 0.8 0.8"), "5 subsystems"),
        (claim(n=COUNTS, r=MODEST, lam=MODEST), "5 subsystems"),
        (claim(claimed="1e999999"), "below 1e100"),
        (claim(claimed="1e-999999"), "400 decimals"),
        (claim(claimed="0.5", budget="-1"), "0 or more"),
        (claim(best="0.5", runs="0"), "whole number"),
        (replace(claim(), claimed=Printed("nan", Decimal("nan"), Decimal(0))), "can't be judged"),
    ],
)
def test_a_claim_made_in_python_is_validated_and_the_rest_are_judged(spoilt, words):
    result = check_claims(model("series"), [spoilt, claim(claimed="0.5")])
    assert words in result.unreadable[0].message
    assert [each.verdict for each in result.claims] == ["suboptimal"]


@pytest.mark.parametrize("options", [{"gap": 2}, {"gap": 0}, {"time_limit": -1}, {"extra_time": math.nan}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        check_claims(model("series"), [claim(claimed="0.5")], **options)
