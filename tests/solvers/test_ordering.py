"""The order of the decision diagram doesn't depend on how a network's edges were listed."""

import random

import pytest

from arap_verify import load_instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof.arithmetic import precision
from arap_verify.proof.model import Model
from arap_verify.solvers.branch_and_bound.ordering import good_order
from tests.places import DATA


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_grid_gets_a_diagram_as_small_as_a_sweep_gives(seed):
    document = instance_to_dict(load_instance(DATA / "trials" / "grid.toml"))
    random.Random(seed).shuffle(document["subsystem"])
    with precision():
        model = Model(document)
        assert len(model.diagram(model.order).questions) > 200
        assert len(model.diagram(good_order(model)).questions) <= 65
        assert good_order(model, should_stop=lambda: True) == model.order
