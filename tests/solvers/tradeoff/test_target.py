from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

from arap_verify import InputError, check_certificate_text, evaluate, is_feasible, least_use, load_instance, solve
from arap_verify.solvers.tradeoff import target as target_module
from tests.general_strategies import enumerated_designs, general_instances
from tests.strategies import instances
from tests.tradeoffs import catalogue, exact_front, tied_catalogues


@pytest.mark.parametrize(
    ("name", "target", "least"),
    [("cooling-plant", 0.9999, 756.1), ("fyffe", 0.95, 82), ("bridge-least-cost", 0.99, 5.019918)],
)
def test_the_known_least_costs_are_proved(name, target, least):
    found = least_use(load_instance(name), target)
    assert (found.status, round(found.least, 6)) == ("optimal", least)
    assert found.least_bound == least if found.instance.is_discrete else least * (1 - 1e-6) < found.least_bound < least
    assert found.availability >= target


@settings(max_examples=8)
@given(instances(max_size=3, max_count=3) | general_instances(max_size=2), st.sampled_from([0.3, 2, 0.9]), st.data())
def test_the_least_reaches_the_target_and_just_below_it_nothing_does(instance, ratio, data):
    over = data.draw(st.sampled_from(instance.resources))
    own = solve(instance, gap=1e-2).unavailability
    target = float(f"{1 - min(max((own or 0.1) * ratio, 1e-7), 0.9):.9g}")
    found = least_use(instance, target, over=over, gap=1e-4)
    assert check_certificate_text(found.certificate).valid
    if not found.reached:
        assert found.status in ("unreachable", "infeasible")
        assert (solve(instance.with_budget(1e4 * instance.budget(over), over), gap=1e-2).availability or 0) < target
        return
    assert found.status == "optimal"
    enough = instance.with_budget(found.least * (1 + 1e-12), over)
    assert is_feasible(enough, found.design)
    assert solve(enough).unavailability <= (1 - target) * (1 + 2e-6)
    if found.least:
        assert (solve(instance.with_budget(found.least_bound * (1 - 1e-9), over)).availability or 0) < target


@settings(max_examples=12)
@given(general_instances(max_size=3, ranges=False), st.floats(0, 1))
def test_it_is_the_least_of_all_designs(instance, place):
    downs, uses = enumerated_designs(instance.with_budget(1e9))
    if len(downs):
        target = float(f"{1 - max(sorted(downs)[int(place * (len(downs) - 1))], 1e-9) * 1.0003:.12g}")
        if target > 0:
            assert least_use(instance, target).least == pytest.approx(uses[downs <= 1 - target, 0].min(), rel=1e-6)


@settings(max_examples=15)
@given(tied_catalogues(), st.data())
def test_a_target_that_a_design_meets_exactly_or_misses_by_a_hair(instance, data):
    front = exact_front(instance, limit=100)
    target = float(f"{float(1 - data.draw(st.sampled_from(front))[1]):.15g}") if front else 0.5
    if target < 1:
        costs = [float(cost) for cost, down in front if down <= 1 - Fraction(repr(target))]
        found = least_use(instance, target)
        assert (found.least, found.least_bound) == ((costs[0],) * 2 if costs else (None, None))
        assert found.status in (["optimal"] if costs else ["unreachable"] if front else ["infeasible"])


def test_the_limit_is_set_aside_whatever_its_value():
    instance = catalogue([[(0.9, 2, 1)]], (1, 9), most=3)
    assert {least_use(instance.with_budget(limit), 0.99).least for limit in (0, 1, 4, 1e30)} == {4}


def test_an_unreachable_target_is_ruled_out_for_any_amount_of_money():
    instance = load_instance("series")  # its best rates cost more than 1e10
    found = least_use(instance, 1 - 1e-14)
    assert (found.status, found.least) == ("unreachable", None)
    assert evaluate(instance, found.design).cost > 1e9
    assert 1e-14 < found.unavailability * (1 - 1e-6) <= found.unavailability_bound
    assert least_use(instance, 1 - 1.01 * found.unavailability).status == "optimal"


def test_after_ctrl_c_the_design_so_far_comes_back_with_what_was_proved(monkeypatch):
    def interrupted(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(target_module._TargetSearch, "_settle", interrupted)
    found = least_use(load_instance("series"), 0.97)
    assert (found.status, found.stopped, found.least_bound) == ("feasible", "interrupt", 175)
    assert check_certificate_text(found.certificate).least == pytest.approx(found.least)


@pytest.mark.parametrize(("target", "status"), [(0.97, "feasible"), (1 - 1e-14, "unknown")])
def test_after_ctrl_c_in_the_check_the_design_comes_back_with_no_claim(monkeypatch, target, status):
    def interrupted(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(target_module, "objection_to", interrupted)
    found = least_use(load_instance("series"), target)
    assert (found.status, found.stopped, found.evidence) == (status, "interrupt", "none")
    assert found.design is not None


def test_with_no_time_nothing_is_claimed():
    found = least_use(load_instance("fyffe"), 0.95, time_limit=1e-9)
    assert (found.status, found.stopped, found.evidence) == ("unknown", "time limit", "none")


@pytest.mark.parametrize("target", [0, 1, 99.9, float("nan"), "0.9", True])
def test_a_target_that_is_no_availability_is_refused(target):
    with pytest.raises(InputError, match="above 0 and below 1"):
        least_use(load_instance("series"), target)
