"""A use that depends on a rate is counted in the units of its own limit, wherever that limit is listed."""

import itertools

import pytest

from tests.proof.oracle import instance, one
from tests.proof.version_1 import verdict

ORDERS = list(itertools.permutations(("cost", "mass", "power")))


def claim_of_no_design(order, cost):
    """The cheapest design costs 5. The other two limits have far finer and far coarser units."""
    limits = {"cost": cost, "mass": 0.001, "power": 10**6}
    row = one({"failure_rate": [0.1, 0.2], "mass": 0, "power": 0}, count=[1, 1])
    data = instance(row, use={"cost": "1 / lambda"}, limits={name: limits[name] for name in order})
    head = {"format": "arap-verify certificate", "version": 2, "claim": {"status": "infeasible"}, "instance": data}
    return head | {"space": {"order": [0], "merges": [], "refinements": []}, "tree": [["end"]]}


@pytest.mark.parametrize("order", ORDERS, ids="-".join)
def test_infeasibility_is_proved_only_below_the_cheapest_design(order):
    assert "not shown to be closed" in verdict(claim_of_no_design(order, 5))
    assert verdict(claim_of_no_design(order, 4.999999)) == "valid"
