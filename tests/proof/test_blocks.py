import itertools
import math
import random

import pytest
from flint import arb, fmpq
from hypothesis import given, settings, strategies as st

from arap_verify.errors import InputError
from arap_verify.proof.block_parser import parse_structure
from arap_verify.proof.blocks import Nodes, Vote
from arap_verify.proof.diagram import DOWN, ROOT, UP
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.shares import shares_of
from tests.proof.oracle import instance, one

pytestmark = pytest.mark.usefixtures("precise")
NAMES = {"a": 0, "b c": 1, "d,(e)": 2, "series": 3, "2": 4}


def system(size, effort=None, **keys):
    return Model(instance(*[one({"reliability": 0.9, "cost": 1})] * size, **keys), effort)


def random_block(rng, size, depth):
    """Its text, and whether it is up in a state."""
    if depth == 0 or rng.random() < 0.2:
        i = rng.randrange(size)
        return f"S{i + 1}", lambda state: state[i]
    texts, tests = zip(*(random_block(rng, size, depth - 1) for _ in range(rng.randint(1, 4))), strict=True)
    k = rng.randint(1, len(texts))
    head = rng.choice([f"vote({k}, ", *["parallel("] * (k == 1), *["series("] * (k == len(texts))])
    return f"{head}{', '.join(texts)})", lambda state: sum(test(state) for test in tests) >= k


@pytest.mark.parametrize("seed", range(40))
def test_diagrams_of_a_block_and_of_its_paths_equal_the_truth_table(seed):
    rng = random.Random(seed)
    size = rng.randint(1, 6)
    text, is_up = random_block(rng, size, 3)
    states = list(itertools.product((0, 1), repeat=size))
    paths = [[f"S{i + 1}" for i in range(size) if state[i]] for state in states if is_up(state)]
    down = [fmpq(rng.randint(1, 96), 97) for _ in range(size)]
    expected = sum(
        math.prod(1 - q if up else q for q, up in zip(down, state, strict=True)) for state in states if not is_up(state)
    )
    order = rng.sample(range(size), size)
    sizes = set()
    for model in (system(size, structure=text), system(size, paths=paths)):
        diagram = model.diagram(order)
        assert diagram.unavailability(down) == expected
        assert abs(diagram.unavailability([arb(q) for q in down]) - expected) < 1e-35
        assert model.series == (len(paths) == 1)
        met, levels = {ROOT}, [order.index(question[0]) for question in diagram.questions]
        assert levels == sorted(levels)
        for _, remainder, if_up, if_down in diagram.questions:
            assert remainder in met
            assert if_up != if_down
            met |= {if_up, if_down}
        assert met == {UP, DOWN, *range(ROOT, ROOT + len(levels))}
        sizes.add(len(levels))
        _, alphas, betas = shares_of(diagram, down)
        for i, q in enumerate(down):
            ends = [diagram.unavailability([*down[:i], fmpq(end), *down[i + 1 :]]) for end in (0, 1)]
            assert alphas[i] / q - betas[i] / (1 - q) == (ends[1] - ends[0]) / expected
    assert len(sizes) == 1


def test_wide_votes_and_long_series_take_little_work():
    names = [f"S{i}" for i in range(1, 1501)]
    vote = system(30, Effort(50_000), structure=f"vote(15, {', '.join(names[:30])})")
    assert vote.diagram(vote.order).unavailability([fmpq(1, 2)] * 30) == fmpq(
        sum(math.comb(30, j) for j in range(15)), 2**30
    )
    modules = ", ".join(f"parallel({names[i]}, {names[i + 50]})" for i in range(50))
    chain = system(100, Effort(50_000), structure=f"series({modules})")
    assert len(chain.diagram(chain.order).questions) == 100
    deep = system(1500, structure=f"parallel(series({', '.join(names[:-1])}), S1500)")
    assert len(deep.diagram(deep.order).questions) == 1500


def test_an_order_that_makes_the_diagram_explode_runs_out_of_work():
    model = system(
        60, Effort(50_000), structure=f"series({', '.join(f'parallel(S{i}, S{i + 30})' for i in range(1, 31))})"
    )
    with pytest.raises(InputError, match="more work"):
        model.diagram(range(60))


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 1], [0, 1, 3], [0, 1, 2, 2]])
def test_an_order_must_be_a_permutation(order):
    with pytest.raises(Rejected, match="each subsystem once"):
        system(3, paths=[["S1", "S2"], ["S3"]]).diagram(order)


def test_blocks_may_nest_to_the_limit():
    for opening in ("series(", "series(a, "):
        assert parse_structure(opening * 32 + "a" + ")" * 32, NAMES, Effort()).blocks


def test_names_may_be_bare_or_quoted():
    text = """ vote( 2,b c ,\n'd,(e)', parallel(series, "a"), series(2) ) """
    assert parse_structure(text, NAMES, Effort()) == Vote(2, (1, 2, Vote(1, (3, 0)), Vote(1, (4,))))


@pytest.mark.parametrize(
    "text",
    [
        *[
            "",
            "series(",
            "series()",
            "series(a,)",
            "series(a",
            "a)",
            "a, a",
            "x",
            "sum(a)",
            "'a",
            "'a' a",
            "'series'(a)",
        ],
        *[
            "vote(a, a)",
            "vote(0, a)",
            "vote(3, a, a)",
            "vote(1)",
            "vote(1.0, a)",
            "series(" * 33 + "a" + ")" * 33,
            "series(a, " * 33 + "a" + ")" * 33,
            ["a"],
        ],
    ],
)
def test_what_is_no_structure_is_refused(text):
    with pytest.raises((InputError, Rejected), match="structure"):
        parse_structure(text, NAMES, Effort())


@settings(max_examples=300)
@given(st.lists(st.sampled_from(["series(", "parallel(", "vote(", "2", "a", ",", ")", "'", '"', " ", "("]), max_size=9))
def test_any_text_is_refused_or_is_a_block_with_balanced_brackets(pieces):
    text = "".join(pieces)
    try:
        block = parse_structure(text, NAMES, Effort())
    except (InputError, Rejected):
        return
    assert repr(block).count("Vote") == text.count("(") == text.count(")")


def test_every_choice_among_functions_of_two_subsystems_has_its_truth_table():
    nodes, tables = Nodes([0, 1], Effort()), list(itertools.product((UP, DOWN), repeat=4))
    node_of = {table: nodes.node(0, nodes.node(1, *table[:2]), nodes.node(1, *table[2:])) for table in tables}
    assert len(set(node_of.values())) == 16
    for task in itertools.product(tables[::3], tables[::2], tables[::3]):
        chosen = tuple(if_up if test == UP else if_down for test, if_up, if_down in zip(*task, strict=True))
        assert nodes.choice(*map(node_of.get, task)) == node_of[chosen]
