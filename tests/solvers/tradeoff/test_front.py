import json

import numpy as np
import pytest
from hypothesis import given, settings

from arap_verify import (
    InputError,
    Instance,
    Limits,
    NonRepairable,
    check_certificate_text,
    front,
    is_feasible,
    load_instance,
    solve,
)
from arap_verify.solvers.driver import Driver
from arap_verify.solvers.tradeoff.front_search import FrontSearch
from tests.general_strategies import enumerated_designs, general_instances
from tests.strategies import REFERENCE, instances
from tests.tradeoffs import catalogue, exact_front, tied_catalogues


def test_the_front_of_fyffe_has_97_points():
    found = front(load_instance("fyffe"))
    assert (found.status, len(found.points), found.gap, found.use_gap) == ("complete", 97, 0, 0)
    assert found.points[-1].unavailability == pytest.approx(1.3188984127e-02, rel=1e-9)
    assert next(point.amount for point in found.points if point.availability >= 0.95) == 82


def test_the_papers_front_brackets_its_proven_optima_without_a_tree():
    found = front(load_instance("zoulfaghari-2015").with_budget(4500), start=1000)
    assert (found.status, found.gap, found.complete) == ("certified", 0.01, False)
    assert found.start == found.points[0].amount <= 1000 < found.points[1].amount
    assert {proof[0] for proof in json.loads(found.certificate)["proofs"]} == {"tables"}
    optima = {budget: best for (name, budget), best in REFERENCE.items() if name == "zoulfaghari-2015"}
    assert len(optima) > 3
    for budget, best in optima.items():
        assert found.bound_at(budget) <= best <= found.best_within(budget).unavailability * (1 + 1e-7)


@settings(max_examples=25)
@given(tied_catalogues())
def test_ties_are_decided_exactly(instance):
    found, expected = front(instance), exact_front(instance)
    assert [(point.amount, point.unavailability) for point in found.points] == [tuple(map(float, p)) for p in expected]
    assert (found.status, found.gap, found.use_gap) == (("complete", 0, 0) if expected else ("infeasible", None, None))


def as_doubles_see_it(points):
    """The front of these points, without steps that are too small for an enumeration in doubles."""
    kept = []
    for use, down in sorted((float(f"{use:.11g}"), down) for use, down in points):
        if not kept or down < kept[-1][1] * (1 - 1e-12):
            kept.append((use, down))
    return kept


@settings(max_examples=20)
@given(general_instances(max_size=3, ranges=False))
def test_a_front_equals_enumeration(instance):
    found, (downs, uses) = front(instance), enumerated_designs(instance)
    expected = as_doubles_see_it(zip(uses[:, 0], downs, strict=True))
    assert found.status == ("complete" if expected else "infeasible")
    points = as_doubles_see_it((point.amount, point.unavailability) for point in found.points)
    np.testing.assert_allclose(np.reshape(points, (-1, 2)), np.reshape(expected, (-1, 2)), rtol=1e-9)


@settings(max_examples=8)
@given(instances(max_size=3, max_count=3, paths=False) | general_instances(max_size=2, max_count=2, ranges=True))
def test_no_sampled_design_beats_the_bound(instance):
    found = front(instance, gap=0.3)
    downs, uses = enumerated_designs(instance, steps=4)
    assert found.status == "certified" or (found.status == "infeasible" and not len(downs))
    assert all(is_feasible(instance, point.design) for point in found.points[::5])
    for down, use in list(zip(downs, uses[:, 0], strict=True))[:: 1 + len(downs) // 2000]:
        assert down >= found.bound_at(min(use * (1 + 1e-12), instance.budget())) * (1 - 1e-12)


def test_over_another_resource_with_free_rates():
    instance = load_instance("series")
    found = front(instance, over="weight", start=150)
    assert found.status == "certified"
    for weight in (150, 180, 200):
        best = solve(instance.with_budget(weight, "weight")).unavailability
        assert found.bound_at(weight) <= best <= found.best_within(weight).unavailability * (1 + 1e-6)


def test_a_gap_thins_a_finite_front_which_is_then_not_complete():
    instance = load_instance("prasad-kuo-36")
    whole, thin = front(instance), front(instance, gap=0.05)
    assert (thin.status, thin.complete) == ("certified", False)
    assert len(thin.points) < len(whole.points) / 2
    assert all(thin.bound_at(point.amount) <= point.unavailability for point in whole.points)


def test_after_ctrl_c_the_part_that_is_done_is_proved(monkeypatch):
    advance = FrontSearch._advance

    def interrupted(self, gap):
        if len(self.steps) == 3:
            raise KeyboardInterrupt
        return advance(self, gap)

    monkeypatch.setattr(FrontSearch, "_advance", interrupted)
    found = front(load_instance("prasad-kuo-36"))
    assert (found.status, found.stopped, found.complete, found.start) == ("partial", "interrupt", False, 384)
    assert check_certificate_text(found.certificate).start == 384


@pytest.mark.parametrize("over", ["cost", "cost,weight"])
def test_ctrl_c_while_an_empty_front_is_being_proved_is_reported(monkeypatch, over):
    def interrupted(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr(Driver, "_take_turns", interrupted)
    found = front(catalogue([[(0.9, 9, 1)]], (5, 5)), over=over)
    assert (found.status, found.stopped) == ("unknown", "interrupt")


def test_with_no_time_nothing_is_claimed():
    found = front(load_instance("series"), time_limit=1e-9)
    assert (found.status, found.stopped, found.bound_at(100)) == ("unknown", "time limit", 0)


@pytest.mark.parametrize("options", [{"start": 9}, {"start": -1}, {"gap": 1}, {"over": "money"}, {"time_limit": 0}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        front(catalogue([[(0.9, 1, 1)]], (5, 5)), **options)


def test_a_cheapest_design_that_costs_a_millionth_of_the_limit():
    part = NonRepairable(name="S1", count=(1, 1), weight=1, volume=1, alpha=5e-6, beta=1.264, reliability=(0.5, 0.999))
    times = {"mission_time": 100, "operating_time": 1000, "interconnect_scale": 4}
    instance = Instance(name="cheap", limits=Limits(1011, 1.297, 1.01), subsystems=[part], **times)
    assert front(instance, gap=0.3).status == "certified"
