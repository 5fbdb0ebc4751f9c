import itertools
import math
import random

import pytest
from hypothesis import given, settings, strategies as st

from arap_verify.proof.model import Model
from arap_verify.proof.rated import NOTHING_SHOWN
from arap_verify.proof.reading import Rejected
from tests.proof import oracle
from tests.proof.oracle import instance, mp, one

pytestmark = pytest.mark.usefixtures("precise")
STEADY = {"availability": "steady-state"}
ONCE, EACH = ({"redundancy": "standby", "switch": 0.95, "switch_fails": way} for way in ("once", "each-changeover"))
WEARS, BOTH = {"failure_rate": [0.001, 1.5]}, {"failure_rate": [0.01, 0.8], "repair_rate": [0.05, 3]}
# A component, the keys of its subsystem, and those of the instance.
SCHEMES = {
    "active": ({"reliability": [0.3, 0.999999]}, {}, {}),
    "two-of-n": ({"mttf": [0.7, 500]}, {"needed": 2}, STEADY),
    "erlang": (WEARS | {"shape": 3}, {}, {}),
    "standby": (WEARS, {"redundancy": "standby", "needed": 2}, {}),
    "once": (WEARS | {"shape": 2}, ONCE, {}),
    "each": (WEARS, EACH, {}),
    "point": (BOTH, {}, {}),
    "steady": (BOTH, {"needed": 2}, STEADY),
    "repair-only": ({"failure_rate": 0.3, "mttr": [0.2, 20]}, {}, {}),
    "failure-only": (WEARS | {"repair_rate": 0.4}, {}, {}),
    "crews": (BOTH, {"crews": 1, "needed": 2}, STEADY),
    "repaired-standby": (BOTH, {"crews": 2, "redundancy": "standby"}, STEADY),
}
FORMULAS = [
    "2 * (-t / log(r))^1.5 * (n + exp(n/4))",
    "n * (3 * lambda^-0.7 + 2 * mu^1.5) - 1",
    "(1 + mu) * (2 + 1/lambda) * lambda^0.3",
    "9 - lambda^2 - mu",
    "n * exp(0.00003 / (1 - r))",
    "tan(pi * r / 2)^0.6",
    "r",
    "-r",
    "5 - log(1 - r) * sqrt(r)",
    "log(2 + mu + lambda)",
    "(r - 0.7)^2 + (lambda - 0.2)^3",
    "(lambda + mu)^1.5",
    "r^lambda + 2^mu",
    "-exp(-4 * (log(lambda) + 2)^2)",
    "1 / (1.001 - r)",
    "7 * n",
]


class Case:
    def __init__(self, scheme, formula, n=4):
        self.component, keys, top = SCHEMES[scheme]
        self.data = instance(one(self.component, count=[n, n], **keys), use={"cost": formula}, mission_time=2, **top)
        self.model = Model(self.data)
        (self.option,) = self.model.rated_options()[0]
        self.fixed = 0 if self.model.rate_resource == 0 else self.option.use[0] / self.model.scales[0]

    def truth(self, point):
        shares, row = dict(zip(self.option.axes, point, strict=True)), self.data["subsystem"][0]
        rates = [
            low * (high / low) ** shares[axis] if axis in shares else low
            for axis, (low, high) in zip(
                ("failure_rate", "repair_rate"), oracle.rate_ranges(self.data, self.component), strict=True
            )
        ]
        down = oracle.chance_down(self.data, row, self.option.components, self.option.spares, rates)
        use = oracle.use(self.data, row, "cost", self.component, row["count"][0], rates)
        return mp.log(down), use - oracle.number(self.fixed)

    def slack(self, box, fractions):
        """By how much the truth is above each of the four bounds, at these fractions of the way across the box."""
        enclosure = self.option.enclose(box)
        assert all(map(math.isfinite, (*enclosure.log_downs, *enclosure.uses, *enclosure[2:])))
        assert max(enclosure.log_downs) < 0
        assert len(enclosure.log_downs) == len(enclosure.uses) == 2 ** len(box)
        point = [low + (mp.mpf(high) - low) * part for (low, high), part in zip(box, fractions, strict=True)]
        weights = [mp.fprod(each) for each in itertools.product(*[(1 - mp.mpf(part), part) for part in fractions])]
        bounds = [mp.fdot(weights, enclosure.log_downs), mp.fdot(weights, enclosure.uses), *enclosure[2:]]
        return [true - bound for true, bound in zip(self.truth(point) * 2, bounds, strict=True)]


def box_at(rng, axes, depth):
    starts = [rng.choice([0, 2**depth - 1, rng.randrange(2**depth), rng.randrange(2**depth)]) for _ in axes]
    return [(start / 2**depth, (start + 1) / 2**depth) for start in starts]


PAIRS = [(scheme, FORMULAS[0]) for scheme in SCHEMES] + list(
    itertools.product(["active", "erlang", "point", "steady"], FORMULAS[1:])
)
PAIRS += list(itertools.product(["repair-only", "failure-only"], ["r", "-r", FORMULAS[1]]))


@pytest.mark.parametrize(("scheme", "formula"), PAIRS)
def test_enclosures_hold_and_close_in_at_second_order(scheme, formula):
    case, rng = Case(scheme, formula), random.Random(scheme + formula)
    axes = case.option.axes
    for depth in (0, 1, 3, 5, 8, 12):
        box = box_at(rng, axes, depth)
        for fractions in ([0.5] * 2, [rng.choice([0, 1]) for _ in range(2)], [rng.random(), rng.random()]):
            assert min(case.slack(box, fractions[: len(axes)])) >= -1e-70
    box = [(0.625, 0.625 + 2**-28)] * len(axes)
    for slack, true in zip(case.slack(box, [0.3] * len(axes)), case.truth([0.625] * len(axes)), strict=False):
        assert -1e-70 <= slack < 1e-13 * (1 + abs(true))


NESTED = st.recursive(
    st.sampled_from(["r", "lambda", "mu", "(1 - r)", "log(r)", "n", "0.5", "3"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}^{}".format, inner.map("({})".format), st.sampled_from(["2", "3", "-1", "-2", "0.5", "1", "0"]))
        | st.builds("{}({})".format, st.sampled_from(["exp", "log", "sqrt", "tan", "-"]), inner)
    ),
    max_leaves=4,
)


@settings(max_examples=200)
@given(st.sampled_from(list(SCHEMES)), NESTED, st.integers(0, 10), st.integers(0, 10**6))
def test_enclosures_hold_for_any_formula(scheme, formula, depth, seed):
    rng = random.Random(seed)
    try:
        case = Case(scheme, formula, rng.randint(2, 4))
        box = box_at(rng, case.option.axes, depth)
        if not NOTHING_SHOWN < case.option.enclose(box).least_use < 1e100:
            return
        slack = case.slack(box, [rng.choice([0, 1, 0.5, rng.random()]) for _ in box])
    except (Rejected, ZeroDivisionError):
        return
    if not any(isinstance(each, mp.mpc) for each in slack):  # a root is bounded only where it is defined
        assert min(slack) >= -1e-60


@pytest.mark.parametrize(
    "formula",
    [
        "1 / (r - 0.7)",
        "log(r - 0.7)",
        "tan(3 * r)",
        "tan(9 * r)",
        "(r - 0.7)^-2 * -1",
        "-exp(1 / (1 - r))",
        "-lambda^-50",
        "(r - 0.7)^r",
    ],
)
def test_nothing_is_shown_of_a_use_with_no_useful_lower_bound(formula):
    enclosure = Case("active", formula).option.enclose([(0.0, 1.0)])
    assert (*enclosure.uses, enclosure.least_use) == (NOTHING_SHOWN,) * 3


@pytest.mark.parametrize(
    ("formula", "least"),
    [
        ("exp(0.5 / (1 - r))", math.exp(0.5 / 0.7)),
        ("sqrt(r - 0.3)", 0),
        ("(r - 0.5)^2", 0),
        ("(r - 0.5)^3", -0.008),
        ("(r - 2)^-1", -1 / 1.000001),
    ],
)
def test_the_least_use_is_tight_on_the_whole_range(formula, least):
    assert Case("active", formula).option.enclose([(0.0, 1.0)]).least_use == pytest.approx(least)


def test_a_use_that_no_rate_changes_is_given_at_every_corner():
    rows = [one(BOTH, use={"cost": "3"}), one(BOTH, use={"cost": "mu"})]
    option = Model(instance(*rows)).rated_options()[0][0]
    enclosure = option.enclose([(0.0, 1.0)] * 2)
    assert (*enclosure.uses, enclosure.least_use, *option.use) == (*[math.nextafter(3, 0)] * 5, 0)
    with pytest.raises(Rejected, match="box"):
        option.enclose([(0.0, 1.0), (0.5, 1.5)])


def test_chances_keep_their_digits_at_both_extremes():
    model = Model(instance(one({"failure_rate": [1e-200, 500], "cost": 1}, count=[50, 50], redundancy="standby")))
    low, high = model.rated_options()[0][0].enclose([(0.0, 1.0)]).log_downs
    assert low == pytest.approx(50 * math.log(1e-200) - math.lgamma(51), rel=1e-14)
    assert -1e-30 < high < 0


@pytest.mark.parametrize("box", [[], [(0.5, 0.5)], [(-0.5, 0.5)], [(0.5, 1.5)], [(0.0, 1.0)] * 2, [(math.nan, 1.0)]])
def test_a_box_must_lie_within_the_ranges(box):
    with pytest.raises(Rejected, match="box"):
        Case("active", "r").option.enclose(box)


@pytest.mark.parametrize(("formula", "component"), [("2 + lambda / 3", {"failure_rate": [1, 2]}), ("2 + mu / 3", None)])
def test_the_least_use_of_an_option_is_rounded_down_in_units(formula, component):
    row = one(component or {"failure_rate": [1, 2], "repair_rate": [1, 2]}, count=[1, 1])
    model = Model(instance(row, use={"mass": "7", "cost": formula}, limits={"mass": 9, "cost": 100}))
    assert model.rated_options()[0][0].least_use() == (7 * 10**14, 7 * 10**12 // 3)


def test_a_use_with_no_lower_bound_leaves_room_for_any_other():
    """The first subsystem's use falls without end, so the second's dearest option can be afforded."""
    rows = [
        one({"reliability": [0.5, 0.9]}, use={"cost": "log((r - 0.7)^2)"}),
        one({"reliability": 0.9, "cost": 1e300}),
    ]
    model = Model(instance(*rows))
    assert model.rated_options()[0][0].least_use()[0] < -(10**400)
    assert (3,) in [option.components for option in model.options()[1]]


@pytest.mark.parametrize("formula", ["r * 0 + log(lambda)^2", "r * 0 + log(lambda)^2 / 1000"])
def test_a_parabola_sags_by_no_more_than_is_allowed_for(formula):
    for box in ([(0.0, 1.0)], [(0.25, 0.2501)]):
        _, slack, _, _ = Case("active", formula).slack(box, [0.5])
        assert slack >= 0


def test_a_sum_of_terms_is_bounded_closely_on_a_small_box():
    row = one({"failure_rate": [0.2, 2], "cost": 1}, count=[3, 3], redundancy="standby")
    data = instance(row, switch=0.7, switch_fails="each-changeover")
    option = Model(data).rated_options()[0][0]
    for start in (0, 0.5, 0.999):
        ends = (start, start + 0.001)
        downs = [oracle.chance_down(data, row, (3,), 2, (0.2 * mp.mpf(10) ** end, 0)) for end in ends]
        enclosure = option.enclose([ends])
        for bound, down in zip((*enclosure.log_downs, enclosure.least_log_down), (*downs, downs[0]), strict=True):
            assert 0 <= mp.log(down) - bound < 1e-6
