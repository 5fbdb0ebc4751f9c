"""Networks by their edges: both decision diagrams against the definition, refusals, and every form of file."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from arap_verify import InputError, instance_to_dict, load_instance, save_instance
from arap_verify.auditing.principles.states import system_down
from arap_verify.proof.comparison import same_problem
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.networks.drawn import drawn_network, is_connected, links
from tests.places import ROOT

PART = (0.9, 1)
TRIANGLE = links([("a", "b", PART), ("b", "c", PART), ("c", "a", PART)], cost=3)


@pytest.mark.parametrize("seed", range(25))
def test_every_state_is_judged_as_the_definition_says(seed):
    instance = drawn_network(seed, most_links=8, most_nodes=7)
    states = np.array(list(itertools.product((0, 1), repeat=instance.size)))
    expected = [not is_connected(instance, 1 - down) for down in states]
    assert instance.structure.unavailability(states.astype(float)).tolist() == expected
    assert system_down(instance, states.T.astype(bool)).tolist() == expected
    diagram = Model(instance_to_dict(instance)).diagram(np.random.default_rng(seed).permutation(instance.size).tolist())
    assert [diagram.unavailability(list(map(fmpq, down))) for down in states.tolist()] == list(map(int, expected))


def test_a_complete_network_has_as_many_connected_states_as_there_are_connected_graphs():
    counts = {1: 1}
    for n in range(2, 8):  # all graphs, less those in which the first node is in a smaller part
        apart = (
            len(list(itertools.combinations(range(n - 1), k - 1))) * counts[k] * 2 ** ((n - k) * (n - k - 1) // 2)
            for k in counts
        )
        counts[n] = 2 ** (n * (n - 1) // 2) - sum(apart)
    instance = links([(a, b, PART) for a, b in itertools.combinations(range(7), 2)], cost=9)
    model = Model(instance_to_dict(instance))
    assert model.diagram(model.order).unavailability([fmpq(1, 2)] * 21) == 1 - fmpq(counts[7], 2**21)
    assert instance.structure.fold([0.5] * 21) == 1 - counts[7] / 2**21


def test_edges_and_paths_state_the_same_problem_only_with_the_same_terminals():
    plain = [replace(link, joins=None) for link in TRIANGLE.subsystems]
    by_paths = instance_to_dict(replace(TRIANGLE, subsystems=plain, terminals=None, paths=[["L1"], ["L2", "L3"]]))
    assert same_problem(instance_to_dict(replace(TRIANGLE, terminals=["b", "a"])), by_paths) is None
    assert same_problem(instance_to_dict(TRIANGLE), by_paths) == "the structure differs"


def rejoined(k, joins):
    return {
        "subsystems": [replace(link, joins=joins) if i == k else link for i, link in enumerate(TRIANGLE.subsystems)]
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: {"terminals": None}, "say which nodes must stay connected"),
        (lambda: {"terminals": ["a"]}, "two nodes or more"),
        (lambda: {"terminals": ["a", "a"]}, "names 'a' twice"),
        (lambda: {"terminals": ["a", "z"]}, "'z', which no link joins"),
        (lambda: {"paths": [["L1"]]}, "paths is given, and so is a network"),
        (lambda: {"block_diagram": "series(L1, L2)"}, "structure is given, and so is a network"),
        (lambda: {"demand": 5}, "terminals with a demand on the system are not modelled"),
        (lambda: rejoined(1, None), "subsystem 'L2': with terminals, every subsystem is a link"),
        (lambda: rejoined(1, ("b", "b")), "names 'b' twice"),
        (lambda: rejoined(1, ("a", "b", "c")), "the two nodes at the ends"),
        (lambda: rejoined(1, ("x", "y")), "not connected even with every link up"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        replace(TRIANGLE, **change())


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.pop("terminals"),
        lambda data: data.update(terminals=["a", "z"]),
        lambda data: data.update(terminals=["z", "a"]),
        lambda data: data.update(terminals=["a", "a"]),
        lambda data: data.update(terminals="a"),
        lambda data: data.update(paths=[["L1"]]),
        lambda data: (data.update(demand=1), data["subsystem"][0]["component"][0].update(capacity=1)),
        lambda data: data["subsystem"][0].pop("joins"),
        lambda data: data["subsystem"][0].update(joins=["a", "a"]),
        lambda data: data["subsystem"][0].update(joins=["x", "y"]),
        lambda data: data["subsystem"][0].update(joins=[1, 2]),
    ],
)
def test_the_checker_refuses_too(change):
    change(data := instance_to_dict(TRIANGLE))
    with pytest.raises((InputError, Rejected)):
        Model(data)


@pytest.mark.parametrize("suffix", ["toml", "json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "nodes",
    [
        ("a", "h", "1"),
        ("all", "NA", "-"),
        ("New York, NY", "007", "total"),
        ("cost", "#1", "2oo3"),
        ("from", "to", "mtbf"),
    ],
)
def test_any_names_survive_every_format(tmp_path, suffix, nodes):
    a, b, c = nodes
    instance = links([(a, b, PART), (b, c, PART, (0.99, 2)), (c, a, PART)], terminals=[a, c], cost=3)
    save_instance(instance, tmp_path / f"net.{suffix}")
    assert load_instance(tmp_path / f"net.{suffix}") == instance


@pytest.mark.parametrize(
    ("text", "terminals"),
    [("All", "all"), ("1,3", ("1", "3")), ("1 3 5", ("1", "3", "5")), ('[1, "3"]', ("1", "3")), ("1-3", ("1", "3"))],
)
def test_set(tmp_path, text, terminals):
    save_instance(links([(1, 2, PART), (2, 3, PART), (3, 5, PART)], cost=3), tmp_path / "net.toml")
    instance = load_instance(tmp_path / "net.toml", {"terminals": text, "L2.joins": "3, 1"})
    assert (instance.terminals, instance.subsystems[1].joins) == (terminals, ("3", "1"))


def table(tmp_path, text, **options):
    (tmp_path / "net.csv").write_text(f"budget,9\ncount,0:1\n{text}")
    return load_instance(tmp_path / "net.csv", **options)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Link,From,To,Reliability,Cost\nx,1,2,0.9,1\ny,2,3,0.9,1\nz,1,2,0.8,1", ("x", "y", "z")),
        ("source,target,reliability,cost\n1,2,0.9,1\n2,3,0.9,1\n1,2,0.8,1", ("1-2", "2-3", "1-2 (2)")),
        ("Node 1,Node 2,Model,reliability,cost\n1,2,p,0.9,1\n2,3,p,0.9,1\n1,2,q,0.8,1", ("1-2", "2-3")),
        ("subsystem,joins,reliability,cost\nx,1-2,0.9,1\ny,2 - 3,0.9,1", ("x", "y")),
    ],
)
def test_tables_of_links(tmp_path, text, names):
    instance = table(tmp_path, f"terminals,1,3\n{text}")
    assert (instance.names, instance.terminals) == (names, ("1", "3"))
    assert [link.joins for link in instance.subsystems[:2]] == [("1", "2"), ("2", "3")]


def test_a_table_of_links_is_no_series_unless_it_is_said_to_be(tmp_path):
    text = "part,from,to,reliability,cost\nterminals,a,b,0.9,1\ncable,b,,0.9,1"
    with pytest.raises(InputError, match="say which nodes must stay connected"):
        table(tmp_path, text)
    with pytest.raises(InputError, match="no node under 'to'"):
        table(tmp_path, text, overrides={"terminals": "all"})
    assert table(tmp_path, text, columns={"from": "skip", "to": "skip"}).names == ("terminals", "cable")


def test_columns_that_only_sound_like_a_network_are_skipped_as_before(tmp_path):
    instance = table(
        tmp_path, "part,reliability,cost,Terminals,Source,Target\nx,0.9,1,screw,Acme,Q3\ny,0.9,1,lug,Bolt,Q4"
    )
    assert (instance.network, instance.names) == (None, ("x", "y"))


def test_the_words_may_still_name_resources(tmp_path):
    instance = table(tmp_path, "limits.joins,5\nlimits.terminals,6\npart,reliability,cost,joins,terminals\nx,0.9,1,2,3")
    assert (instance.network, dict(instance.subsystems[0].components[0].data)["joins"]) == (None, 2)
    save_instance(instance, tmp_path / "own.toml")
    assert load_instance(tmp_path / "own.toml", {"terminals": "7"}) == instance.with_budget(7, "terminals")


@pytest.mark.parametrize("suffix", ["toml", "csv"])
def test_stored_samples(suffix):
    instance = load_instance(ROOT / "tests" / "data" / "stored" / f"v2-network-instance.{suffix}")
    assert (instance.terminals, instance.subsystems[0].joins) == (("a", "d", "f"), ("a", "b"))
