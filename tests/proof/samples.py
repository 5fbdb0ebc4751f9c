"""Components, settings and one mixed plant, which the tests of the checker's model share."""

import copy
from functools import reduce
from operator import getitem

from tests.proof.oracle import design, instance, one

STEADY = {"availability": "steady-state"}
PART, REPAIRED = {"reliability": 0.9, "cost": 1}, {"failure_rate": 0.01, "repair_rate": 0.1, "cost": 1}
FREE = {"reliability": [0.5, 0.9], "cost": 1}
WEIBULL = {"weibull_shape": 1.5, "weibull_scale": 4, "cost": 1}
ONCE, EACH = ({"switch": 0.9, "switch_fails": way} for way in ("once", "each-changeover"))
PLANT = instance(
    {
        "component": [PART | {"mass": 0.2}, {"reliability": 0.8, "cost": 0.4, "mass": 0.1}],
        "mixing": True,
        "count": [2, 3],
    },
    one({"failure_rate": [0.1, 0.5], "mttr": [1, 4], "a": 2, "mass": 0.1}, use={"cost": "n * (a / lambda + mu + r)"}),
    {"component": [PART | {"mass": 0}] * 2, "needed": 2, "count": [2, 4], "redundancy": ["active", "standby"]} | ONCE,
    limits={"cost": 99, "mass": 0.6},
    structure="series(S1, parallel(S2, S3))",
    **STEADY,
)
GOOD = design([1, 2], [2], [3, 0], failure_rates=[None, 0.25, None], repair_rates=[None, 1, None])


def changed(data, place, value):
    data = copy.deepcopy(data)
    holder = reduce(getitem, place[:-1], data)
    if value is ...:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return data
