"""No step, however it is chosen, proves a bound above the optimum of a system with a demand; and what is refused."""

import json
import random
from dataclasses import replace
from functools import cache

import pytest
from flint import fmpq

from arap_verify import (
    InputError,
    check_certificate,
    check_certificate_text,
    evaluate,
    front,
    least_use,
    load_instance,
    solve,
)
from arap_verify.designs.feasibility import general_record
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.flow.prover import FlowProver
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.demands import drawn_system, exact_designs


def objection(document):
    try:
        return check_certificate_text(json.dumps(document)).reason
    except InputError as refusal:
        return str(refusal)


@cache
def _certificate(seed):
    return solve(drawn_system(seed)).certificate


@pytest.fixture
def honest():
    document = json.loads(_certificate(0))
    assert not objection(document)
    return document


@pytest.mark.parametrize("seed", range(30, 46))
def test_every_witness_proves_the_optimum_and_none_a_hair_more(seed):
    """Coarse ticks, few places and lopsided weights only make the walk longer, and short lists can only fail."""
    instance, rng = drawn_system(seed), random.Random(seed)
    least = min((own[2] for own in exact_designs(instance)), default=None)
    optimum = None if least is None else fmpq(least.numerator, least.denominator)
    with precision():
        model = Model(instance_to_dict(instance))
        for _ in range(4):
            order = rng.sample(range(instance.size), instance.size)
            weights = [rng.choice([0, 1, 3, 50]) for _ in range(2)]
            tick, places = rng.choice([1, 7, 40]) * 10**13 * max(*weights, 1), rng.choice([1, 5, 90])
            steps = [["flow", weights, tick, places, 2 if least is None else rng.choice([2, float(least) * 1.0001])]]
            FlowProver(model, {"order": order}).prove(steps, model.capacities, optimum)
            short_lists = [rng.choice([None, 0, 3 * 10**13, 10**14]) for _ in order]
            for listed in () if optimum is None else ([None] * len(order), short_lists):
                prover = FlowProver(model, {"order": order, "listed": listed})
                with pytest.raises(Rejected, match="may beat the bound"):
                    prover.prove(steps, model.capacities, optimum + fmpq(1, 10**60))
                with pytest.raises(Rejected, match=r"may beat the bound|above the step's cutoff"):
                    prover.prove(steps, model.capacities, None)


def test_the_runner_up_is_not_proved_optimal(honest):
    instance = drawn_system(0)
    designs = sorted(exact_designs(instance), key=lambda own: own[2])
    second = next(design for _, _, down, design in designs if down > designs[0][2])
    down = evaluate(instance, second).unavailability
    honest["design"] = general_record(instance, second)
    honest["claim"] |= {"unavailability": down, "unavailability_bound": down * (1 - 1e-9)}
    assert "may beat the bound" in objection(honest)


def test_a_cheaper_design_is_not_hidden_from_a_target_or_a_front():
    instance = drawn_system(0)
    points = front(instance).points
    document = json.loads(least_use(instance, 1 - points[-1].unavailability * 1.000001).certificate)
    document["claim"]["target"] = 1 - points[-2].unavailability * 1.000001
    assert "may beat the bound" in objection(document)
    for over, words in (("cost", "may beat the bound"), ("cost,weight", "may beat the front")):
        document = json.loads(front(instance, over=over).certificate)
        del document["points"][-1]
        if "proofs" in document:
            del document["proofs"][-2]
        assert words in objection(document)


def _first_part(document):
    return document["instance"]["subsystem"][0]["component"][0]


FAULTS = {
    "version": (lambda d: d.update(version=2), "version"),
    "a negative weight": (lambda d: d["tree"][0][1].__setitem__(0, -1), "a weight must be"),
    "no tick": (lambda d: d["tree"][0].__setitem__(2, 0), "the tick must be"),
    "a low cutoff": (lambda d: d["tree"][0].__setitem__(4, 1e-30), "above the step's cutoff"),
    "a list below nothing": (lambda d: d["space"].update(listed=[-1] * len(d["space"]["order"])), "listed must be"),
    "another step": (lambda d: d["tree"][0].__setitem__(0, "cut"), 'of the kind "flow"'),
    "two steps": (lambda d: d["tree"].append(["end"]), "tree must be a list of 1"),
    "an order with a repeat": (lambda d: d["space"]["order"].__setitem__(0, d["space"]["order"][1]), "once"),
    "no demand": (lambda d: d["instance"].pop("demand"), "capacities need a demand"),
    "another demand": (lambda d: d["instance"].update(demand=0.9), "stated unavailability"),
    "no share": (lambda d: d["instance"].update(demand=[{"level": 1, "share": 0}]), "not above 0"),
    "a vote": (lambda d: d["instance"].update(structure="series(vote(2, A, B, C), D)"), "each subsystem once"),
    "a repeated name": (lambda d: d["instance"].update(structure="parallel(A, A, B, C, D)"), "each subsystem once"),
    "a name left out": (lambda d: d["instance"].update(structure="parallel(A, B)"), "each subsystem once"),
    "paths": (lambda d: (d["instance"].pop("structure"), d["instance"].update(paths=[["A"]])), "each subsystem once"),
    "standby": (lambda d: d["instance"]["subsystem"][0].update(redundancy="standby"), "simply active"),
    "needed": (lambda d: d["instance"]["subsystem"][0].update(needed=2, count=[2, 3]), "simply active"),
    "no capacity": (lambda d: _first_part(d).update(capacity=0), "not above 0"),
}


@pytest.mark.parametrize(("change", "words"), FAULTS.values(), ids=FAULTS)
def test_what_the_lemmas_do_not_cover_is_refused(honest, change, words):
    change(honest)
    assert words in objection(honest)


def test_a_proof_about_up_and_down_is_no_proof_about_a_demand():
    instance = drawn_system(0)
    with precision(), pytest.raises(Rejected, match="not about a system with a demand"):
        Model(instance_to_dict(instance)).diagram(range(instance.size))


def test_a_design_over_a_limit_by_less_than_a_unit_is_ruled_out():
    instance = drawn_system(0)
    best = solve(instance).evaluation
    tight = replace(instance, use={"cost": "n * cost + 1e-20"}, limits={"cost": best.cost, "weight": best.weight})
    solution = solve(tight)
    assert solution.status == "optimal"
    assert solution.unavailability > best.unavailability
    assert '"fine":true' in solution.certificate


@pytest.mark.parametrize(
    ("overrides", "difference"),
    [
        ({"structure": "series(S4, S3, S2, parallel(S1))"}, None),
        ({"structure": "series(S1, S2, parallel(S3, S4))"}, "the structure differs"),
        ({"demand": 100}, "demand differs"),
        ({"S2.T1.capacity": 21}, "S2.component[1].capacity differs"),
    ],
)
def test_a_certificate_is_not_taken_for_one_about_other_capacities(overrides, difference):
    check = check_certificate("levitin-4", load_instance("levitin-4", overrides))
    assert check.reason == (f"it is about another instance: {difference}" if difference else "")
