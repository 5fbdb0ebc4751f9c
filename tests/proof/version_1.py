"""Small certificates of version 1, and the verdict on any certificate."""

import json
import math

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text


def repairable(name="A", **keys):
    """In steady state and at λ = μ = 1, each component is down half the time and costs 2."""
    rates = {"failure_rate": [1, 1], "repair_rate": [1, 1], "a": 1, "b": 1, "p": -1, "q": 1}
    return {"name": name, "kind": "repairable", "count": [1, 3], "weight": 0, "volume": 0} | rates | keys


def wearing(name="A", **keys):
    own = {"reliability": [0.5, 0.9], "alpha": 1, "beta": 1}
    return {"name": name, "kind": "non-repairable", "count": [1, 3], "weight": 0, "volume": 0} | own | keys


def instance(*parts, cost=100, weight=100, volume=100, **keys):
    times = {"mission_time": 1, "operating_time": 1, "availability": "steady-state", "interconnect_scale": 4}
    limits = {"cost": cost, "weight": weight, "volume": volume}
    return {"format": 1, "name": "forged", "limits": limits, "subsystem": list(parts)} | times | keys


def infeasible(data, tree=(("empty",),), **keys):
    head = {"format": "arap-verify certificate", "version": 1, "claim": {"status": "infeasible"}, "instance": data}
    return head | {"tallies": [], "tables": [], "multipliers": [], "tree": list(tree)} | keys


def loss(down):
    return -math.log1p(-down) - 1e-12


FLOORS = [0, 1, loss(1 / 2), loss(1 / 4), loss(1 / 8)]
PLAIN = {"tables": [[0, 1]], "weight": 0, "volume": 0}


def bounded(data, n, unavailability, bound, rates=(1, 1), tree=(("bound", 0),), multipliers=(PLAIN,), **keys):
    """A claim about one subsystem, by default with the true floors of ``repairable()`` at a price of 0."""
    claim = {"status": "bounded", "unavailability": unavailability, "unavailability_bound": bound}
    design = {"counts": [n], "failure_rates": [rates[0]], "repair_rates": [rates[1]]}
    proof = {"tables": [{"price": 0, "floors": [FLOORS]}], "multipliers": list(multipliers)}
    return infeasible(data, tree, claim=claim, design=design) | proof | keys


def verdict(document):
    try:
        check = check_certificate_text(json.dumps(document))
    except InputError as error:
        return str(error)
    return "valid" if check.valid else check.reason


WIDE = repairable(count=[2, 3], failure_rate=[0.5, 2], repair_rate=[0.5, 2], weight=1, volume=1)


def network(bound, reference=(0.5, 0.5, 0.5), order=(0, 1, 2), rise=0):
    """A in series with B and C in parallel, all pinned, so U = 0.625. The floors are true for the default reference."""
    data = instance(*(repairable(name, count=[1, 1]) for name in "ABC"), paths=[["A", "B"], ["A", "C", "C"]])
    rows = [[i, 1, share * math.log(0.5) - 1e-12 + rise] for i, share in enumerate((1, 0.2, 0.2))]
    tables = [{"price": 0, "floors": rows, "reference": reference, "order": order}]
    design = {"counts": [1] * 3, "failure_rates": [1] * 3, "repair_rates": [1] * 3}
    return bounded(data, 1, 0.625, bound, tables=tables, design=design)
