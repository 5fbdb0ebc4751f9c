"""A fault planted in the checker's model misleads a search and its check alike. Only the cross-check can notice."""

from dataclasses import replace
from functools import partial

import pytest
from flint import fmpq
from hypothesis import given

import arap_verify as av
from arap_verify import Component, Instance, Subsystem, load_instance, solve
from arap_verify.designs.feasibility import exact_model, exact_system
from arap_verify.errors import SolverError
from arap_verify.proof import blocks, mixing, model, options, rated
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.flow import stages
from arap_verify.proof.schemes import active, repair, standby
from arap_verify.proof.search.space import Merger
from arap_verify.proof.version_1 import system
from arap_verify.solvers.cross_check import recheck
from arap_verify.solvers.decomposition.count_options import count_system
from arap_verify.suites.recipes import Recipe, make as make_instance
from tests.demands import drawn_system
from tests.general_strategies import general_instances

HAIR = 1 - fmpq(1, 10**6)
TYPES = [
    Component(reliability=reliability, data={"cost": cost, "weight": weight}, name=f"T{cost}")
    for reliability, cost, weight in [(0.8, 2, 5), (0.9, 3, 4), (0.93, 5, 2), (0.85, 4, 1), (0.95, 7, 3)]
]


def catalogue(types=TYPES[:3], most=3, own=None, **keys):
    subsystems = [Subsystem(name=name, count=(1, most), components=types, **own or {}) for name in "ABC"]
    keys.setdefault("limits", {"cost": 8 * most, "weight": 9 * most})
    return Instance(name="planted", subsystems=subsystems, **keys)


def flowing(**keys):
    types = [replace(part, capacity=capacity) for part, capacity in zip(TYPES, (40, 60, 100), strict=False)]
    return catalogue(types, demand=100, mixing=True, **keys)


def ranged():
    """Two must be up, which keeps it from branch and cut."""
    part = Component(reliability=(0.7, 0.99))
    subsystems = [Subsystem(name=name, count=(2, 3), needed=2, components=[part]) for name in "AB"]
    return Instance(name="planted", limits={"cost": 60}, use={"cost": "n / (1 - r)"}, subsystems=subsystems)


@pytest.fixture
def plant(monkeypatch):
    """Pass what a function of the checker returns through ``spoil``."""

    def forget_models():
        for cached in (exact_model, exact_system, count_system):
            cached.cache_clear()

    def planted(owner, name, spoil):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args, **keys: spoil(real(*args, **keys)))

    forget_models()
    yield planted
    forget_models()


def a_hair_less(terms):
    return [term * HAIR for term in terms]


def a_hair_dearer(table):
    return {n: (use[0] + use[0] // 10**6, *use[1:]) for n, use in table.items()}


def without_the_third(listed):
    listed = list(listed)
    return listed[:2] + listed[3:]


def with_less_room(room):
    return [tuple(amount // 2 for amount in own) for own in room]


def as_a_parallel(block):
    return blocks.Vote(1, block.blocks)


def with_one_more_part(listed):
    return [option._replace(components=(option.components[0] + 3, *option.components[1:])) for option in listed]


REPAIRED = [Component(mttf=50, mttr=2, data={"cost": 2, "weight": 3})]
FAULTS = {
    "active": (catalogue, active, "down_terms", a_hair_less, "fails with the chance"),
    "standby": (partial(catalogue, redundancy="standby"), standby, "down_terms", a_hair_less, "fails with the chance"),
    "repair": (
        partial(catalogue, REPAIRED, own={"crews": 1}, availability="steady-state"),
        repair, "down_terms", a_hair_less, "fails with the chance",
    ),
    "use": (catalogue, options, "_uses_by_count", a_hair_dearer, r"uses \["),
    "limit": (catalogue, model, "in_units", lambda units: units - units // 10**6, "the limit on 'cost'"),
    "dropped option": (catalogue, options, "undominated", without_the_third, "is left out"),
    "dropped mix": (partial(catalogue, mixing=True), options, "best_mixes", without_the_third, "is left out"),
    "dropped among many mixes": (
        partial(catalogue, TYPES, 8, mixing=True),
        mixing, "_pruned", lambda mixes: mixes[::2], "is left out",
    ),
    "mix thought unaffordable": (partial(catalogue, mixing=True), mixing, "rooms_by_type", with_less_room, "left out"),
    "structure": (
        partial(catalogue, block_diagram="vote(2, A, B, C)"),
        model, "read_instance", lambda read: replace(read, structure=as_a_parallel(read.structure)), "the structure",
    ),
    "chance at a free rate": (ranged, active, "down_terms", a_hair_less, "at the rates .* fails with the chance"),
    "use at a free rate": (ranged, rated, "_use_below", lambda use: use * 1.000001, r"at the rates .* uses \["),
    "use in version 1": (
        partial(load_instance, "mixed-4"),
        system.System, "weight", lambda weight: weight / HAIR, r"at the rates .* uses \[",
    ),
    "chance with a demand": (flowing, options, "rational_below", lambda down: down * HAIR, "the unavailability"),
    "dropped with a demand": (flowing, stages.Chain, "_unbeaten", without_the_third, "is left out"),
    "structure with a demand": (
        partial(flowing, block_diagram="parallel(A, B, C)"),
        stages, "joined", lambda spread: {amount or 40: chance for amount, chance in spread.items() if amount != 40},
        "the design .* has the unavailability",
    ),
}  # fmt: skip


def compare_everything(instance):
    with precision():
        own = model.Model(av.instance_to_dict(instance))
        subject = stages.Chain(own, own.order, [None] * instance.size) if own.demand else Merger(own, own.order)
    recheck.cross_check(instance, [subject], instance.size)


@pytest.mark.parametrize("fault", [name for name in FAULTS if name != "structure with a demand"])
def test_a_planted_fault_gives_an_error_where_it_would_have_given_a_result(fault, plant, monkeypatch):
    make, *where, symptom = FAULTS[fault]
    plant(*where)
    with pytest.raises(SolverError, match=f"the checker's model of it disagrees.*{symptom}"):
        solve(make(), gap=1e-3)
    monkeypatch.setattr(recheck, "cross_check", lambda *_: None)
    assert solve(make(), gap=1e-3).evidence == "certificate"


@pytest.mark.parametrize("fault", ["active", "limit", "chance at a free rate", "use at a free rate"])
def test_a_planted_fault_is_caught_when_the_options_are_pinned(fault, plant):
    make, *where, symptom = FAULTS[fault]
    instance = make()
    pinned = [own.single(0, 2) for own in instance.models]
    assert av.optimise_rates(instance, pinned).evidence == "certificate"
    plant(*where)
    with pytest.raises(SolverError, match=symptom):
        av.optimise_rates(instance, pinned)


def test_a_fault_in_how_deliveries_are_joined_is_caught(plant):
    make, *where, symptom = FAULTS["structure with a demand"]
    plant(*where)
    with pytest.raises(SolverError, match=symptom):
        compare_everything(make())


def test_a_listed_option_must_be_allowed(plant):
    plant(options.FixedOptions, "within", with_one_more_part)
    with pytest.raises(SolverError, match="is listed, but not allowed"):
        compare_everything(catalogue())


@pytest.mark.parametrize(
    "command",
    [
        lambda instance: av.sweep(instance, [20, 24]),
        lambda instance: av.least_use(instance, 0.9),
        lambda instance: av.least_use(instance, 0.999999),
        lambda instance: av.front(instance),
        lambda instance: av.front(instance, over="cost,weight"),
    ],
    ids=["sweep", "target", "target out of reach", "front", "front over two"],
)
def test_every_kind_of_result_is_cross_checked(command, plant):
    plant(options, "undominated", without_the_third)
    with pytest.raises(SolverError, match="is left out"):
        command(catalogue())


def test_an_instance_of_a_suite_is_cross_checked(plant):
    """``generate`` runs this in worker processes, which a planted fault would not reach."""
    plant(system.System, "volume", lambda volume: volume / HAIR)
    with pytest.raises(SolverError, match="disagrees"):
        make_instance(Recipe("one", av.Family(non_repairable=2, repairable=1), 0, 0, None), None, 60)


@pytest.mark.parametrize(
    ("own", "fault"),
    [
        ({"redundancy": "standby"}, (standby, "down_terms", a_hair_less)),
        ({"use": {"cost": "cost * n^2"}}, (options, "in_units", lambda units: units + units // 10**6)),
    ],
)
def test_the_one_subsystem_of_its_kind_is_always_compared(own, fault, plant):
    plant(*fault)
    subsystems = [Subsystem(name=f"S{i}", count=(1, 2), components=TYPES[:1]) for i in range(30)]
    subsystems[17] = replace(subsystems[17], **own)
    with pytest.raises(SolverError, match="'S17'"):
        solve(Instance(name="one", limits={"cost": 90, "weight": 300}, subsystems=subsystems))


def test_a_proof_that_names_no_subject_gives_no_result():
    with pytest.raises(SolverError, match="did not say"):
        recheck.cross_check(catalogue(), [], 2)


def test_a_formula_that_cancels_in_doubles_is_no_disagreement():
    use = {"cost": "1e12 * n * (1 - exp(-lambda * t))"}
    subsystem = Subsystem(name="A", count=(1, 3), components=[Component(failure_rate=1e-12)])
    instance = Instance(name="cancels", mission_time=1, limits={"cost": 2.99995}, use=use, subsystems=[subsystem])
    assert av.evaluate(instance, av.Design([3])).cost < 2.99995  # it is 3 less 1.5e-12
    assert solve(instance).design.counts == (2,)


@given(general_instances())
def test_the_true_model_agrees_under_every_scheme(instance):
    compare_everything(instance)


@pytest.mark.parametrize("has_demand", [True, False])
def test_the_true_model_agrees_with_capacities(has_demand):
    for seed in range(20):
        compare_everything(drawn_system(seed, has_demand))
