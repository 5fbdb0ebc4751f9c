"""What the checker takes from an instance of format 2, before it applies the proof of version 1 to it."""

import itertools

import pytest
from flint import arb, fmpq

from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.version_1.floors import Region, floor_holds
from arap_verify.proof.version_1.power_laws import PowerLawSystem
from arap_verify.proof.version_1.system import Choice
from tests.proof import oracle
from tests.proof.oracle import instance, number, one

pytestmark = pytest.mark.usefixtures("precise")
PART = {"failure_rate": [0.25, 4], "repair_rate": [1, 9]}


def system_of(cost, part=PART, mass="n / 4", **keys):
    use, limits = {"mass": mass, "cost": cost, "room": "exp(n)"}, {"mass": 9, "cost": 100, "room": 50}
    return PowerLawSystem(Model(instance(one(part, **keys), use=use, limits=limits, mission_time=3)))


@pytest.mark.parametrize(
    ("cost", "terms"),
    [
        ("n * (3 / lambda + 5 * mu^2) - 7", (6, -1, 10, 2, -7)),
        ("1 / sqrt(lambda) + n / sqrt(lambda) + 1 + 2", (3, fmpq(-1, 2), 0, 0, 3)),
        ("sqrt(mu) + n * sqrt(mu) + 0 * lambda * mu", (0, 0, 3, fmpq(1, 2), 0)),
        ("mu + 3 * mu + 1 / lambda + 4 / lambda", (5, -1, 4, 1, 0)),
    ],
)
def test_like_terms_are_added_up(cost, terms):
    system = system_of(cost)
    assert system.cost_terms(0, 2) == terms
    assert system.limits == [100, 9, 50]
    mass, room = system.other_uses(0, 2)
    assert (mass, type(mass)) == (fmpq(1, 2), fmpq)
    assert room.overlaps(arb(2).exp())


def test_with_no_use_that_depends_on_rates_the_first_is_the_cost():
    system = system_of("5 * n")
    assert (system.limits, system.cost_terms(0, 2)) == ([9, 100, 50], (0, 0, 0, 0, fmpq(1, 2)))
    assert system.other_uses(0, 2)[0] == 10


POWERS = (-2, -1, -0.5, 0, 0.5, 1, 2)


@pytest.mark.parametrize("first", ["", "1 / lambda + mu + ", "lambda^-2 + mu^2 + "])
def test_a_term_is_taken_only_if_it_joins_the_one_that_falls_or_the_one_that_rises(first):
    taken = {"": None, "1 / lambda + mu + ": 1, "lambda^-2 + mu^2 + ": 2}[first]
    for p, q in itertools.product(POWERS, repeat=2):
        falls, rises = q == 0 and p < 0 and taken in (None, -p), p == 0 and q > 0 and taken in (None, q)
        system = system_of(f"{first}lambda^{p} * mu^{q}")
        if falls or rises or p == q == 0:
            a, own_p, b, own_q, c = map(float, system.cost_terms(0, 1))
            before = 0 if taken is None else 2**-taken + 3**taken
            assert a * 2**own_p + b * 3**own_q + c == pytest.approx(before + 2**p * 3**q)
        else:
            with pytest.raises(Rejected, match="of the form"):
                system.cost_terms(0, 1)


@pytest.mark.parametrize(("low", "high"), [(1, 1), (1, 2), (2, 3), (3, 3), (1, 3)])
@pytest.mark.parametrize("mass", ["n / 3", "1 / n", "(n - 2)^2"])
def test_the_least_use_is_over_just_the_counts_that_are_left(low, high, mass):
    cost = "(5 - n) * (2 / lambda + 3 * sqrt(mu)) + 1"
    data, cheapest = {"use": {"cost": cost, "mass": mass, "room": "exp(n)"}}, Choice(low, fmpq(4), fmpq(9, 4))
    found = system_of(cost, mass=mass).least_usage(0, cheapest, high)
    for resource, bound in zip(data["use"], found, strict=True):
        uses = [oracle.use(data, {}, resource, {}, n, (number(4), number(2.25))) for n in range(low, high + 1)]
        assert -1e-80 <= min(uses) - number(bound) < 1e-30


def test_a_floor_includes_the_priced_constant():
    """One component is down half the time, and costs 2 + 5."""
    part, use = {"failure_rate": [1, 1.000001], "repair_rate": 1}, {"cost": "2 / lambda + 5"}
    system = PowerLawSystem(Model(instance(one(part), use=use, availability="steady-state")))
    region = Region(0, system.parts[0].failure_rates, system.parts[0].repair_rates)
    for miss, holds in ((-1e-4, True), (1e-4, False)):
        assert floor_holds(system, region, 1, arb(3), None, arb(2).log() + 3 * 7 + miss) == holds


def test_the_ranges_and_times_are_those_of_the_instance():
    system = system_of("mu", count=[2, 5])
    assert (system.t, system.steady, system.series) == (3, False, True)
    (part,) = system.parts
    assert (part.repairable, part.counts) == (True, (2, 5))
    assert (part.failure_rates, part.repair_rates) == ((fmpq(1, 4), 4), (1, 9))
    assert system_of("1 / lambda", {"failure_rate": [1, 2]}).parts[0].counts == (1, 3)


@pytest.mark.parametrize(
    ("part", "keys"),
    [
        ({"failure_rate": [1, 2], "shape": 2}, {}),
        ({"failure_rate": [1, 2]}, {"count": [0, 2]}),
        ({"failure_rate": [1, 2]}, {"count": [2, 3], "needed": 2}),
    ],
)
def test_any_other_kind_of_subsystem_is_refused(part, keys):
    with pytest.raises(Rejected, match=r"active parallel|left out"):
        system_of("1 / lambda", part, **keys)


def test_a_second_type_or_a_cost_that_is_no_sum_of_powers_is_refused():
    with pytest.raises(Rejected, match="one exponential type"):
        PowerLawSystem(Model(instance({"component": [PART, PART]}, use={"cost": "mu"})))
    with pytest.raises(Rejected, match="of the form"):
        system_of("exp(mu)").cost_terms(0, 1)
