"""Brackets that change nothing in a formula don't make an instance another problem."""

import pytest

from arap_verify.proof.comparison import same_problem
from tests.proof.oracle import instance, one
from tests.proof.samples import PART


def with_cost(formula):
    return instance(one(PART), use={"cost": formula})


@pytest.mark.parametrize("formula", ["(n * cost + 1)", "(n * cost) + 1", "((n)) * cost + (1)"])
def test_brackets_that_change_nothing_state_the_same_problem(formula):
    assert same_problem(with_cost("n * cost + 1"), with_cost(formula)) is None


def test_brackets_that_regroup_state_another_problem():
    assert same_problem(with_cost("n * cost + 1"), with_cost("n * (cost + 1)")) == "S1.use.cost differs"
