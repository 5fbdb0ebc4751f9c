import itertools
import random
from operator import le

import pytest
from flint import arb, fmpq

from arap_verify.errors import InputError
from arap_verify.proof import dominance
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.mixing import _pruned, best_mixes, mix_down
from arap_verify.proof.model import Model
from arap_verify.proof.options import FixedOptions
from arap_verify.proof.reading import Rejected
from arap_verify.proof.subsystem import Rules
from arap_verify.proof.units import in_units, scale_for
from tests.proof import oracle
from tests.proof.oracle import instance, number, one

pytestmark = pytest.mark.usefixtures("precise")


@pytest.fixture(autouse=True)
def always_pruning(monkeypatch):
    """These mixes are too few to be worth pruning, which would leave that untested."""
    monkeypatch.setattr("arap_verify.proof.mixing._WORTH_PRUNING", 0)


@pytest.mark.parametrize("width", [1, 2, 3, 5])
@pytest.mark.parametrize("size", [0, 1, 12, 150])
def test_the_filter_keeps_exactly_the_first_of_each_entry_that_none_beats(width, size, monkeypatch):
    monkeypatch.setattr(dominance, "_BLOCK", 7)
    rng = random.Random(width * size)
    for _ in range(3):
        uses = [tuple(rng.randint(-2, 7) for _ in range(width)) for _ in range(size)]
        entries = [(rng.randint(0, 3) - sum(use), use, i) for i, use in enumerate(uses)]
        expected = [b for b in entries if not any(a < b and all(map(le, a[1], b[1])) for a in entries)]
        assert undominated(entries) == sorted(expected)


def test_the_filter_is_right_for_every_three_entries_on_a_small_grid():
    for uses in itertools.product(itertools.product(range(3), repeat=2), repeat=3):
        expected = [(i, use) for i, use in enumerate(uses) if not any(all(map(le, other, use)) for other in uses[:i])]
        assert undominated(enumerate(uses)) == expected


@pytest.mark.parametrize(
    "limit", [(1, 1), (999, 1), (1, 3), (99, 100), (10**20, 1), (1, 10**20), (10**15 - 1, 1), (19, 2)]
)
def test_a_limit_has_fifteen_digits_in_units(limit):
    assert 10**14 <= fmpq(*limit) * scale_for(fmpq(*limit)) < 10**15


def test_units_round_down():
    uses = [fmpq(2, 3), fmpq(-1, 3), fmpq(3, 10), arb(2).sqrt(), arb("0.3 +/- 0.15"), arb(1e6).exp()]
    assert [in_units(use, fmpq(10)) for use in uses] == [6, -4, 3, 14, 1, 10**200]
    assert in_units(fmpq(1, 10**30), scale_for(fmpq(0))) > 0
    assert in_units(arb(10**60) + arb(1) / 3, fmpq(1)) <= 10**60
    with pytest.raises(Rejected):
        in_units(-arb(1e6).exp(), fmpq(1))


FORMULAS = [
    "n * {0}",
    "n * {0}",
    "{0} * n^2",
    "{0} * sqrt(n)",
    "{0} * (n - 2)^2",
    "{0} * (3 - n)",
    "n * {0} - 4",
    "{0} / n",
]
RULES = [
    {"mixing": True},
    {"mixing": True},
    {"mixing": True, "needed": 2},
    {"mixing": True, "needed": 3},
    {},
    {"needed": 2, "redundancy": ["active", "standby"], "switch": 0.9, "switch_fails": "once"},
    {"redundancy": "standby", "switch": 0.8, "switch_fails": "each-changeover"},
]


def catalogue(rng):
    resources = ["a", "b", "c"][: rng.randint(1, 3)]
    rows = []
    for _ in range(2):
        rules = rng.choice(RULES)
        low = rules.get("needed", 1) + rng.choice([0, 0, 1, 2])
        lives = [{"reliability": rng.choice([0.3, 0.6, 0.7, 0.9])} for _ in range(3)] + [{"failure_rate": 0.3}]
        types = [life | {key: rng.randint(1, 8) / 2 for key in resources} for life in rng.sample(lives, 3)]
        rows.append(rules | {"count": [low, min(5, low + rng.randint(0, 3))], "component": types})
    linear = rng.random() < 0.4
    formulas = {key: rng.choice(FORMULAS[: 1 if linear else None]).format(key) for key in resources}
    return instance(*rows, limits={key: rng.randint(4, 22) for key in resources}, use=formulas)


def enumerated(data, row):
    """The chance of being down and the uses of every option."""
    types = row["component"]
    each = {
        (j, n): [oracle.use(data, row, key, component, n) for key in data["limits"]]
        for j, component in enumerate(types)
        for n in range(1, row["count"][1] + 1)
    }
    return {
        (counts, spares): (
            oracle.chance_down(data, row, counts, spares),
            [float(sum(column)) for column in zip(*(each[j, n] for j, n in enumerate(counts) if n), strict=True)],
        )
        for counts, spares in oracle.options(data, row)
    }


@pytest.mark.parametrize("seed", range(60))
def test_options_are_real_and_cover_every_feasible_design(seed):
    data = catalogue(random.Random(seed))
    model, limits = Model(data), list(data["limits"].values())
    everything = [enumerated(data, row) for row in data["subsystem"]]
    for kept, own, others in zip(model.options(), everything, reversed(everything), strict=True):
        assert undominated(kept) == kept
        listed = []
        for option in kept:
            down, uses = own[option.components, option.spares]
            assert down * (1 - oracle.mp.mpf(1e-30)) < number(option.down) <= down * (1 + oracle.mp.mpf(1e-70))
            amounts = [float(units / scale) for units, scale in zip(option.use, model.scales, strict=True)]
            assert amounts == pytest.approx(uses, abs=1e-11)
            listed.append((number(option.down) * (1 - oracle.mp.mpf(1e-70)), amounts))
        for down, uses in own.values():
            room = [limit - use + 1e-12 for limit, use in zip(limits, uses, strict=True)]
            if any(all(map(le, other, room)) for _, other in others.values()):
                allowed = [use + 1e-12 for use in uses]
                assert any(better <= down and all(map(le, amounts, allowed)) for better, amounts in listed)


def counts_of(data):
    return [[option.components for option in options] for options in Model(data).options()]


@pytest.mark.parametrize("mixing", [False, True])
def test_an_option_that_fits_exactly_is_kept_and_one_a_hair_dearer_is_not(mixing):
    def data(limit):
        dear = {"reliability": 0.5, "cost": 9}
        rows = [{"component": [{"reliability": 0.9, "cost": cost}, dear]} for cost in (0.2, 0.3)]
        return instance(*rows, limits={"cost": limit}, mixing=mixing)

    assert counts_of(data(0.7)) == [[(2, 0), (1, 0)], [(1, 0)]]
    assert counts_of(data(0.69999999999999)) == [[(1, 0)], [(1, 0)]]
    assert counts_of(data(0.4)) == [[], []]


def test_a_mix_that_beats_another_need_not_have_room_for_as_many_more():
    """Two of the first type beat one of the second, but only the one can be joined by the third."""
    types = [{"reliability": r, "cost": cost} for r, cost in ((0.7, 1), (0.9, 2), (0.99, 5))]
    assert (0, 1, 1) in counts_of(instance({"component": types, "count": [1, 2]}, mixing=True))[0]


def test_a_mix_that_beats_another_need_not_reach_the_least_count():
    types = [{"reliability": r, "cost": cost} for r, cost in ((0.99, 2), (0.5, 1), (0.1, 9))]
    data = instance({"component": types, "count": [2, 9]}, mixing=True, limits={"cost": 2})
    assert counts_of(data) == [[(0, 2, 0)]]


def test_a_mix_with_a_better_chance_of_two_up_may_have_a_worse_chance_of_one():
    """Two at 0.7 beat 0.99 with 0.45 while both are needed, but not once a third, nearly perfect one has joined."""
    types = [{"reliability": r, "cost": cost} for r, cost in ((0.7, 3), (0.99, 5), (0.45, 1), (0.9999, 20))]
    row = {"component": [own | {"more": 99 * (j > 0)} for j, own in enumerate(types)], "count": [2, 3], "needed": 2}
    assert (0, 1, 1, 1) in counts_of(instance(row, mixing=True, use={"cost": "n * cost + (n - 1) * more"}))[0]


@pytest.mark.parametrize(
    ("formula", "most"), [("1 / (1 - r)", 8), ("3 - 10 * r", 16), ("5 / n / (1 - r)", 6), ("1 / (r * r - r + 0.3)", 20)]
)
def test_room_is_left_for_the_least_that_a_free_rate_can_use(formula, most):
    free = one({"reliability": [0.5, 0.9]}, use={"cost": formula})
    data = instance(one({"reliability": 0.9, "cost": 1}, count=[1, 20]), free, limits={"cost": 10.01})
    assert counts_of(data) == [[(n,) for n in range(most, 0, -1)], []]


def test_a_subsystem_may_have_fixed_types_beside_free_ones():
    types = [{"reliability": 0.9, "cost": 5}, {"reliability": [0.5, 0.9], "cost": 1}, {"mttf": [1, 2], "cost": 2}]
    rows = [{"component": types, "count": [1, 2], "redundancy": ["standby", "active"]}, one(types[0])]
    model = Model(instance(*rows, limits={"cost": 11}))
    assert [[option.components for option in own] for own in model.options()] == [[(1, 0, 0)], [(2,), (1,)]]
    listed = [
        (option.components, option.spares, option.use[0] / model.scales[0]) for option in model.rated_options()[0]
    ]
    assert listed == [
        *[((0, 1, 0), 0, 1), ((0, 2, 0), 0, 2), ((0, 2, 0), 1, 2)],
        *[((0, 0, 1), 0, 2), ((0, 0, 2), 0, 4), ((0, 0, 2), 1, 4)],
    ]
    assert (model.rate_resource, model.rated_options()[1]) == (None, [])


def test_too_many_mixes_run_out_of_work():
    types = [{"reliability": 0.5 + j / 100, "a": j + 1, "b": 30 - j} for j in range(20)]
    data = instance({"component": types, "count": [1, 200]}, mixing=True, limits={"a": 1e4, "b": 1e4})
    with pytest.raises(InputError, match="more work"):
        Model(data, Effort(300_000)).options()


@pytest.mark.parametrize("needed", [1, 2, 3])
@pytest.mark.parametrize("growth", ["linear", "concave", "any", "refunds"])
def test_the_best_mixes_are_those_of_an_enumeration(needed, growth):
    rng = random.Random(f"{needed}{growth}")
    for _ in range(25):
        low = needed + rng.randint(0, 1)
        high, room = rng.randint(low, 5), (rng.randint(5, 30),)
        downs = [fmpq(rng.choice([1, 2, 10, 30, 50, 70, 90]), 100) for _ in range(4)]
        uses = []
        for _ in downs:
            each, counts = rng.randint(1, 9), range(1, high + 1)
            table = {
                "linear": [each * n for n in counts],
                "concave": [each + 4 + n for n in counts],
                "any": [rng.randint(0, 20) for _ in counts],
                "refunds": [rng.randint(-15, 40) for _ in counts],
            }[growth]
            uses.append([(use,) for use in (0, *table)])
        mixes = [mix for mix in itertools.product(range(high + 1), repeat=4) if low <= sum(mix) <= high]
        priced = [((sum(table[n][0] for table, n in zip(uses, mix, strict=True)),), mix) for mix in mixes]
        fitting = [
            (mix_down([(q, 1 - q, n) for q, n in zip(downs, mix, strict=True) if n], needed), use)
            for use, mix in priced
            if use <= room
        ]
        found = best_mixes(downs, uses, Rules((low, high), needed, mixing=True), room, Effort())
        assert [mix[:2] for mix in found] == undominated(fitting)


@pytest.mark.parametrize(
    ("formula", "least"), [("n * cost", 4), ("6 + 0 * cost", 3), ("-n * cost", -12), ("-cost", -12), ("cost * n^2", 4)]
)
def test_no_mix_uses_less_than_its_least(formula, least):
    types = [{"reliability": 0.9, "cost": cost} for cost in (2, 3)]
    model = Model(instance({"component": types, "count": [2, 4]}, mixing=True, use={"cost": formula}))
    assert FixedOptions(model.subsystems[0], model.scales).least_uses() == [(least * 10**12,)]


@pytest.mark.parametrize(
    ("cost", "formula", "limit"),
    [(0.5, "0.500000000000004 + 0 * lambda", 1.000000000000009), (1e305, "-exp(900 + mu)", 1e300)],
)
def test_a_free_rate_leaves_all_the_room_that_it_can(cost, formula, limit):
    free = one({"failure_rate": [1, 2], "repair_rate": [1, 2]}, use={"cost": formula})
    data = instance(one({"reliability": 0.9, "cost": cost}, count=[1, 1]), free, limits={"cost": limit})
    assert counts_of(data) == [[(1,)], []]


def test_a_chance_too_small_to_write_out_is_refused():
    row = one({"failure_rate": 1e-300, "shape": 50, "cost": 0}, count=[100, 100])
    with pytest.raises(InputError, match="binary places"):
        Model(instance(row, mission_time=1e-300)).options()


def test_comparing_long_rationals_counts_as_work():
    entries = [(fmpq(1, 3**50_000 + i), (i,)) for i in range(20)]
    with pytest.raises(InputError, match="more work"):
        undominated(entries, Effort(10_000))


@pytest.mark.parametrize("better", range(4))
def test_a_partial_mix_that_is_better_in_any_one_respect_is_kept(better):
    for worse in set(range(4)) - {better}:
        figures = [5 + (k == worse) - (k == better) for k in range(4)]
        mixes = [((5, 5, 5), (5,), (1,)), (tuple(figures[:3]), (figures[3],), (1,))]
        assert sorted(_pruned(mixes, Effort())) == sorted(mixes)


def wider_catalogue(rng):
    """Counts from 0, and perhaps a demand of the subsystem's own."""
    rows = []
    for _ in range(2):
        rules = rng.choice([{}, {"mixing": True}, {"needed": 2}, {"needed": 2, "mixing": True}])
        types = [{"reliability": rng.choice([0.3, 0.6, 0.9]), "a": rng.randint(1, 6)} for _ in range(2)]
        low = rng.choice([0, 0, 2])
        if "needed" not in rules and rng.random() < 0.6:
            rules = rules | {"demand": rng.randint(1, 4)}
            types = [own | {"capacity": rng.randint(1, 3)} for own in types]
        rows.append(rules | {"count": [low, low + rng.choice([0, 1, 2, 2])], "component": types})
    formula = rng.choice(["n * a", "n * a", "a * (n - 2)^2", "n * a - 4", "a * (2 - n)"])
    return instance(*rows, limits={"a": rng.randint(0, 14)}, use={"a": formula})


@pytest.mark.parametrize("seed", range(40))
def test_options_from_a_count_of_0_or_with_a_demand_are_real_and_cover_every_feasible_design(seed):
    data = wider_catalogue(random.Random(seed))
    model, everything = Model(data), []
    for row in data["subsystem"]:
        everything.append({})
        for counts, _ in oracle.every_option(data, row):
            fitted = [(own, n) for own, n in zip(row["component"], counts, strict=True) if n]
            use = int(sum(oracle.use(data, row, "a", own, n) for own, n in fitted))
            everything[-1][counts] = (
                fmpq(int(oracle.mp.nint(oracle.fixed_chance_down(data, row, counts, 0) * 10**4))),
                use,
            )
    for kept, own, others in zip(model.options(), everything, reversed(everything), strict=True):
        listed = [(option.down * 10**4, option.use[0] / model.scales[0]) for option in kept]
        assert listed == [own[option.components] for option in kept]
        assert not any(option.spares for option in kept)
        room = data["limits"]["a"] - min(use for _, use in others.values())
        for option in own.values():
            assert option[1] > room or any(all(map(le, better, option)) for better in listed)


def test_a_subsystem_may_be_left_out_where_there_is_no_room_at_all():
    model = Model(instance(one({"reliability": 0.9, "cost": 7}, count=[0, 2])))
    assert FixedOptions(model.subsystems[0], model.scales).within((0,)) == [(1, (0,), (0,), 0)]


def test_a_subsystem_with_a_free_rate_may_be_left_out():
    data = instance(
        one({"reliability": [0.5, 0.9], "cost": 7}, count=[0, 2]), limits={"cost": 1, "n": 1}, use={"n": "n"}
    )
    assert Model(data).options() == [[(1, (0, 0), (0,), 0)]]
    assert Model(instance(one({"reliability": [0.5, 0.9], "cost": 7}))).options() == [[]]


@pytest.mark.parametrize("keys", [{}, {"mixing": True}, {"demand": 1}])
def test_an_irrational_chance_is_listed_below_its_ball(keys):
    part = {"failure_rate": 0.3, "cost": 1} | ({"capacity": 1} if "demand" in keys else {})
    ((option,),) = Model(instance({"component": [part, part], "count": [1, 1]} | keys)).options()
    assert 0 < -oracle.mp.expm1(-number(0.3)) - number(option.down) < 1e-35


@pytest.mark.parametrize("each", ["a", "(a / 3)", "(a / 4e14)", "a * 2", "(-a * 1e14)", "(-a / 7)", "(a * 1e300)"])
@pytest.mark.parametrize("limits", [{"a": 5}, {"a": 5, "b": 5}])
def test_a_use_is_the_floor_of_its_units_unless_that_is_huge(each, limits):
    part = {"reliability": 0.9} | dict.fromkeys(limits, 2)
    model = Model(instance(one(part), limits=limits, use={"a": f"n * {each}"}))
    uses = FixedOptions(model.subsystems[0], model.scales).uses[0]
    for n in (1, 2, 3):
        exactly = model.totals(model.read_design(oracle.design([n])))
        assert uses[n] == tuple(min((amount * 10**14).floor(), 10**200) for amount in exactly)


@pytest.mark.parametrize("mixing", [False, True])
def test_an_option_must_fit_every_limit(mixing):
    types = [{"reliability": r, "a": a, "b": b} for r, a, b in ((0.9, 9, 1), (0.8, 1, 9), (0.5, 1, 1))]
    row, limits = {"component": types, "count": [0, 1], "mixing": mixing}, {"a": 5, "b": 5}
    assert counts_of(instance(row, limits=limits)) == [[(0, 0, 1), (0, 0, 0)]]
    assert counts_of(instance(row, one(types[0]), limits=limits)) == [[], []]
