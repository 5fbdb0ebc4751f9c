"""Limits missed by a hair, interchangeable subsystems, ridges of equally good rates, and options slow to list."""

import itertools
import json
import random
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from arap_verify import Component, Instance, Subsystem, check_certificate_text, front, least_use, load_instance, solve
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.schema import instance_from_dict
from arap_verify.proof.search.space import Merger
from arap_verify.solvers import clock
from arap_verify.solvers.branch_and_bound import pool, relaxation
from tests.general_strategies import enumerated_optimum
from tests.places import DATA
from tests.solvers.methods import solve_by_branching

STRUCTURES = [None, "series(S0, parallel(S1, S2), S3)", "vote(2, S0, S1, S2, S3)"]


def proof_of(solution):
    assert (solution.status, solution.evidence) == ("optimal", "certificate"), solution.message
    return json.loads(solution.certificate)


def by_a_hair(seed):
    """Each weight is the double just above a seventh or a third, and the limit is a whole number of those."""
    stream = random.Random(seed)
    unit = stream.choice([3, 7])
    shares = [stream.randint(1, unit - 1) for _ in range(4)]
    parts = [
        Component(reliability=round(stream.uniform(0.6, 0.95), 2), data={"weight": share / unit * (1 + 3e-16)})
        for share in shares
    ]
    subsystems = [Subsystem(name=f"S{i}", count=(1, 3), components=[part]) for i, part in enumerate(parts)]
    limits = {"weight": (sum(shares) + stream.randint(0, sum(shares))) / unit}
    return Instance(name="hair", limits=limits, subsystems=subsystems, block_diagram=STRUCTURES[seed % 3])


def exact_optimum(instance):
    parts, best = [s.components[0] for s in instance.subsystems], None
    for counts in itertools.product((1, 2, 3), repeat=len(parts)):
        pairs = list(zip(parts, counts, strict=True))
        if sum(n * Fraction(repr(part.data["weight"])) for part, n in pairs) <= Fraction(repr(instance.budget())):
            down = instance.structure.fold([(1 - part.reliability) ** n for part, n in pairs])
            best = down if best is None else min(best, down)
    return best


def test_a_limit_that_is_missed_by_a_hair_is_decided_exactly():
    in_fine_units = 0
    for instance in map(by_a_hair, range(30)):
        solution, best = solve(instance, time_limit=600), exact_optimum(instance)
        assert solution.status == ("infeasible" if best is None else "optimal")
        assert best is None or solution.unavailability == pytest.approx(best, rel=1e-9)
        in_fine_units += "fine" in json.loads(solution.certificate)["space"]
    assert in_fine_units >= 10


def test_a_target_that_only_a_near_miss_reaches_is_unreachable():
    instance = load_instance(DATA / "trials" / "over-by-a-hair.toml")
    assert solve(instance).design.counts == (2,)
    assert check_certificate_text(least_use(instance, 0.995).certificate).claim == "unreachable"
    assert check_certificate_text(front(instance).certificate).complete


@pytest.mark.parametrize("redundancy", ["active", "standby"])
def test_a_hair_is_decided_beside_free_rates(redundancy):
    part = Component(failure_rate=(0.01, 0.5), data={"weight": 0.6666666666666667})
    subsystems = [Subsystem(name=name, count=(1, 4), components=[part], redundancy=redundancy) for name in "AB"]
    limits, use = {"cost": 100, "weight": 4}, {"cost": "n / lambda"}
    solution = solve(Instance(name="hair", limits=limits, use=use, subsystems=subsystems, mission_time=1))
    assert (solution.status, sum(solution.design.counts)) == ("optimal", 5)


def alike(size, structure=None, seed=0):
    stream = random.Random(seed)
    part = Component(failure_rate=(0.01, 0.6), data={"mass": 1})
    spare = Component(failure_rate=round(stream.uniform(0.1, 0.4), 2), data={"mass": 1.5})
    subsystems = [
        Subsystem(name=f"S{i}", count=(1, 3), components=[part, spare], redundancy="standby") for i in range(size)
    ]
    limits = {"cost": round(stream.uniform(8, 14) * size), "mass": round(stream.uniform(1.3, 2.7) * size) + 0.25}
    use = {"cost": "n / lambda"}
    return Instance(
        name="alike", limits=limits, use=use, subsystems=subsystems, mission_time=1, block_diagram=structure
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_one_order_of_identical_subsystems_has_the_optimum_of_all(seed, monkeypatch):
    instance = alike(4, STRUCTURES[seed % 3], seed)
    ordered = solve_by_branching(instance, 1e-3, 600)
    monkeypatch.setattr(relaxation, "interchangeable_groups", lambda space: [])
    plain = solve_by_branching(instance, 1e-3, 600)
    assert len(proof_of(ordered)["tree"]) <= 2 * len(proof_of(plain)["tree"])
    assert ordered.unavailability_bound <= min(plain.unavailability, enumerated_optimum(instance, steps=2))


def test_identical_subsystems_are_not_permuted():
    tree = proof_of(solve(alike(14), gap=1e-4, time_limit=600))["tree"]
    assert "ordered" in {step[0] for step in tree}
    assert len(tree) < 1000


@pytest.mark.parametrize(
    ("availability", "cost"),
    [
        ("steady-state", "n / (1 - r)^0.3"),
        ("steady-state", "n * (1 + mu / lambda)^0.3"),
        ("point", "n * exp(0.3 * -log(1 - r))"),
    ],
)
def test_a_ridge_of_equally_good_rates_closes(availability, cost):
    part = Component(mttf=(100, 1000), mttr=(3, 100))
    subsystems = [Subsystem(name="A", count=(1, 2), components=[part])]
    settings = {"availability": availability, "mission_time": 200, "use": {"cost": cost}}
    solution = solve(Instance(name="ridge", limits={"cost": 10}, subsystems=subsystems, **settings), time_limit=600)
    assert proof_of(solution)["space"]["edges"]
    assert solution.unavailability == pytest.approx(5 ** (-2 / 0.3), rel=2e-6)  # two, each with 1 / u^0.3 = 5


def test_a_time_limit_holds_while_options_are_listed_and_leaves_a_design(monkeypatch):
    """The clock here counts work: the checker's steps, and the options that are evaluated for a greedy design."""
    ticks, spend, down = [0.0], clock.Clock.spend, SubsystemModel.down

    def charge(seconds):
        ticks[0] += seconds

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: ticks[0]))
    monkeypatch.setattr(clock.Clock, "spend", lambda self, steps: charge(min(steps * 1e-5, 0.05)) or spend(self, steps))
    monkeypatch.setattr(SubsystemModel, "down", lambda *args: charge(0.002) or down(*args))
    text = (DATA / "trials" / "slow-listing.json").read_text(encoding="utf-8")
    quicker = instance_from_dict(json.loads(text.replace('"shape": 50', '"shape": 8')))
    solution = solve(quicker, time_limit=1)
    assert (solution.stopped, solution.evidence) == ("time limit", "none")
    assert solution.seconds < 1.1
    assert solution.unavailability < 0.5


@pytest.mark.filterwarnings("error")
def test_odds_that_overflow_raise_no_warning():
    """With two crews always busy, the number that are up is Poisson, with the mean 2μ/λ."""
    model = load_instance(DATA / "trials" / "warning.json").models[0]
    assert model.down(model.single(0, 1000), np.array([0.01]), np.array([0.1])) == pytest.approx(np.exp(-20))


@pytest.mark.parametrize("name", ["fyffe", "series-standby"])
def test_ctrl_c_while_options_are_listed_leaves_a_design(name, monkeypatch):
    def interrupt(self, steps):
        raise KeyboardInterrupt

    monkeypatch.setattr(clock.Clock, "spend", interrupt)
    solution = solve(load_instance(name))
    assert (solution.status, solution.stopped, solution.evidence) == ("feasible", "interrupt", "none")


@pytest.mark.parametrize("seed", range(12))
def test_ordering_keeps_the_optimum_of_enumeration(seed, monkeypatch):
    """Two kinds of subsystem, in a random structure where only some of the alike can exchange places."""
    stream = random.Random(seed)

    def part():
        data = {name: stream.randint(1, 5) for name in ("cost", "mass")}
        return Component(reliability=stream.choice([0.6, 0.7, 0.85]), data=data)

    kinds, names = [[part(), part()] for _ in range(2)], "ABCDE"
    subsystems = [Subsystem(name=name, count=(1, 2), components=kinds[stream.random() < 0.2]) for name in names]
    paths = [list(path) for path in itertools.combinations(names[1:], stream.randint(2, 3))]
    paths.append(["A", *stream.sample(names[1:], stream.randint(0, 1))])
    limits = {name: stream.randint(22, 30) for name in ("cost", "mass")}
    instance = Instance(name="alike", limits=limits, subsystems=subsystems, paths=paths)
    monkeypatch.setattr(pool.Pool, "_merged", lambda self, _: (Merger(self.model, self.order), [], None))
    solution, best = solve(instance, time_limit=600), enumerated_optimum(instance)
    assert solution.status == ("infeasible" if best == np.inf else "optimal")
    assert best == np.inf or solution.unavailability_bound <= best == pytest.approx(solution.unavailability, rel=2e-9)
