"""Over the whole of format 2: no honest design is refuted however it is printed, and a clear fault is caught."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st

from arap_verify import NamedLimits, check_claims, evaluate, least_use, solve, write_check_report
from arap_verify.report.check.text import check_text
from tests.claims import claim, faults, first_pass, judge, model, optimum, printer, printers
from tests.general_strategies import general_designs, general_instances

styles = st.tuples(printers(), printers(), st.booleans())


def published(instance, design, show, show_figure, as_reliability, shift=0.0):
    """As an author would print it, with r, the value, the totals and the slacks computed in doubles."""
    figures, quality = evaluate(instance, design), {"lam": [], "r": []}
    for own, option, rate in zip(instance.models, design.options(instance), design.failure_rates, strict=True):
        part = own.types[option.first_type]
        by_r = as_reliability and not part.repairable and len(option.fitted) == 1
        quality["lam"].append(None if by_r else show(rate))
        quality["r"].append(show(part.life(rate).up) if by_r else None)
    return claim(
        x=design.components,
        spares=design.spares,
        mu=[show(rate) for rate in design.repair_rates],
        claimed=show_figure(figures.availability + shift),
        totals={name: show_figure(used) for name, used in figures.use.items()},
        slacks={name: show_figure(instance.limits[name] - used) for name, used in figures.use.items()},
        **quality,
    )


def just_enough(instance, design, share=1):
    return replace(instance, limits=NamedLimits({k: v * share for k, v in evaluate(instance, design).use.items()}))


@settings(max_examples=60)
@given(st.data(), general_instances(), st.lists(styles, min_size=4, max_size=4))
def test_a_design_on_all_its_limits_stands_however_it_is_printed(data, instance, printings):
    design = data.draw(general_designs(instance))
    tight = just_enough(instance, design)
    for style in printings:
        one = published(tight, design, *style)
        assert {found.code for found in first_pass(tight, one).findings} <= {"within-rounding"}, one


@settings(max_examples=25)
@given(st.data(), general_instances(), st.booleans(), st.sampled_from([1e-8, -1e-8]))
def test_faults_a_little_beyond_the_digits_are_caught(data, instance, as_reliability, shift):
    design, show = data.draw(general_designs(instance)), printer(13, significant=True)
    one = published(just_enough(instance, design), design, show, show, as_reliability, shift)
    found = faults(first_pass(just_enough(instance, design, 1 - 1e-7), one))
    expected = {("wrong-value", "claimed"), *(("wrong-slack", name) for name in instance.limits)}
    expected |= {("cost" if name == "cost" else "limit", name) for name in instance.limits if any(design.counts)}
    assert found - {("negative", "claimed")} == expected


@settings(max_examples=12)
@given(general_instances(max_size=3), st.lists(styles, min_size=5, max_size=5))
def test_an_optimum_is_optimal_if_its_digits_pin_it(instance, printings):
    best = solve(instance)
    claims = [published(instance, best.design, *style) for style in printings]
    claims.append(published(instance, best.design, printer(17), printer(17), False))
    for each in (judged := judge(instance, *claims, extra_time=600)):
        assert each.gap.low <= 1e-6
        assert each.verdict == ("undecided" if each.gap.high > 0.01 else "optimal")
    assert judged[-1].verdict == "optimal"


@settings(max_examples=8)
@given(general_instances(max_size=2), st.lists(styles, min_size=4, max_size=4))
def test_a_least_cost_is_optimal_if_its_digits_pin_it(instance, printings):
    target = float(f"{0.999 * solve(instance).availability:.5g}")
    least = least_use(instance, target)
    assume(least.status == "optimal")
    claims = [published(instance, least.design, *style) for style in printings]
    claims += [claim(totals={"cost": show(least.least)}) for show, _, _ in printings]
    for each in judge(instance, *claims, target=target, extra_time=600):
        assert each.gap.low <= 1e-6
        assert each.verdict == ("undecided" if each.gap.high > 0.01 else "optimal")


ABSURD = ["0", "-3", "1", "2.4", "1.0000", "0.001", "0.5", "9e99", "-9e99", "1e-300", "0e50", "900", "7"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cooling-plant", "coit-standby", "series-standby", "bridge-least-cost"])
@pytest.mark.filterwarnings("error")
def test_absurd_numbers_get_a_verdict_and_a_report(name, tmp_path):
    instance, rng, claims = model(name), np.random.default_rng(0), []
    good = published(instance, optimum(name).design, printer(5), printer(5), True).design

    def spoil(vector):
        return [None if own is None else rng.choice(ABSURD) if rng.random() < 0.06 else own.text for own in vector]

    for _ in range(25):
        vectors = {"n": good.counts, "lam": good.failure_rates, "r": good.reliabilities, "spares": good.spares}
        figures = {"claimed": rng.choice(ABSURD), "totals": {"cost": rng.choice(ABSURD)}}
        spoilt = {key: spoil(vector) for key, vector in vectors.items()}
        claims.append(claim(x=list(map(spoil, good.components)), slacks={"cost": "1"}, **spoilt, **figures))
    result = check_claims(instance, claims, extra_time=0)
    assert len(result.claims) == len(claims)
    assert "nan" not in check_text(result, everything=True).split()
    for suffix in ("json", "html", "md"):
        write_check_report(result, tmp_path / f"report.{suffix}")
