"""Designs of format 2: types, spares, named resources, and formulas that are not monotone."""

import math
from dataclasses import replace

import pytest

from arap_verify import Component, Instance, Subsystem, Sweep, check_claims, with_overrides
from arap_verify.checking.designs import enclosures
from tests.claims import claim, faults, finding, first_pass, judge, model


def part(name, reliability, mass, price):
    return Component(name=name, reliability=reliability, data={"mass": mass, "price": price})


RIG = Instance(
    name="rig",
    limits={"price": 9, "mass": 0.6},
    subsystems=[
        Subsystem(
            name="pump", count=(1, 3), components=[part("small", 0.8, 0.1, 1), part("big", 0.9, 0.2, 3)], mixing=True
        ),
        Subsystem(
            name="valve",
            count=(1, 3),
            components=[part("a", 0.9, 0.1, 2), part("b", 0.95, 0.4, 1)],
            redundancy=["active", "standby"],
        ),
    ],
)
# With r from 0.6 to 0.99, the cost is least at r = 0.85, where it is 1, and greatest at r = 0.6.
VALLEY = Instance(
    name="valley",
    limits={"cost": 1.0001},
    use={"cost": "1 + 30 * (r * r - 1.7 * r + 0.7225)"},
    subsystems=[Subsystem(name="S", count=(1, 1), components=[Component(reliability=(0.6, 0.99))])],
)


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ({"x": [[0, 1], [0, 1]], "claimed": "0.855"}, set()),  # 0.2 + 0.4 meets 0.6, though not in doubles
        ({"x": [[1, 1], [2, 0]], "claimed": "0.9702"}, set()),
        ({"x": [[1, 1], [2, 0]], "claimed": "0.9712"}, {("wrong-value", "claimed")}),
        ({"x": [[1, 1], [2, 0]], "spares": [0, 1], "claimed": f"{0.98 * 0.9 * (1 - math.log(0.9)):.8f}"}, set()),
        ({"x": [[1, 1], [2, 0]], "spares": [0, 1], "claimed": "0.9702"}, {("wrong-value", "claimed")}),
        ({"x": [[1, 1], [0, 1]]}, {("limit", "mass")}),
        ({"x": [[1, 1], [0, 1]], "limits": {"mass": "0.7"}}, set()),
        ({"x": [[0, 1], [0, 1]], "limits": {"mass": "0.599999999999999"}}, {("limit", "mass")}),
        ({"x": [[0, 2], [2, 0]]}, {("limit", "price")}),
        ({"x": [[0, 2], [2, 0]], "budget": "10"}, set()),
        ({"x": [[1, 0], [1, 1]]}, {("mixing", "x2")}),
        ({"x": [[0, 0], [1, 0]]}, {("count", "n1")}),
        ({"x": [[4, 0], [1, 0]]}, {("count", "n1")}),
        ({"x": [[2, -1], [1, 0]]}, {("count", "x1_2")}),
        ({"x": [[0.5, 0.5], [1, 0]]}, {("whole-count", "x1_1"), ("whole-count", "x1_2")}),
        ({"x": [[0, 0, 1], [1, 0]]}, {("type", "x1_3")}),
        ({"x": [[1, 1], [1, 0]], "n": "3 1"}, {("wrong-count", "n1")}),
        ({"x": [[2, 0], [1, 0]], "spares": [1, 0]}, {("strategy", "spares1")}),
        ({"x": [[1, 0], [3, 0]], "spares": [0, 1]}, {("strategy", "spares2")}),
        ({"x": [[1, 0], [1, 0]], "r": "0.80 0.90"}, set()),
        ({"x": [[1, 0], [1, 0]], "r": "0.80 0.95"}, {("failure-rate", "r2")}),
        ({"x": [[0, 1], [0, 1]], "totals": {"price": "4", "mass": "0.6000000000000001"}}, set()),
        ({"x": [[0, 1], [0, 1]], "slacks": {"price": "5", "mass": "-1.1e-16"}}, set()),
        ({"x": [[0, 1], [0, 1]], "totals": {"price": "3", "mass": "0.4"}}, {("wrong-total", k) for k in RIG.limits}),
    ],
)
def test_each_fault_of_a_catalogue_design_is_found_and_no_other(figures, expected):
    assert faults(first_pass(RIG, claim(**figures))) == expected


@pytest.mark.parametrize(
    ("figures", "expected"),
    [
        ({"r": ["0.8"]}, set()),  # too dear at 0.75, 0.8 and 0.9, and not at 0.85
        ({"r": ["0.7"]}, {("cost", "cost")}),
        ({"r": ["0.84"]}, set()),
        ({"r": ["0.847"]}, {("cost", "cost")}),  # 0.848 costs 1.00012
        ({"r": ["0.8"], "totals": {"cost": "1.0000"}}, set()),
        ({"r": ["0.8"], "totals": {"cost": "0.9990"}}, {("wrong-total", "cost")}),
        ({"r": ["0.8"], "totals": {"cost": "1.3010"}}, {("wrong-total", "cost")}),
    ],
)
def test_a_use_that_is_not_monotone_is_bounded_inside_the_box(figures, expected):
    examined = first_pass(VALLEY, claim(n="1", **figures))
    assert faults(examined) == expected
    assert "unsettled" not in {found.code for found in examined.findings}


def test_a_limit_that_enclosures_cannot_settle_leaves_the_claim_undecided(monkeypatch):
    """The cost is 2 throughout, which enclosures show only on very small boxes."""
    flat = replace(VALLEY, use={"cost": "2 + (r * r - r^2)"}, limits={"cost": 1.99999})
    assert [found.code for found in first_pass(flat, claim(n="1", r=["0.8"])).findings] == ["cost"]
    monkeypatch.setattr(enclosures, "_HALVINGS", 5)
    assert [found.code for found in first_pass(flat, claim(n="1", r=["0.8"])).findings] == ["unsettled"]


def test_a_catalogue_design_is_held_against_the_optimum():
    rows = [claim(x=[[3, 0], [3, 0]], spares=[0, 2]), claim(x=[[3, 0], [3, 0]], spares=[0, 0]), claim(claimed="0.9925")]
    best, active, value = judge(RIG, *rows)
    standby = 0.9 * (1 - math.log(0.9) + math.log(0.9) ** 2 / 2)
    assert [each.verdict for each in (best, active, value)] == ["optimal", "suboptimal", "impossible"]
    assert active.gap.value == pytest.approx((1 - 0.992 * 0.999) / (1 - 0.992 * standby) - 1)
    assert (active.gap.counts, active.gap.rates) == (active.gap.value, 0)


def test_the_gap_is_split_into_options_and_rates():
    instance = replace(VALLEY, use={"cost": "n * r"}, limits={"cost": 1.5})
    instance = with_overrides(instance, {"count": [1, 2]})
    result = judge(instance, claim(n="1", r=["0.90000000"]), claim(n="2", r=["0.70000000"]), extra_time=600)
    # One component at 0.99 is down 0.01 of the time, and two at 0.75 are down 0.0625.
    assert (result[0].gap.counts, result[0].gap.rates) == pytest.approx((0, 9), abs=1e-4)
    assert (result[1].gap.counts, result[1].gap.rates) == pytest.approx((5.25, 2.75), abs=1e-4)


def test_an_optimum_inside_a_box_is_found_where_no_corner_is_feasible():
    results = judge(
        VALLEY, claim(n="1", r=["0.851"]), claim(n="1", r=["0.850"]), claim(n="1", r=["0.8"]), extra_time=600
    )
    assert [each.verdict for each in results] == ["optimal", "suboptimal", "undecided"]  # the best r is 0.851826


@pytest.mark.parametrize(
    ("figures", "assumed"),
    [
        ({"x": [[1, 1], [0, 1]]}, ("limits.mass", "pump.big.mass")),
        ({"x": [[3, 0], [0, 1]], "limits": {"mass": "0.6"}}, ()),
        ({"x": [[1, 0], [1, 1]]}, ("valve.mixing",)),
        ({"x": [[1, 0], [1, 0]], "claimed": "0.50"}, ("valve.a.reliability",)),
        ({"x": [[1, 0], [0, 1]], "claimed": "0.50"}, ()),
    ],
)
def test_a_refutation_names_just_the_assumed_values_that_it_rests_on(figures, assumed):
    instance = replace(RIG, assumed=("limits.mass", "pump.big.mass", "valve.a.reliability", "valve.mixing"))
    assert judge(instance, claim(**figures)).assumed == assumed


def test_a_value_of_one_type_can_be_swept():
    one = claim(x=[[0, 1], [0, 1]])
    (sweep,) = check_claims(RIG, [one], sweeps=[Sweep("pump.big.mass", 0.1, 0.3, 2)]).sweeps
    assert sweep.claims[0].verdicts == (("suboptimal", 0.1, 0.2), ("infeasible", 0.3, 0.3))


@pytest.mark.parametrize(
    ("name", "figures", "words"),
    [
        ("fyffe", {"n": "1 " * 14}, "each of the 4 types of S1"),
        ("series-standby", {"n": "1 1 1 1 1"}, "S1 takes either λ or r"),
        ("series", {"claimed": "0.9", "totals": {"mass": "1"}}, "no limit on 'mass'"),
    ],
)
def test_a_design_that_lacks_a_choice_is_not_judged(name, figures, words):
    assert words in first_pass(model(name), claim(**figures)).message


def test_a_standby_design_may_leave_its_spares_out():
    examined = first_pass("series-standby", claim(n="3 2 2 3 3", r="0.76 0.86 0.90 0.71 0.79"))
    assert [option.spares for option in examined.design.options] == [2, 1, 1, 2, 2]
    assert not faults(examined)


def test_a_breach_in_format_2_cites_no_equation():
    breach = finding(first_pass(RIG, claim(x=[[1, 1], [0, 1]])), "limit")
    assert (breach.message, breach.equation) == ("the mass 0.7 is above the limit 0.6 (slack -0.1)", None)
