"""Branch and cut leaves a design and a checked bound, whatever stops it."""

import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from arap_verify.files.instances import load_instance
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.version_1 import steering
from arap_verify.solvers import clock
from arap_verify.solvers.api import solve
from arap_verify.solvers.cross_check import recheck
from arap_verify.solvers.decomposition import branch_and_cut, cuts, incumbent
from arap_verify.suites.families import Family, draw_instance
from tests.places import DATA
from tests.solvers.methods import assert_proved, solve_by_cuts
from tests.strategies import REFERENCE


def use_clock(monkeypatch, monotonic):
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=monotonic))


def test_a_time_limit_leaves_a_design_and_a_certified_bound():
    solution = solve(load_instance("bridge"), time_limit=1e-9)
    assert (solution.status, solution.evidence, solution.stopped) == ("feasible", "certificate", "time limit")
    assert solution.unavailability_bound <= REFERENCE["bridge", 175] <= solution.unavailability


def test_no_more_counts_are_tried_once_time_is_up(monkeypatch):
    """On a large network each takes seconds. Here the clock runs out during the first that the beam proposes."""
    real_beam, real_optimise, tried = incumbent.Incumbent.try_beam, incumbent.Incumbent._optimise_rates, []

    def try_beam(*args):
        monkeypatch.setattr(incumbent.Incumbent, "_optimise_rates", lambda *a: tried.append(1) or real_optimise(*a))
        real_beam(*args)

    monkeypatch.setattr(incumbent.Incumbent, "try_beam", try_beam)
    use_clock(monkeypatch, lambda: 1e3 if tried else 0)
    instance = draw_instance(Family(non_repairable=4, repairable=4, structure="network"), 1, 2)
    solution = solve_by_cuts(instance, 60)
    assert (solution.evidence, solution.stopped, len(tried)) == ("certificate", "time limit", 1)


@pytest.mark.parametrize("owner", [branch_and_cut.BranchAndCut, recheck])
@pytest.mark.parametrize("calls", [1, 4])
def test_ctrl_c_leaves_a_design_and_a_certified_bound(monkeypatch, owner, calls):
    """During the search, early and late, and during the check."""
    name = "check_with_effort" if owner is recheck else "_relax"
    real, left = getattr(owner, name), iter(range(1 if owner is recheck else calls, -99, -1))

    def interrupted(*args, **options):
        if next(left) == 1:
            raise KeyboardInterrupt
        return real(*args, **options)

    monkeypatch.setattr(owner, name, interrupted)
    solution = solve(load_instance("pharmaceutical"))
    assert solution.stopped == "interrupt"
    assert solution.status == "feasible"
    assert check_certificate_text(solution.certificate).unavailability_bound == solution.unavailability_bound
    assert solution.unavailability_bound <= REFERENCE["pharmaceutical", 553] <= solution.unavailability * (1 + 1e-7)


@pytest.mark.parametrize("time_limit", [0.8, 2.5])
def test_the_time_limit_holds_and_is_used(monkeypatch, time_limit):
    """The clock here counts work: the floors that are computed, and the boxes that the checker proves."""
    ticks = [0.0]

    def charged(real, seconds):
        def call(*args):
            ticks[0] += seconds(*args)
            return real(*args)

        return call

    monkeypatch.setattr(cuts, "minimise", charged(cuts.minimise, lambda problems, *_: 0.01 + 2e-4 * len(problems.n)))
    monkeypatch.setattr(steering.Guide, "touching_point", charged(steering.Guide.touching_point, lambda *_: 1e-3))
    monkeypatch.setattr(clock, "_STEPS_BETWEEN_LOOKS", 500)
    use_clock(monkeypatch, lambda: ticks[0])
    many = load_instance(DATA / "trials" / "many-counts.json")
    instance = replace(many, subsystems=many.subsystems[:4]).with_budget(80)
    solution = solve(instance, time_limit=time_limit)
    assert (solution.status, solution.stopped, solution.message) == ("feasible", "time limit", "")
    assert 0.7 * time_limit < ticks[0] < time_limit + 1
    assert check_certificate_text(solution.certificate).unavailability_bound == solution.unavailability_bound


def test_a_search_that_is_paused_again_and_again_comes_to_the_same_end(monkeypatch):
    instance, looks = draw_instance(Family(non_repairable=10, repairable=10), seed=1, index=0), itertools.count(1)
    expected = solve(instance).unavailability

    def require_time(self):
        if self.deadline < math.inf and next(looks) in (5, 12, 19, 26, 33):
            raise clock.OutOfTime

    monkeypatch.setattr(clock.Clock, "require_time", require_time)
    monkeypatch.setattr(clock.Clock, "until", lambda *_: clock.Clock())
    assert_proved(solution := solve(instance))
    assert next(looks) > 33
    assert solution.unavailability == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_a_tree_too_large_for_a_certificate_says_so(monkeypatch):
    monkeypatch.setattr(branch_and_cut.BranchAndCut, "is_full", property(lambda search: search.nodes > 0))
    instance = draw_instance(Family(non_repairable=10, repairable=10), seed=1, index=0)
    assert_proved(solve(instance))  # the tree search takes over
    solution = solve_by_cuts(instance, 60)
    assert (solution.status, solution.evidence, solution.stopped) == ("feasible", "certificate", None)
    assert "size allowed for a certificate" in solution.message
