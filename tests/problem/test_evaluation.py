import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from arap_verify.designs.feasibility import exact_system, is_feasible
from arap_verify.designs.repair import repair
from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, evaluate_batch
from arap_verify.problem.schema import with_overrides
from arap_verify.problem.structure import build_structure
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.reading import exact
from arap_verify.proof.version_1.system import Choice
from tests.strategies import designs, instances


@given(st.data())
def test_numpy_agrees_with_ball_arithmetic(data):
    instance = data.draw(instances(max_size=6, max_count=12))
    design = data.draw(designs(instance))
    ours = evaluate(instance, design)
    with precision():
        system = exact_system(instance)
        rows = zip(*vars(design).values(), strict=True)
        choices = [Choice(n, exact(failure, "λ"), exact(mend or 0, "μ")) for n, failure, mend in rows]
        balls = [float(value) for value in (system.unavailability(choices), *system.totals(choices))]
    assert [ours.unavailability, ours.cost, ours.weight, ours.volume] == pytest.approx(balls, rel=1e-13, abs=0)


@pytest.mark.parametrize(("name", "terms"), [("series", 5 * 1e-16), ("bridge", 2 * 1e-32)])
def test_tiny_unavailabilities_keep_their_digits(name, terms):
    """Four components, each down with chance 1e-4. In series five subsystems can fail; the bridge has two 2-cuts."""
    rate = -math.log1p(-1e-4) / 1000
    result = evaluate(load_instance(name), Design([4] * 5, [rate] * 5, [None] * 5))
    assert result.unavailability == pytest.approx(terms, rel=1e-13, abs=0)


@given(st.lists(st.sets(st.integers(0, 5), min_size=1), min_size=1, max_size=6), st.data())
def test_the_diagram_agrees_with_enumeration_of_states(paths, data):
    down = np.array(data.draw(st.lists(st.floats(1e-9, 1), min_size=6, max_size=6)))
    failed = [up for up in itertools.product([False, True], repeat=6) if not any(all(up[i] for i in p) for p in paths)]
    expected = np.where(failed, 1 - down, down).prod(axis=1).sum()
    assert build_structure(6, paths).unavailability(down) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.slow
def test_a_structure_whose_diagram_explodes_is_refused():
    with pytest.raises(InputError, match="too tangled"):
        build_structure(60, [[i, 30 + i] for i in range(30)])


@pytest.mark.parametrize(
    "changes",
    [{"counts": [0, 1, 1, 1]}, {"counts": [1.5, 1, 1, 1]}, {"failure": [0.0021] * 4}, {"mend": [0, 0, 0.39, 0.35]}],
)
def test_each_of_eqs_13_to_16_makes_a_design_infeasible(changes):
    instance, good = load_instance("mixed-4"), {"counts": [1] * 4, "failure": [0.002] * 4, "mend": [0, 0, 0.4, 0.35]}
    assert evaluate_batch(instance, *good.values()).feasible
    assert not evaluate_batch(instance, *(good | changes).values()).feasible


def test_the_ends_of_a_reliability_range_are_exactly_feasible():
    instance = with_overrides(load_instance("series"), {"cost": 1e15, "S1.reliability": 0.9})
    data = instance.arrays
    for rates in (data.failure_low, data.failure_high):
        assert is_feasible(instance, Design([1] * 5, rates, [None] * 5))
    assert not is_feasible(instance, Design([1] * 5, data.failure_high * (1 + 1e-15), [None] * 5))


@given(st.data())
def test_repair_gives_a_strictly_feasible_design_whenever_the_counts_fit(data):
    instance = data.draw(instances())
    counts, failure, mend = data.draw(designs(instance)).to_arrays()
    design = repair(instance, counts + 1e-6, failure * 0.999, mend * 1.001)
    fits = evaluate_batch(instance, counts, instance.arrays.failure_high, instance.arrays.repair_low).feasible
    assert (design is not None) == fits
    assert design is None or (is_feasible(instance, design) and design.counts == tuple(counts))


def test_repair_gives_up_no_more_than_it_must():
    instance = load_instance("series")
    point = ([3, 2, 2, 3, 3], [2.4e-4, 1.37e-4, 1.02e-4, 3.4e-4, 2.38e-4], [0] * 5)
    cost = float(evaluate_batch(instance, *point).cost)
    tight = replace(instance, limits=replace(instance.limits, cost=cost * (1 - 1e-6)))
    assert evaluate(tight, repair(tight, *point)).cost == pytest.approx(tight.limits.cost, rel=1e-12)
    assert repair(tight, point[0], [math.nan] * 5, point[2]) is None


def test_a_design_with_types_that_the_instance_lacks_is_refused():
    series = load_instance("series")
    design = Design((2,) * 5, (3e-4,) * 5, components=((1, 1),) * 5)
    with pytest.raises(InputError, match="has 1 types"):
        evaluate(series, design)
