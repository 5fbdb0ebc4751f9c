"""The ways in which a user's Pyomo model may be written and mapped. Its misreadings are in test_misreadings."""

import pyomo.environ as pyo
import pytest

from arap_verify.files.instances import load_instance
from arap_verify.files.user_code import load_function
from tests.audit_subjects import as_model, audited, equations, failures, said
from tests.places import EXAMPLES

MIXED, SERIES = load_instance("mixed-4"), load_instance("series")
example = load_function(f"{EXAMPLES / 'audit_model.py'}:build", "")


def remapped(**changes):
    model, mapping = as_model(MIXED)
    return model, mapping | {key: change(model) for key, change in changes.items()}


@pytest.mark.parametrize(
    "given",
    [
        lambda: as_model(MIXED)[0],
        lambda instance: as_model(instance),
        remapped(counts=lambda m: "n", repair_rates=lambda m: [None, None, m.mu[2], m.mu[3]], volume=lambda m: None),
        remapped(repair_rates=lambda m: {"S10": m.mu[3], "S8": m.mu[2]}, cost=lambda m: m.cost.body),
    ],
    ids=["usual names", "from the instance", "a name and a list", "by subsystem"],
)
def test_mappings_that_are_understood(given):
    result = audited(MIXED, model=given)
    assert result.passed
    assert result["model.cost"].outcome == "passed"


def test_constraints_may_be_moved_over_or_scaled():
    m, mapping = as_model(MIXED)
    m.cost.set_value(600 - m.cost.body >= 0)
    m.weight.set_value(m.weight.body / 120 <= 1)
    m.volume.set_value(m.volume.body - 150 <= 0)
    assert audited(MIXED, model=(m, mapping)).totals == {"passed": 7, "failed": 0, "note": 1, "skipped": 0}


def test_variables_defined_by_equalities_are_worked_out_and_all_values_are_put_back():
    m, mapping = as_model(MIXED)
    m.down, m.up = pyo.Var(initialize=0.25), pyo.Var()
    m.second = pyo.Constraint(expr=m.up + m.down == 1)
    m.first = pyo.Constraint(expr=2 * m.down == 2 - 2 * equations(MIXED, m.n, m.lam, m.mu, exp=pyo.exp)["availability"])
    m.n[0].value = 2
    assert audited(MIXED, model=(m, mapping | {"availability": m.up}))["model.availability"].outcome == "passed"
    assert (m.down.value, m.up.value, m.n[0].value, m.n[1].value) == (0.25, None, 2, None)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda m: m.n[1].setub(4), "n[1] lies in [1, 4], and ours in [1, 5]"),
        (lambda m: m.mu[2].setub(None), "mu[2] lies in [0.4, inf]"),
        (lambda m: m.lam[0].fix(0.001), "lam[0] lies in [0.001, 0.001]"),
        (lambda m: setattr(m.n[0], "domain", pyo.Reals), "n[0] is not an integer"),
        (lambda m: m.weight.set_value(m.weight.body <= 210), "the weight limit is 210, and ours is 120"),
        (lambda m: setattr(m.availability, "sense", pyo.minimize), "minimises the availability"),
    ],
)
def test_wrong_ranges_limits_and_sense_fail(spoil, words):
    m, mapping = as_model(MIXED)
    spoil(m)
    result = audited(MIXED, model=(m, mapping))
    assert [check.name for check in result.checks if check.outcome == "failed"] == ["model.domains"]
    assert words in result["model.domains"].details[0]


def test_a_bound_may_be_given_as_a_constraint():
    m, mapping = as_model(MIXED)
    m.n[0].setub(None)
    m.at_most = pyo.Constraint(expr=m.n[0] <= 5)
    assert audited(MIXED, model=(m, mapping))["model.domains"].outcome == "passed"


def with_free_variable(m):
    m.x = pyo.Var()
    return m.x + m.n[0]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: 42, "gave 42"),
        (pyo.AbstractModel(), "abstract model"),
        (pyo.ConcreteModel(), "maps no counts"),
        (remapped(costs=lambda m: m.cost), "did you mean 'cost'"),
        (remapped(cost=lambda m: "cots"), "did you mean 'cost'"),
        (remapped(counts=lambda m: [m.n[0]]), "maps 1 counts for 4 subsystems"),
        (remapped(counts=lambda m: [1, 2, 3, 4]), "not a Pyomo variable"),
        (remapped(repair_rates=lambda m: None), "maps no repair_rates for 'S8'"),
        (remapped(cost=lambda m: m.n), "indexed component"),
        (remapped(cost=with_free_variable), "has x in its cost"),
    ],
)
def test_a_model_that_cannot_be_read_is_a_finding(given, words):
    (check,) = audited(MIXED, model=given).checks
    assert (check.outcome, check.evidence["causes"]) == ("failed", [])
    assert words in check.details[0]


def test_the_printed_sign_is_named_when_it_is_folded_into_a_constant():
    def build():
        m, mapping = as_model(MIXED)
        return m, mapping | {"cost": 2.33e-5 * (-1000 / 100) ** 1.5 * m.lam[0] ** -1.5}

    assert audited(MIXED, model=build).causes == ("cost-sign",)


def add(m, *constraints, **variables):
    for name, variable in variables.items():
        m.add_component(name, variable)
    m.more = pyo.ConstraintList()
    for constraint in constraints:
        m.more.add(constraint(m))


def total_weight(m, **options):
    """The limit moves to the bound of a variable."""
    body = m.g2.body
    m.g2.deactivate()
    add(m, lambda m: m.total == body, total=pyo.Var(**options))


def counts_behind_an_equality(m, domain):
    m.n.domain = pyo.Reals
    add(m, *(lambda m, i=i: m.k[i] == m.n[i] for i in m.n), k=pyo.Var(list(m.n), domain=domain))


def epigraph(m, right_way=True):
    up = m.goal.expr
    add(m, lambda m: m.z <= up if right_way else m.z >= up, z=pyo.Var(bounds=(0, 1)))
    m.goal.expr = m.z


def cost_held_by(m, right_way):
    cost = m.g1.body
    add(m, lambda m: m.spent >= cost if right_way else m.spent <= cost, spent=pyo.Var())
    m.g1.set_value(m.spent <= 175)


def with_slack(m, domain):
    add(m, s=pyo.Var(domain=domain))
    m.g3.set_value(m.g3.body + m.s == 110)


def subsystem_reliability(m, fixed=None, **options):
    add(m, lambda m: m.up == 1 - (1 - m.r[1]) ** m.n[1], up=pyo.Var(**options))
    if fixed:
        m.up.fix(fixed)


def minimising(m, form):
    m.goal.expr, m.goal.sense = form(m.goal.expr), pyo.minimize


def in_a_block(m, active):
    m.block = pyo.Block()
    m.block.weight = pyo.Constraint(expr=m.g2.expr)
    m.g2.deactivate()
    m.block.activate() if active else m.block.deactivate()


RIGHT = {
    "as it is": lambda m: None,
    "scaled": lambda m: m.g1.set_value(m.g1.body / 1000 <= 0.175),
    "a constant moved across": lambda m: m.g2.set_value(m.g2.body - 50 <= 150),
    "turned round": lambda m: m.g2.set_value((-200, -m.g2.body, None)),
    "an idle lower side": lambda m: m.g2.set_value((0, m.g2.body, 200)),
    "a limit as a bound": lambda m: total_weight(m, bounds=(0, 200)),
    "a limit in a block": lambda m: in_a_block(m, True),
    "integers behind an equality": lambda m: counts_behind_an_equality(m, pyo.Integers),
    "an epigraph": epigraph,
    "a cost held from below": lambda m: cost_held_by(m, True),
    "a slack": lambda m: with_slack(m, pyo.NonNegativeReals),
    "a chance within [0, 1]": lambda m: subsystem_reliability(m, bounds=(0, 1)),
    "a valid cut": lambda m: add(m, lambda m: sum(m.n.values()) <= 20),
    "negated": lambda m: minimising(m, lambda up: -up),
    "the complement": lambda m: minimising(m, lambda up: 1 - up),
    "counts that no design can afford": lambda m: m.n.setub(5),
    "reliabilities that none can": lambda m: m.r.setub(1),
}
WRONG = {
    "deactivated": (lambda m: m.g2.deactivate(), "feasible-set", "g2 is not active"),
    "a block deactivated": (lambda m: in_a_block(m, False), "feasible-set", "holds the weight"),
    "an equality": (lambda m: m.g2.set_value(m.g2.body == 200), "feasible-set", "g2 (= 200) cuts off"),
    "the wrong sense": (lambda m: m.g3.set_value(m.g3.body >= 110), "feasible-set", "g3 has the wrong sense"),
    "a lower side": (lambda m: m.g2.set_value((60, m.g2.body, 200)), "feasible-set", "g2 (≥ 60) cuts off"),
    "a wrong bound as the limit": (lambda m: total_weight(m, bounds=(0, 210)), "feasible-set", "it accepts"),
    "an integer total": (lambda m: total_weight(m, bounds=(0, 200), domain=pyo.Integers), "feasible-set", "domain of"),
    "continuous counts": (lambda m: counts_behind_an_equality(m, pyo.Reals), "domains", "n[0] is not an integer"),
    "even counts": (lambda m: add(m, lambda m: m.n[0] == 2 * m.k, k=pyo.Var(domain=pyo.Integers)), "feasible-set", "k"),
    "an epigraph upside down": (lambda m: epigraph(m, False), "feasible-set", "holds z from the wrong side"),
    "a cost held from above": (lambda m: cost_held_by(m, False), "feasible-set", "holds spent from the wrong side"),
    "a free slack": (lambda m: with_slack(m, pyo.Reals), "feasible-set", "holds the volume"),
    "a tight auxiliary": (
        lambda m: subsystem_reliability(m, bounds=(0, 0.9999)),
        "feasible-set",
        "bound up (≤ 0.9999)",
    ),
    "a fixed auxiliary": (lambda m: subsystem_reliability(m, fixed=0.9), "feasible-set", "it rejects"),
    "a fixed count": (lambda m: m.n[2].fix(2), "domains", "n[2] lies in [2, 2]"),
    "an extra constraint": (lambda m: add(m, lambda m: sum(m.n.values()) <= 12), "feasible-set", "more[1] (≤ 12)"),
    "a symmetry that isn't one": (lambda m: add(m, lambda m: m.n[1] <= m.n[2] + 3), "feasible-set", "it rejects"),
    "a count that some can afford": (lambda m: m.n[3].setub(3), "domains", "n[3] lies in [1, 3]"),
    "no components": (lambda m: m.n.setlb(0), "domains", "n[0] lies in [0, 10]"),
    "poorer components": (lambda m: m.r.setlb(0.49), "domains", "r[0] lies in [0.49, 0.999999]"),
    "no objective": (lambda m: m.goal.deactivate(), "domains", "0 active objectives"),
    "two objectives": (lambda m: m.add_component("other", pyo.Objective(expr=m.g1.body)), "domains", "2 active"),
    "negated, and still maximised": (
        lambda m: m.goal.set_value(-m.goal.expr),
        "domains",
        "maximises the availability, neg",
    ),
    "a variable that nothing defines": (
        lambda m: add(m, lambda m: m.x**2 <= m.n[0], x=pyo.Var()),
        "runs",
        "has x in its",
    ),
    "an SOS": (lambda m: m.add_component("sos", pyo.SOSConstraint(var=m.n, sos=1)), "runs", "has a SOSConstraint"),
}


def changed(change, keys=None):
    m, mapping = example(SERIES)
    change(m)
    return audited(SERIES, model=(m, {key: mapping[key] for key in keys or mapping}))


@pytest.mark.slow
@pytest.mark.parametrize("change", RIGHT.values(), ids=RIGHT)
def test_a_model_with_our_feasible_set_passes(change):
    result = changed(change)
    assert (failures(result), result["model.feasible-set"].outcome) == ([], "passed")


@pytest.mark.slow
@pytest.mark.parametrize(("change", "failed", "words"), WRONG.values(), ids=WRONG)
def test_a_model_with_another_fails(change, failed, words):
    result = changed(change)
    assert failures(result) == [failed]
    assert words in said(result)


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        (lambda m: None, []),
        (lambda m: m.g1.set_value(pyo.log(m.g1.body) <= pyo.log(175)), []),
        (lambda m: m.g1.set_value(m.g1.body <= 175.01), ["feasible-set"]),
        (lambda m: m.g1.set_value(m.g1.body <= 174.99), ["feasible-set"]),
        (lambda m: m.del_component(m.g3), ["feasible-set"]),
        (lambda m: m.goal.set_value(m.goal.expr * m.r[0]), ["availability"]),
    ],
)
def test_what_is_not_mapped_is_tested_all_the_same(change, failed):
    assert failures(changed(change, keys=("counts", "reliabilities"))) == failed


def test_a_limit_that_the_others_imply_may_be_off_and_that_is_said():
    instance = load_instance("overspeed")  # no design within its weight limit has too much volume
    m, mapping = example(instance)
    m.g3.deactivate()
    result = audited(instance, model=(m, mapping))
    assert (result.passed, "g3, mapped as volume, is not active" in said(result)) == (True, True)


def test_the_objective_must_be_the_availability_and_not_only_the_mapping():
    m, mapping = example(SERIES)
    mapping["availability"] = m.goal.expr
    m.goal.expr, m.goal.sense = m.g1.body, pyo.minimize
    assert not audited(SERIES, model=(m, mapping)).passed


@pytest.mark.parametrize("is_linked", [True, False])
def test_two_variables_for_one_rate_must_be_linked(is_linked):
    m, mapping = example(SERIES)
    links = [lambda m, i=i: m.r[i] == pyo.exp(-1000 * m.lam[i]) for i in m.r if is_linked]
    add(m, *links, lam=pyo.Var(list(m.r), bounds=(SERIES.arrays.failure_low[0], SERIES.arrays.failure_high[0])))
    result = audited(SERIES, model=(m, mapping | {"failure_rates": m.lam}))
    assert (result.passed, "disagree" in said(result)) == (is_linked, not is_linked)
