"""What a search proof of version 2 is made of: items, pieces under curves, and merged modules."""

import itertools
import math
import random
from operator import le

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.curves import Curve, Piece, segment
from arap_verify.proof.search.items import LOG_BITS, MOST_DOWN, point
from arap_verify.proof.search.modules import merged_choices
from arap_verify.proof.search.prover import Prover
from arap_verify.proof.search.space import Merger, Space
from arap_verify.proof.search.stages import Allowances
from tests.proof.oracle import instance, mp, number, one

pytestmark = pytest.mark.usefixtures("precise")
ONE = 2**LOG_BITS


@pytest.mark.parametrize("down", [(1, 3), (1, 10**40), (9, 10), (2, 7), (10**30 - 1, 10**30)])
def test_a_point_is_rounded_in_its_favour(down):
    item, true = point(fmpq(*down), (5,), None), number(fmpq(*down))
    (end,) = item.ends
    assert item.down == fmpq(*down)
    counted = number(min(item.down, MOST_DOWN))
    assert true - 1e-15 < counted <= true
    assert -200 < item.log_down - mp.log(counted) * ONE <= 0
    assert -200 < end.log_up - mp.log1p(-counted) * ONE <= 0
    assert 1 - 1e-15 < end.loss / -mp.log1p(-counted) <= 1
    assert (end.log_down, end.use, item.use) == (item.log_down, (5,), (5,))


def test_a_point_has_finite_logarithms_or_is_refused():
    assert point(fmpq(1), (0,), None).ends[0].loss == pytest.approx(50 * math.log(2))
    with pytest.raises(Rejected, match="above 0"):
        point(fmpq(0), (0,), None)


@pytest.mark.parametrize(
    "span", [(-3, -2.9), (-9, -1), (-0.5, -0.3), (-0.9, -0.01), (-1, 0), (-900, -800), (-1 / ONE, 0)]
)
@pytest.mark.parametrize("uses", [(700, 100), (100, 100)])
def test_a_segment_lies_under_all_that_it_stands_for(span, uses):
    first, last = (int(end * ONE) for end in span)
    item = segment(3, (first, last), ((uses[0],), (uses[1],)))
    assert (item.option, item.span, item.use) == (3, (first, last), (100,))
    assert 0 <= number(item.down) <= mp.exp(mp.mpf(first) / ONE)
    assert item.log_down <= first
    for end in item.ends:
        assert -9 < end.log_up - mp.log(-mp.expm1(mp.mpf(end.log_down) / ONE)) * ONE <= 0 or end.log_down > -9
    for share in map(mp.mpf, (0, 0.1, 0.5, 0.8, 0.999)):
        weights, ends = (1 - share, share), (item.ends[0], item.ends[-1])
        v = mp.fdot(weights, (first, last))
        assert mp.fdot(weights, [end.log_down for end in ends]) <= v
        assert mp.fdot(weights, [end.use[0] for end in ends]) <= mp.fdot(weights, uses)
        assert mp.fdot(weights, [end.loss for end in ends]) <= -mp.log1p(-mp.exp(v / ONE))


def curve_of(formula, component=None, **keys):
    """One component, whose use is in units of 1e-12."""
    row = one(component or {"reliability": [0.5, 0.999]}, count=[1, 1])
    return Curve(
        Model(instance(row, use={"mass": "7", "cost": formula}, limits={"mass": 9, "cost": 100}, **keys)), 0, 0
    )


def piece(first, last, first_use, last_use):
    return Piece(int(first * ONE), int(last * ONE), int(first_use * 10**12), int(last_use * 10**12))


@pytest.mark.parametrize("touch", [-6.5, -4, -1])
def test_a_tangent_to_a_convex_curve_holds_only_from_below(touch):
    """The use is e^(−v)/100."""
    curve, value = curve_of("0.01 / (1 - r)"), math.exp(-touch) / 100
    for factor, holds in ((1 - 1e-6, True), (1 + 1e-6, False)):
        tangent = piece(touch - 0.25, touch + 0.25, 1.25 * value * factor, 0.75 * value * factor)
        assert curve.holds(tangent) is holds
        assert curve.holds(piece(touch - 0.25, touch, value * factor, value * factor)) is holds
    assert not curve.holds(piece(touch - 0.25, touch + 0.25, 1.2501 * value, 0.7501 * value), most_boxes=3)
    assert [end.use for end in curve.item(piece(-2, -1, 5, 3)).ends] == [
        (7 * 10**14, 5 * 10**12),
        (7 * 10**14, 3 * 10**12),
    ]


@pytest.mark.parametrize("at", [-6.8, -5.1, -3.9, -2.2, -0.8])
def test_a_narrow_dip_is_found_wherever_it_is(at):
    curve = curve_of(f"5 - exp(-1e4 * (log(1 - r) - {at})^2)")
    assert curve.holds(piece(-7, 0, 3.99, 3.99))
    assert not curve.holds(piece(-7, 0, 4.01, 4.01))


@pytest.mark.parametrize(("x", "y"), list(itertools.product((0.011, 0.9), (0.012, 0.8))))
def test_a_dip_is_found_in_any_quarter_of_two_rates(x, y):
    formula = f"1 + lambda / {x} + {x} / lambda + mu / {y} + {y} / mu"
    curve = curve_of(formula, {"failure_rate": [0.01, 1], "repair_rate": [0.01, 1]})
    assert curve.holds(piece(-9, 0, 4.8, 4.8))
    assert not curve.holds(piece(-9, 0, 5.2, 5.2))


def test_a_piece_must_fall_and_have_a_length():
    curve = curve_of("9 + 0 * r")
    assert curve.holds(piece(-3, -2, 2, 1))
    for wrong in (piece(-3, -2, 1, 2), piece(-2, -3, 2, 1), piece(-2, -2, 2, 1)):
        assert not curve.holds(wrong)


def test_a_use_is_in_the_units_of_a_large_limit():
    model = Model(instance(one({"reliability": [0.5, 0.9]}), use={"cost": "7.5e20 + r"}, limits={"cost": 1e34}))
    assert Curve(model, 0, 0).whole().use == (7,)


def test_the_whole_of_an_option_has_its_least_chance_and_its_least_use():
    item = curve_of("3 + (r - 0.7)^2").whole()
    assert (item.span[1], item.use[0]) == (0, 7 * 10**14)
    assert -9 < item.span[0] - mp.log(mp.mpf("0.001")) * ONE <= 0
    assert 3 * 10**12 - 9 < item.use[1] <= 3 * 10**12


@pytest.mark.parametrize("formula", ["-1e4 * r", "1 / (r - 0.7)", "-exp(1 / (1 - r))"])
def test_an_option_whose_use_has_no_useful_lower_bound_is_refused(formula):
    with pytest.raises(Rejected, match="not far below 0"):
        curve_of(formula).whole()


def test_a_use_with_no_bound_is_not_taken_for_a_very_low_one():
    curve = curve_of("-exp(1 / (1 - r))")
    assert not curve.holds(Piece(-9 * ONE, 0, -(10**400), -(10**400)), most_boxes=60)


def catalogue(rng, structure, size, limit):
    def types():
        return [
            {"reliability": rng.randint(50, 99) / 100, "a": rng.randint(1, 5), "b": rng.randint(1, 5)} for _ in range(2)
        ]

    rows = [{"component": types(), "count": [1, 1]} for _ in range(size)]
    return Model(instance(*rows, structure=structure, limits={"a": limit, "b": limit}))


def designs(diagram, lists, capacities):
    for chosen in itertools.product(*lists):
        use = tuple(map(sum, zip(*(own.use for own in chosen), strict=True)))
        if all(map(le, use, capacities)):
            yield diagram.unavailability([own.down for own in chosen]), use


@pytest.mark.parametrize(
    ("structure", "merges"),
    [
        ("series(S1, parallel(S2, S3), S4, S5)", [[1, 2]]),
        ("series(S5, parallel(S2, series(S4, S1)), S3)", [[3, 0], [1, 3]]),
        ("parallel(S1, vote(2, S2, S3, S5), S4)", [[4, 1, 2], [3, 0]]),
        ("vote(2, S1, parallel(S2, series(S3, S4)), S5)", [[2, 1, 3]]),
        ("series(S1, parallel(S2, S3), S4)", [[1, 4, 2]]),
        ("parallel(series(S1, S2), series(S3, S4), series(S1, S5, S4), series(S3, S5, S2))", [[0, 1, 2, 3, 4]]),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_merging_keeps_exactly_the_designs_that_matter(structure, merges, seed):
    rng = random.Random(seed)
    model = catalogue(rng, structure, 5, (15, 17, 99)[seed])
    merger = Merger(model, rng.sample(range(5), 5))
    for members in merges:
        merger.merge(members)
    space = Space(merger)
    before = set(designs(model.diagram(model.order), model.options(), model.capacities))
    after = set(designs(space.diagram, space.items, model.capacities))
    assert after <= before
    assert all(any(down <= other and all(map(le, use, uses)) for down, use in after) for other, uses in before)
    assert space.series == structure.startswith("series") or len(space.items) == 1


@pytest.mark.parametrize(
    ("merges", "said"),
    [
        ([[0, 1]], "not a module"),
        ([[4, 5]], "not a module"),
        ([[4, 1, 2]], "never matters"),
        ([[1, 1]], "names no blocks"),
        ([[1, 2], [2, 0]], "names no blocks"),
        ([[0, 3]], "free rates"),
        ([[1]], "list of 2"),
        ([[1, -1]], "whole number"),
        ([[1, 6]], "whole number"),
    ],
)
def test_only_a_module_with_no_free_rate_can_be_merged(merges, said):
    fixed, free = (one({"reliability": value, "cost": 1}) for value in (0.9, [0.5, 0.9]))
    model = Model(instance(*[fixed] * 3, free, fixed, fixed, structure="series(S1, parallel(S2, S3), S4)"))
    with pytest.raises((Rejected, InputError), match=said):
        Prover(model, {"order": list(range(6)), "merges": merges, "refinements": []})


@pytest.mark.parametrize("order", [[0, 0], [0, 2], [-1, 0]])
def test_the_order_of_a_space_lists_each_subsystem_once(order):
    model = Model(instance(*[one({"reliability": 0.9, "cost": 1})] * 2))
    with pytest.raises(Rejected if order == [0, 0] else InputError, match="order"):
        Prover(model, {"order": order, "merges": [], "refinements": []})


@pytest.mark.parametrize("members", [[0, 1, 2], [1, 2, 3]])
def test_blocks_can_be_merged_although_one_has_nothing_that_fits(members):
    rows = [one({"reliability": 0.9, "a": a, "b": 1}) for a in (99, 1, 1, 1)]
    prover = Prover(
        model := Model(instance(*rows, limits={"a": 9, "b": 9})),
        {"order": [0, 1, 2, 3], "merges": [members], "refinements": []},
    )
    prover.prove([["end"]], model.capacities, None)
    assert prover.space.items[0] == []


def test_a_merge_keeps_only_what_is_within_every_limit():
    lists = [[(fmpq(1, 2 + k), (k, 0), k) for k in range(3)], [(fmpq(1, 2 + k), (0, k), k) for k in range(3)]]
    merged = merged_choices(lists, [(True, True)], (1, 0), Effort())
    assert merged == [(fmpq(1, 6), (1, 0), (1, 0)), (fmpq(1, 4), (0, 0), (0, 0))]


def test_a_solver_that_asks_is_told_what_the_search_starts_from():
    model = Model(instance(one({"reliability": 0.9, "cost": 1})))
    model.effort.subjects = []
    assert Merger(model, model.order) in model.effort.subjects


def test_packed_sums_overflow_exactly_when_one_reaches_its_allowance():
    sizes = (1, 4, 3)
    allowances = Allowances(sizes)
    for a, b in itertools.product(itertools.product(range(5), repeat=3), repeat=2):
        packed = [allowances.packed(amounts) for amounts in (a, b)]
        fits = None not in packed and not (allowances.start + sum(packed)) & allowances.guards
        assert fits == all(x + y < size for x, y, size in zip(a, b, sizes, strict=True))


def test_a_short_segment_is_tight_to_second_order():
    first, last = -2 * ONE, -2 * ONE + ONE // 1000
    for uses in (((7,), (3,)), ((3,), (3,))):
        for end in segment(0, (first, last), uses).ends:
            assert end.loss == pytest.approx(-math.log1p(-math.exp(end.log_down / ONE)), rel=2e-7)


@pytest.mark.parametrize(("fixed", "free", "most"), [(9, 1, 5), (1, 9, 5), (2, 3, 4)])
def test_a_merge_leaves_room_for_the_cheapest_type_of_any_other_block(fixed, free, most):
    other = {"component": [{"reliability": 0.9, "cost": fixed}, {"reliability": [0.5, 0.9], "cost": free}]}
    model = Model(instance(*[one({"reliability": 0.9, "cost": 1})] * 2, other, limits={"cost": 6}))
    merger = Merger(model, model.order)
    merger.merge([0, 1])
    assert max(item.use for item in Space(merger).items[0]) == (most * 10**14,)


def test_two_rates_are_halved_into_boxes_that_cover_them():
    row = one({"failure_rate": [0.01, 1], "repair_rate": [0.1, 2], "mass": 7}, count=[1, 1])
    curve = Curve(Model(instance(row, use={"cost": "mu"}, limits={"cost": 100, "mass": 9})), 0, 0)
    quarters = [quarter.box for half in curve._halve(curve.root) for quarter in curve._halve(half)]
    assert sorted(quarters) == list(itertools.product([(0, 0.5), (0.5, 1)], repeat=2))
    assert curve.item(Piece(-9, -5, 3, 3)).use == (3, 7 * 10**14)
