"""A false accusation is the worst fault that ``check`` can have, and a missed clear fault the next."""

import math
import statistics
from dataclasses import replace
from decimal import ROUND_DOWN, ROUND_HALF_EVEN

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from arap_verify.checking import check_claims
from arap_verify.checking.improvements import examine_improvement
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.checking.statistics import Summary, examine_statistics
from arap_verify.designs.feasibility import cheapest_design
from arap_verify.files.claims import Comparison, Improvement
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Limits
from arap_verify.report.check.files import write_check_report
from arap_verify.report.check.text import check_text
from arap_verify.solvers.api import solve
from tests.claims import claim, faults, first_pass, judge, model, optimum, printed, printer, printers
from tests.strategies import designs, instances


def published(instance, design, show, show_value=None, as_reliability=False, value=None):
    """As an author would print it, with r and the value computed in doubles."""
    by_r = [as_reliability and repair is None for repair in design.repair_rates]
    pairs = list(zip(design.failure_rates, by_r, strict=True))
    return claim(
        n=design.counts,
        lam=[None if is_r else show(rate) for rate, is_r in pairs],
        r=[show(math.exp(-rate * instance.mission_time)) if is_r else None for rate, is_r in pairs],
        mu=[show(rate) for rate in design.repair_rates],
        claimed=show_value and show_value(evaluate(instance, design).availability if value is None else value),
    )


def optimal_if_pinned(judgement):
    """The verdict that an optimum deserves: its digits allow a gap of 0, and it is undecided if they allow over 1%."""
    return judgement.gap.low <= 1e-6 and judgement.verdict == ("undecided" if judgement.gap.high > 0.01 else "optimal")


def just_enough(instance, design):
    """Limits that the design meets with nothing to spare, as a program working in doubles sees it."""
    used = evaluate(instance, design)
    return replace(instance, limits=Limits(used.cost, used.weight, used.volume))


@settings(max_examples=150)
@given(st.data(), instances(), st.lists(st.tuples(printers(), printers(), st.booleans()), min_size=6, max_size=6))
def test_a_design_on_all_its_limits_stands_however_it_is_printed(data, instance, styles):
    design = data.draw(designs(instance))
    tight = just_enough(instance, design)
    for style in styles:
        one = published(instance, design, *style)
        used, show = evaluate(instance, design).use, style[1] or style[0]
        slacks = {f"g{at}": show(0.0) for at in (1, 2, 3)}
        figures = claim(totals={name: show(amount) for name, amount in used.items()}, slacks=slacks)
        one = replace(one, totals=figures.totals, slacks=figures.slacks)
        assert not faults(first_pass(tight, one)), one


@settings(max_examples=20)
@given(instances(max_size=3, max_count=3), st.lists(st.tuples(printers(), printers(), st.booleans()), min_size=8))
def test_an_optimum_is_optimal_however_it_is_printed(instance, styles):
    best = solve(instance)
    claims = [published(instance, best.design, *style) for style in styles]
    claims += [claim(claimed=show(best.availability)) for show, _, _ in styles]
    assert all(map(optimal_if_pinned, judge(instance, *claims)))
    cheapest = [published(instance, cheapest_design(instance), *style) for style in styles]
    assert {each.verdict for each in judge(instance, *cheapest)} <= {"optimal", "suboptimal", "undecided"}


@pytest.mark.parametrize("name", ["series", "overspeed", "zoulfaghari-2015", "slow-repair", "bridge"])
def test_the_bundled_optima_are_optimal_at_every_number_of_digits(name):
    claims = [
        published(model(name), optimum(name).design, show, show_value, as_reliability)
        for digits in range(1, 19)
        for show in (printer(digits), printer(digits, ROUND_DOWN), printer(digits, ROUND_HALF_EVEN, True))
        for show_value, as_reliability in ((None, False), (show, True), (printer(17), False))
    ]
    judged = judge(name, *claims)
    assert all(map(optimal_if_pinned, judged))
    assert judged[0].verdict == "undecided"
    assert {each.verdict for each in judged[-81:]} == {"optimal"}


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("r", [0.5, 0.999999])
def test_a_rate_computed_in_doubles_at_a_reliability_bound_stands(r, exact):
    """Near r = 1 one ulp of r is a million ulps of λ."""
    instance = model("series").with_budget(1e30)
    for rate in (-math.log(r) / 1000, -math.log(math.nextafter(r, 0)) / 1000, -math.log(math.nextafter(r, 1)) / 1000):
        assert not faults(first_pass(instance, claim(n="1 1 1 1 1", lam=[repr(rate)] * 5), exact))
    beyond = -math.log(r + (1e-12 if r > 0.5 else -1e-12)) / 1000
    assert ("failure-rate", "λ1") in faults(first_pass(instance, claim(n="1 1 1 1 1", lam=[repr(beyond)] * 5), exact))


@settings(max_examples=60)
@given(st.data(), instances(), st.booleans(), st.sampled_from(["cost", "weight", "volume", "above", "below"]))
def test_a_fault_a_little_beyond_the_digits_is_caught(data, instance, as_reliability, fault):
    design = data.draw(designs(instance))
    tight, show = just_enough(instance, design), printer(12, significant=True)
    value = evaluate(instance, design).availability + {"above": 1e-8, "below": -1e-8}.get(fault, 0)
    if fault in vars(tight.limits):
        tight = replace(tight, limits=replace(tight.limits, **{fault: getattr(tight.limits, fault) * (1 - 1e-7)}))
    expected = (fault, fault) if fault in vars(tight.limits) else ("wrong-value", "claimed")
    assert faults(first_pass(tight, published(instance, design, show, show, as_reliability, value))) == {expected}


FORMULAS = {
    "mpi": lambda new, old: (new - old) / (1 - old),
    "relative": lambda new, old: (new - old) / old,
    "difference": lambda new, old: new - old,
}
NAMES = ("runs", "best", "worst", "median", "mean", "sd")
samples = st.one_of(
    st.lists(st.floats(0, 1), min_size=1, max_size=8),
    st.lists(st.sampled_from([0.9, 0.95, 0.99, 1.0]), min_size=1, max_size=25),  # ties reach the extremes
    st.builds(lambda a, b, k, m: [a] * k + [b] * m, st.floats(0, 1), st.floats(0, 1), *[st.integers(1, 30)] * 2),
    st.builds(lambda a, b, k: [a, b] + [(a + b) / 2] * k, st.floats(0.9, 1), st.floats(0.9, 1), st.integers(0, 30)),
)


@settings(max_examples=400)
@given(
    samples,
    st.lists(printers(), min_size=5, max_size=5),
    st.sets(st.sampled_from(NAMES), max_size=4),
    st.sampled_from([statistics.median, statistics.median_low, statistics.median_high]),
    st.booleans(),
)
def test_a_real_samples_summary_stands_however_it_is_printed(sample, shows, omitted, median, corrected):
    sd = np.std(sample, ddof=int(corrected and len(sample) > 1))
    figures = (max(sample), min(sample), median(sample), sum(sample) / len(sample), sd)
    rounded = [show(figure) for show, figure in zip(shows, figures, strict=True)]
    for texts, exact in ((rounded, False), ([repr(float(figure)) for figure in figures], True)):
        row = {name: text for name, text in zip(NAMES, [len(sample), *texts], strict=True) if name not in omitted}
        rounding, one = Rounding.of(1, exact), claim(**row)
        assert not [found for found in examine_statistics(one, rounding) if found.refutes], row
        # The tightest bound that can be true is the best run itself.
        assert Summary.of(one).run_needed_beyond(rational(max(sample)) + rounding.noise, rounding) is None, row


@settings(max_examples=150)
@given(samples, st.sampled_from([1, 756.1, 1e7]), printers(), st.sets(st.sampled_from(NAMES), max_size=4))
def test_a_real_sample_of_costs_stands_too(sample, scale, show, omitted):
    costs, rounding = [scale * (1 + share) for share in sample], Rounding.of(1, False)
    figures = (min(costs), max(costs), statistics.median(costs), sum(costs) / len(costs), np.std(costs))
    texts = zip(NAMES, [len(costs), *map(show, figures)], strict=True)
    one = claim(of="cost", **{name: text for name, text in texts if name not in omitted})
    assert not [found for found in examine_statistics(one, rounding) if found.refutes]
    assert Summary.of(one).run_needed_beyond(rational(min(costs)) * (1 - rounding.noise), rounding) is None


@settings(max_examples=150)
@given(st.floats(0.01, 1), st.floats(0.01, 0.999999), printers(), printers(), st.sampled_from(list(FORMULAS)))
def test_a_true_improvement_stands_however_it_is_printed(new, old, show, show_share, formula):
    compared = Comparison("new", printed(show(new)), "old", printed(show(old)))
    improvement = Improvement("MPI", (printed(show_share(FORMULAS[formula](new, old))),), (formula,), (compared,))
    assert examine_improvement(improvement, Rounding.of(1, False)) == []


ABSURD = ["0", "-0.0", "-3", "1", "2.4", "1.0000", "0.001", "0.5", "9e99", "-9e99", "1e-300", "1e-399", "0e50", "1e9"]


@pytest.mark.parametrize("name", ["mixed-4", "bridge"])
@pytest.mark.filterwarnings("error")
def test_absurd_numbers_get_a_verdict_and_a_report(name, tmp_path):
    instance, rng, claims = model(name), np.random.default_rng(0), []
    good = optimum(name).design
    for _ in range(90):
        one = published(instance, good, printer(4), as_reliability=rng.random() < 0.5).design

        def spoil(vector):
            return [
                None if number is None else rng.choice(ABSURD) if rng.random() < 0.12 else number for number in vector
            ]

        figures = {key: rng.choice(ABSURD) for key in ("claimed", *NAMES[1:]) if rng.random() < 0.4}
        vectors = map(spoil, (one.counts, one.failure_rates, one.reliabilities, one.repair_rates))
        claims.append(claim(*(vectors if rng.random() < 0.7 else ()), runs=rng.choice([1, 2, 3, 10**30]), **figures))
    for exact in (False, True):
        result = check_claims(instance, claims, exact=exact, extra_time=0)
        assert len(result.claims) == len(claims)
        assert "nan" not in check_text(result, everything=True).split()
        for suffix in ("json", "html", "md"):
            write_check_report(result, tmp_path / f"report.{suffix}")
