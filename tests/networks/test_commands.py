"""Every command on networks by their edges, against enumeration; and forgeries of the walk."""

import itertools
import json
import re
from dataclasses import replace
from operator import le

import pyomo.environ as pyo
import pytest

from arap_verify import (
    GA,
    IPSO,
    InputError,
    audit,
    build_model,
    check_certificate,
    check_certificate_text,
    evaluate,
    front,
    least_use,
    load_instance,
    notebook_html,
    read_design,
    run_heuristic,
    solve,
)
from arap_verify.solvers.branch_and_bound import attempt, walk_search
from tests.checking.test_general_fairness import published
from tests.claims import judge, printer
from tests.networks.drawn import drawn_network, exact_designs, exact_optimum, links
from tests.places import ROOT

STORED = ROOT / "tests" / "data" / "stored"


def unbeaten(designs):
    kept = []
    for design in sorted(set(designs)):
        if not any(all(map(le, other, design)) for other in kept):
            kept.append(design)
    return [list(map(float, design)) for design in kept]


@pytest.mark.parametrize("seed", range(12))
def test_solve_target_and_both_fronts_are_what_enumeration_gives(seed, monkeypatch):
    monkeypatch.setattr(walk_search, "_BEAM", 1)  # or the beam would find every optimum by itself
    instance = drawn_network(seed)
    designs, solution = exact_designs(instance), solve(instance)
    assert solution.status == ("optimal" if designs else "infeasible")
    if not designs:
        return
    best = min(down for *_, down in designs)
    assert solution.unavailability_bound <= best == pytest.approx(solution.unavailability, rel=1e-12)
    document = json.loads(solution.certificate)
    assert (document["version"], "paths" in document["instance"]) == (3, False)
    curve, surface = front(instance), front(instance, over="cost,weight")
    assert (curve.status, surface.status) == ("complete", "complete")
    expected = unbeaten((cost, down) for cost, _, down in designs)
    assert [[point.amount, point.unavailability] for point in curve.points] == expected
    assert surface.figures.tolist() == unbeaten(designs)
    if best < 1:
        cheapest = least_use(instance, round(1 - expected[-1][1] - 1e-12, 13))
        assert (cheapest.status, cheapest.least) == ("optimal", expected[-1][0])


@pytest.mark.parametrize(("seed", "form"), list(itertools.product([20, 21], ["literal", "conditioned"])))
def test_the_pyomo_models_have_the_same_optimum(seed, form):
    instance = drawn_network(seed, most_links=5, most_nodes=4)
    model, solver = build_model(instance, form), pyo.SolverFactory("scip_direct")
    solver.options.update({"limits/time": 60, "numerics/feastol": 1e-8})
    solver.solve(model)
    assert evaluate(instance, read_design(model)).unavailability == pytest.approx(exact_optimum(instance), rel=1e-6)


@pytest.mark.parametrize("seed", range(30, 34))
def test_an_optimum_stands_however_it_is_rounded(seed):
    instance = drawn_network(seed)
    design = solve(instance).design
    claims = [published(instance, design, printer(digits), printer(digits), False) for digits in (2, 4, 8, 15)]
    judged = judge(instance, *claims)
    assert {own.verdict for own in judged} <= {"optimal", "undecided"}
    assert judged[-1].verdict == "optimal"


@pytest.mark.parametrize(
    ("source", "down"), [("six-cities", 4.5395799040e-02), (STORED / "v2-network-instance.toml", 8.8855776189e-02)]
)
def test_known_optima(source, down):
    solution = solve(load_instance(source))
    assert (solution.status, solution.unavailability) == ("optimal", pytest.approx(down, rel=1e-10))


@pytest.mark.parametrize("heuristic", [GA, IPSO])
def test_heuristics_report_their_designs_truly(heuristic):
    instance = load_instance("six-cities")
    run = run_heuristic(heuristic(generations=30), instance, seed=1)
    assert run.unavailability == pytest.approx(evaluate(instance, run.design).unavailability, rel=1e-12)
    assert 0.04539 < run.unavailability < 1


def test_the_tree_takes_over_where_links_have_many_parts(monkeypatch):
    monkeypatch.setattr(attempt, "_HEAD_START", 1000)
    rows = [(a, b, (0.9 + (a + b) / 200, 10 + a * b)) for a, b in itertools.combinations(range(5), 2)]
    solution = solve(links(rows, count=(1, 4), cost=260))
    assert solution.status == "optimal"
    assert json.loads(solution.certificate)["tree"][0][0] != "walk"


def test_a_design_that_is_over_by_less_than_a_unit_is_ruled_out():
    rows = [(a, b, (0.9, 1 + 2**-52 * (a == 0))) for a, b in itertools.combinations(range(4), 2)]
    solution = solve(links(rows, cost=5))
    assert (solution.status, sum(solution.design.counts)) == ("optimal", 4)


def test_links_with_ranges_of_rates_have_the_optimum_of_the_same_paths():
    by_paths = load_instance("bridge-least-cost")
    ends = [("s", "a"), ("a", "t"), ("s", "b"), ("b", "t"), ("a", "b")]
    subsystems = [replace(own, joins=pair) for own, pair in zip(by_paths.subsystems, ends, strict=True)]
    solution = solve(replace(by_paths, subsystems=subsystems, paths=None, block_diagram=None, terminals=["s", "t"]))
    assert (solution.status, solution.unavailability) == ("optimal", pytest.approx(9.91323828e-03, rel=1e-6))


def test_audit_catches_a_diagram_of_other_terminals():
    instance = links([(a, b, (0.9, 1)) for a, b in itertools.combinations("abcdefg", 2)], count=(1, 1), cost=21)
    vars(instance)["structure"] = replace(instance, terminals=list("abcdef")).structure
    assert audit(instance, solvers=())["principles.states"].evidence["wrong"] > 0


def test_the_graph_has_every_node_and_link_and_keeps_names_as_text():
    instance = links(
        [("<a>", "b", (0.9, 1)), ("b", "c", (0.9, 1)), ("<a>", "b", (0.9, 1)), ("c", "<a>", (0.9, 5))], cost=3
    )
    picture = re.search('<svg role="img" aria-label="Network".*</svg>', notebook_html(solve(instance)), re.DOTALL)[0]
    assert (picture.count("<path"), picture.count("stroke-dasharray"), picture.count('rx="14"')) == (4, 1, 3)
    assert len(set(re.findall(' d="(.*?)"', picture))) == 4
    assert "<a>" not in picture


@pytest.fixture
def document():
    """Its design is the best of a ring of four with two chords."""
    return json.loads((STORED / "v3-walk.cert.json").read_text())


def reason(document):
    return check_certificate_text(json.dumps(document)).reason


def test_the_stored_walk(document):
    assert check_certificate(STORED / "v3-walk.cert.json").valid
    assert [step[0] for step in document["tree"]] == ["walk", "end"]


@pytest.mark.parametrize("steering", [None, [[0], 1, 48], [[7], 10**14 + 1, 60], [[1], 10**30, 2000]])
@pytest.mark.parametrize(
    "change",
    [
        lambda instance: instance["limits"].update(cost=instance["limits"]["cost"] + 3),
        lambda instance: instance["subsystem"][5]["component"][0].update(cost=0.5),
    ],
)
def test_no_walk_passes_over_a_better_design(document, change, steering):
    if steering:
        document["tree"][0][2:] = steering
    assert reason(document) == ""
    change(document["instance"])
    assert reason(document) == "a walk comes to a design that beats the bound"


def test_a_design_that_wins_by_less_than_the_rounding_is_seen(document):
    row = next(row for row, n in zip(document["instance"]["subsystem"], document["design"]["counts"], strict=True) if n)
    row["component"].append(row["component"][0] | {"name": "better"})
    document["design"]["components"][document["instance"]["subsystem"].index(row)].append(0)
    document["claim"]["unavailability_bound"] = document["claim"]["unavailability"] * (1 - 1e-13)
    assert reason(document) == ""
    row["component"][1]["reliability"] += 1e-12
    assert "beats the bound" in reason(document)


def test_a_walk_must_follow_the_diagram(document):
    document["tree"][0][1].reverse()
    assert "order is not that of the decision diagram" in reason(document)


def test_a_walk_refuses_free_rates(document):
    document["instance"]["subsystem"][5]["component"][0].update(reliability=[0.5, 0.99], cost=0)
    assert "free rates" in reason(document)


@pytest.mark.parametrize(
    "change",
    [
        lambda document: document["tree"][0].__setitem__(2, [-1]),
        lambda document: document["tree"][0].__setitem__(3, 0),
        lambda document: document["tree"][0].__setitem__(3, 1),  # too many floors
        lambda document: document["tree"][0].__setitem__(4, 47),
        lambda document: document.update(version=2),
    ],
)
def test_a_walk_out_of_range_is_refused(document, change):
    change(document)
    with pytest.raises(InputError):
        reason(document)


def test_a_walk_proves_no_infeasibility(document):
    del document["design"]
    assert "needs a bound" in reason(document | {"claim": {"status": "infeasible"}})


def test_other_edges_are_another_claim(document):
    document["instance"]["terminals"] = ["a", "c"]
    assert "stated unavailability" in reason(document)
