"""A network's decision diagram (Lemma N1) says whether the terminals are connected, in any order of the links."""

import itertools
import random

import pytest
from flint import fmpq

from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.proof.oracle import instance, one

pytestmark = pytest.mark.usefixtures("precise")
PART = {"reliability": 0.9, "cost": 1}


def network(links, terminals):
    return instance(*(one(PART, joins=list(link)) for link in links), terminals=terminals)


def are_connected(terminals, links):
    reached = {terminals[0]}
    for _ in links:
        reached = reached.union(*(link for link in links if reached.intersection(link)))
    return reached.issuperset(terminals)


@pytest.mark.parametrize("seed", range(8))
def test_the_diagram_is_that_of_the_sets_of_links_that_connect_the_terminals(seed):
    """There may be parallel links, dead ends, and parts that no link joins to the terminals."""
    rng = random.Random(seed)
    for _ in range(8):
        names = "abcdefg"[: rng.randint(2, 7)]
        links = [rng.sample(names, 2) for _ in range(rng.randint(1, 6))]
        nodes = sorted(set(itertools.chain(*links)))
        terminals = rng.sample(nodes, min(len(nodes), rng.choice([2, 2, 3, 9])))
        data = network(links, "all" if len(terminals) == len(nodes) else terminals)
        if not are_connected(terminals, links):
            with pytest.raises(Rejected, match="not connected"):
                Model(data)
            continue
        diagram = Model(data).diagram(rng.sample(range(len(links)), len(links)))
        for ups in itertools.product((0, 1), repeat=len(links)):
            is_up = are_connected(terminals, list(itertools.compress(links, ups)))
            assert diagram.unavailability([fmpq(1 - up) for up in ups]) == int(not is_up)


def test_links_that_are_cut_off_from_the_terminals_join_nothing():
    for links in itertools.permutations(["ab", "bc", "xy", "yz"]):
        model = Model(network(links, ["c", "a"]))
        assert set(itertools.chain(*model.structure.links)) == {1, 2, 3, 4, 5, 6}
        diagram = model.diagram(range(4))
        assert diagram.is_series
        assert {links[i] for i in diagram.asked} == {"ab", "bc"}


def test_links_are_asked_about_outward_from_the_first_terminal():
    assert list(Model(network(["dc", "ab", "de", "cb"], ["a", "e"])).order) == [1, 3, 0, 2]


def test_a_terminal_must_be_on_a_link():
    for terminals in (["a", "x"], ["x", "a"]):
        with pytest.raises(Rejected, match="not connected"):
            Model(network(["ab"], terminals))


def test_a_network_needs_both_its_terminals_and_every_link():
    joined = one(PART, joins=["a", "b"])
    for data in (instance(joined), instance(joined, one(PART), terminals="all")):
        with pytest.raises(Rejected, match="needs terminals, and joins"):
            Model(data)
