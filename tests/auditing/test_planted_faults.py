"""Each check of the audit fails when the fault that it looks for is planted."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

from arap_verify import Component, Instance, Subsystem
from arap_verify.auditing import agreement, our_pyomo, sanity
from arap_verify.auditing.principles import chains, simulation
from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.schemes import story_of
from arap_verify.auditing.principles.states import check_states
from arap_verify.auditing.result import AuditCheck
from arap_verify.files.instances import load_instance
from arap_verify.problem import evaluation
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.schemes import SCHEMES
from arap_verify.problem.structure import build_structure
from arap_verify.proof.model import Model
from arap_verify.proof.version_1.system import System
from arap_verify.solvers.api import solve
from tests.audit_subjects import repeated
from tests.auditing.subjects import BRIDGE, COIT, MIXED, PAPER, PLANT, SLOW, failed, points, rng

pytestmark = pytest.mark.usefixtures("light_audit")


def perturb_life(monkeypatch, change):
    """Give every scheme ``change(life, part)`` as a component's chance of being down."""
    true = ComponentType.life

    def life(part, *args):
        right = true(part, *args)
        return right._replace(down=change(right, part))

    monkeypatch.setattr(ComponentType, "life", life)


def test_a_perturbed_fast_path_disagrees_with_the_balls_and_the_chain(monkeypatch):
    true = evaluation.component_down
    for module in (evaluation, chains):
        monkeypatch.setattr(module, "component_down", lambda *args: true(*args) * (1 + 1e-10))
    assert failed(agreement.check_agreement(MIXED, points(MIXED))) == ["numpy"]
    assert failed(chains.check_chains(MIXED, points(MIXED))) == ["markov-chain"]


def test_stress_shows_a_steady_state_that_fast_repair_hides(monkeypatch):
    monkeypatch.setattr(simulation, "_LIVES", 600_000)
    perturb_life(
        monkeypatch,
        lambda life, part: life.failure_rate / (life.failure_rate + life.repair_rate) if part.repairable else life.down,
    )
    assert failed(agreement.check_agreement(MIXED, points(MIXED))) == []
    assert failed(chains.check_chains(MIXED, points(MIXED))) == ["markov-chain", "chain-active"]
    assert "simulated-stressed" in failed(simulation.check_simulations(MIXED, None, points(MIXED), rng()))


def test_perturbed_ball_arithmetic_is_found_in_either_checker(monkeypatch):
    weight, unavailability = System.weight, Model.unavailability
    monkeypatch.setattr(System, "weight", lambda *args: weight(*args) * (1 + 1e-10))
    assert failed(agreement.check_agreement(MIXED, points(MIXED))) == ["paper-balls"]
    monkeypatch.setattr(Model, "unavailability", lambda *args: unavailability(*args) * (1 + 1e-9))
    assert {check.outcome for check in agreement.check_agreement(PLANT, points(PLANT))} == {"failed"}


def scale_objective(model):
    objective = next(model.component_data_objects(pyo.Objective))
    objective.expr *= 1 + 1e-10


@pytest.mark.parametrize("formulation", ["literal", "conditioned"])
@pytest.mark.parametrize(
    "spoil",
    [
        scale_objective,
        lambda m: m.eq10_cost.set_value(m.eq10_cost.body <= m.eq10_cost.ub * (1 + 1e-9)),
        lambda m: m.count["S3"].setub(4),
        lambda m: setattr(m.count["S3"], "domain", pyo.Reals),
    ],
    ids=["objective", "limit", "range", "integrality"],
)
def test_a_perturbed_pyomo_model_fails_alone(monkeypatch, formulation, spoil):
    true = our_pyomo.build_model

    def build(instance, name):
        model = true(instance, name)
        if name == formulation:
            spoil(model)
        return model

    monkeypatch.setattr(our_pyomo, "build_model", build)
    assert failed(agreement.check_agreement(BRIDGE, points(BRIDGE))) == [formulation]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda m: setattr(
            objective := next(m.component_data_objects(pyo.Objective)), "expr", objective.expr * (1 + 1e-8)
        ),
        lambda m: m.within_limit["power"].set_value(m.within_limit["power"].body <= 1 + 1e-9),
        lambda m: m.within_limit["space"].deactivate(),
        lambda m: m.count["pumps"].setub(7),
        lambda m: setattr(m.chosen["fuel", 1], "domain", pyo.UnitInterval),
        lambda m: m.subsystem_down["grid"].setub(m.subsystem_down["grid"].ub / 2),
        lambda m: m.origin.choices[1][0].columns.pop(),
    ],
    ids=["objective", "limit", "activity", "range", "integrality", "an auxiliary's bound", "a missing option"],
)
def test_a_perturbed_pyomo_model_of_format_2_fails(monkeypatch, spoil):
    true = our_pyomo.build_model

    def build(instance, name):
        model = true(instance, name)
        if name == "conditioned":
            spoil(model)
        return model

    monkeypatch.setattr(our_pyomo, "build_model", build)
    assert failed(agreement.check_agreement(PLANT, points(PLANT, 20))) == ["conditioned"]


def with_structure(instance, paths):
    copy = replace(instance)
    vars(copy)["structure"] = build_structure(instance.size, paths)
    return copy


def test_a_dropped_path_fails_enumeration_and_simulation(monkeypatch):
    monkeypatch.setattr(simulation, "_LIVES", 600_000)
    wrong = with_structure(BRIDGE, BRIDGE.structure.paths[:-1])
    assert check_states(wrong, points(wrong), rng()).outcome == "failed"
    assert "simulated-stressed" in failed(simulation.check_simulations(wrong, None, points(wrong), rng()))


def test_one_subsystem_dropped_from_hundreds_fails_the_sampled_states():
    wrong = with_structure(repeated(PAPER, 30), [range(1, 300)])
    check = check_states(wrong, points(wrong), rng())
    assert (check.outcome, check.details) == ("failed", ["one has these subsystems down: S1-0"])


def test_the_simulation_resolves_what_it_says_it_does(monkeypatch):
    optimum = solve(MIXED).design
    monkeypatch.undo()  # at full size
    perturb_life(monkeypatch, lambda life, _: life.down * 1.06)
    checks = simulation.check_simulations(MIXED, optimum, points(MIXED), rng())
    assert failed(checks) == ["simulated-optimum", "simulated-poorest", "simulated-stressed", "simulated-active"]


def test_a_simulation_too_large_to_run_is_skipped(monkeypatch):
    monkeypatch.setattr(simulation, "_FEWEST_MISSIONS", 10**9)
    assert {check.outcome for check in simulation.check_simulations(MIXED, None, points(MIXED), rng())} == {"skipped"}


@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda life, _: life.down - 0.01, "range"),
        (lambda life, _: life.down * np.nan, "range"),
        (lambda life, _: max(life.down, 1e-9), "time-limits"),
        (lambda life, _: min(life.down, 0.99), "time-limits"),
        (lambda life, _: life.down / (9 if life.failure_rate > 0.002 else 1), "monotone"),
        (lambda life, _: life.down * (9 if life.repair_rate > 0.03 else 1), "monotone"),
    ],
)
def test_an_unsound_evaluation_fails_sanity(monkeypatch, change, name):
    perturb_life(monkeypatch, change)
    assert name in failed(sanity.check_sanity(SLOW, points(SLOW), rng()))


def test_a_negative_cost_fails_sanity_and_a_free_component_does_not():
    wrong = replace(MIXED)
    vars(wrong)["arrays"] = replace(MIXED.arrays, a=MIXED.arrays.a * [1, -1, 1, 1])
    assert sanity.check_sanity(wrong, points(wrong), rng())[-1].details == ["at fault: S4"]
    free = load_instance("mixed-4", {"S1.alpha": 0})
    assert failed(sanity.check_sanity(free, points(free), rng())) == []


def misreading(scheme, change):
    """The scheme's closed form, with its rules, components or spares changed."""
    (kind,) = (type(known) for known in SCHEMES if known.name == scheme)
    true = kind.down
    return kind, "down", lambda self, rules, fitted, spares, maths: true(self, *change(rules, fitted, spares), maths)


WORN = load_instance(Path(__file__).parents[1] / "data" / "wider" / "warm-and-worn.toml")


def other_switch(rules, fitted, spares):
    return rules._replace(switch_fails="once" if rules.switch_fails != "once" else "each-changeover"), fitted, spares


@pytest.mark.parametrize(
    ("instance", "scheme", "change"),
    [
        (PLANT, "active", lambda rules, fitted, spares: (rules, [(n, fitted[0][1]) for n, _ in fitted], spares)),
        (PLANT, "active", lambda rules, *rest: (rules._replace(needed=1), *rest)),
        (PLANT, "repair", lambda rules, *rest: (rules._replace(crews=None), *rest)),
        (PLANT, "repair", lambda rules, fitted, spares: (rules, fitted, 0)),
        (COIT, "standby", other_switch),
        (replace(COIT, switch_fails="each-changeover"), "standby", other_switch),
        (COIT, "standby", lambda rules, fitted, spares: (rules, [(n, v._replace(shape=1)) for n, v in fitted], spares)),
        (COIT, "mixed", other_switch),
        (COIT, "mixed", lambda rules, fitted, spares: (rules, fitted, spares - 1)),
        (WORN, "warm-standby", lambda rules, *rest: (rules._replace(dormancy=1.0), *rest)),
        (WORN, "common-cause", lambda rules, *rest: (rules._replace(common_cause=0.5), *rest)),
    ],
    ids=["one type", "k", "crews", "hot", "ρʲ", "ρ", "Erlang", "mixed ρʲ", "mixed spares", "d", "β"],
)
def test_a_wrong_scheme_fails_its_chain_its_simulation_and_the_balls(monkeypatch, instance, scheme, change):
    monkeypatch.setattr(*misreading(scheme, change))
    monkeypatch.setattr(simulation, "_LIVES_ALONE", 150_000 if scheme == "mixed" else 40_000)
    some = points(instance, 40)
    assert failed(chains.check_chains(instance, some)) == [f"chain-{scheme}"]
    found = failed(simulation.check_simulations(instance, None, some, rng()))
    assert [name for name in found if name not in ("simulated-poorest", "simulated-stressed")] == [
        f"simulated-{scheme}"
    ]
    monkeypatch.setattr(agreement, "_pyomo", lambda *args: AuditCheck("agreement.pyomo", "skipped", ""))
    assert failed(agreement.check_agreement(instance, some)) == ["numpy"]


def test_each_scheme_that_an_instance_has_gets_its_chain():
    checks = [check for instance in (COIT, PLANT, WORN) for check in chains.check_chains(instance, points(instance))]
    met = {check.name.removeprefix("principles.chain-") for check in checks}
    assert met >= {"active", "standby", "warm-standby", "mixed", "repair", "common-cause"}
    assert {check.outcome for check in checks} == {"passed"}


@pytest.mark.parametrize(
    ("changes", "availability"),
    [
        ({}, 0.995607613470),
        ({"redundancy": "standby"}, 0.999099909991),
        ({"count": (4, 4), "needed": 2}, 0.982928091050),
    ],
)
def test_the_repair_chain_gives_values_worked_out_elsewhere(changes, availability):
    part = Component(failure_rate=0.01, repair_rate=0.1, data={"cost": 1})
    subsystem = Subsystem(**{"name": "A", "count": (3, 3), "crews": 1, "components": [part]} | changes)
    instance = Instance(name="one", availability="steady-state", limits={"cost": 9}, subsystems=[subsystem])
    fitting = Fitting.at(instance, points(instance), 0, 0)
    assert 1 - story_of(fitting).chain(fitting).chance_down() == pytest.approx(availability, abs=1e-12)


@pytest.mark.parametrize("copies", [1, 2], ids=["enumerated", "sampled"])
def test_a_wrong_vote_fails_the_states(copies):
    subsystems = [replace(s, name=f"{s.name}{k}") for k in range(copies) for s in PLANT.subsystems]
    names = "|".join(PLANT.names)
    text = ", ".join(re.sub(rf"\b({names})\b", rf"\g<1>{k}", PLANT.block_diagram) for k in range(copies))
    right = replace(PLANT, subsystems=subsystems, block_diagram=f"series({text})")
    check = check_states(right, points(right), rng())
    assert (check.outcome, check.evidence["sampled"]) == ("passed", copies > 1)
    vars(right)["structure"] = replace(right, block_diagram=f"series({text.replace('vote(2', 'vote(1', 1)})").structure
    assert check_states(right, points(right), rng()).outcome == "failed"
