"""True claims about targets and fronts at the edges of what may be claimed, and what a check says of them."""

import json
import math
from decimal import Decimal

import pytest
from flint import arb, fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text, check_with_effort
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.space import Merger, Space
from arap_verify.proof.tradeoff.front import bound_of_point
from arap_verify.proof.tradeoff.front_stages import FrontStages
from arap_verify.proof.tradeoff.points import Step, require_stated
from arap_verify.proof.tradeoff.variants import with_free_resource
from arap_verify.proof.version_1.system import System
from tests.proof import version_1
from tests.proof.oracle import design, instance, one
from tests.proof.test_tradeoff_ties import HALVES, HEAD, SPACE, TREE, front, least
from tests.proof.version_1 import verdict

pytestmark = pytest.mark.usefixtures("precise")
STAGES = [["tree", 1, TREE], ["stages", 3, [0], [[0, 0]], True]]
TABLES = [["tables", 1, [], [0, 0]], ["tables", 3, [0], [0, 0]]]


def checked(document):
    return check_certificate_text(json.dumps(document))


def by_tables(gap, proofs=TABLES):
    """As ``HALVES`` in format 1, where each component costs 2."""
    document = front([1, 2, 3], [2, 4, 6], proofs, gap=gap)
    document["points"] = [point | {"use": point["edge"]} for point in document["points"]]
    del document["space"]
    tables = [{"price": 0, "floors": [version_1.FLOORS]}]
    return document | {"instance": version_1.instance(version_1.repairable()), "tables": tables}


@pytest.mark.parametrize(
    ("document", "leaves", "floors"),
    [
        (front([1, 2, 3]), 4, 0),
        (front([1, 2, 3], use_gap=1), 4, 0),
        (front([1, 2, 3], proofs=STAGES), 1 + 3, 0),
        (front([1, 2, 3], proofs=STAGES, gap=0.9), 1 + 1, 0),
        (front([1, 2, 3], proofs=STAGES, gap=1), 1 + 1, 0),
        (by_tables(1e-6), 1 + 2, 3),
        (by_tables(0.9), 1 + 1, 3),
        (by_tables(0.9) | {"space": SPACE}, 1 + 1, 3),
    ],
)
def test_a_true_front_passes_and_the_size_of_its_proof_is_told(document, leaves, floors):
    check = checked(document)
    assert (check.reason, check.leaves, check.floors) == ("", leaves, floors)


@pytest.mark.parametrize(
    ("document", "said"),
    [
        (front([1, 2, 3], proofs=[STAGES[0], ["tree", *STAGES[1][1:]]]), "of one step"),
        (front([1, 2, 3], proofs=[["stages", 1, TREE]] * 4), "of one step"),
        (front([1, 2, 3], proofs=[["tree", 1, TREE, TREE]] * 4), "of one step"),
        (front([1, 2, 3], proofs=[["tree", 1]] * 4), "list of 3 to 5"),
        (front([1, 2, 3], proofs=[["tree", 1, 1, 1, 1, 1]] * 4), "list of 3 to 5"),
        (front([1, 2, 3]) | {"proofs": []}, "proofs must be"),
        (front([1, 1]), "points[1] is not shown to use more"),
        (by_tables(0.9, [["tree", 1, TREE]]), "with a space"),
        (by_tables(0.9, STAGES[1:]), "with a space"),
        (by_tables(0.9, [["stages", 4, [0], [0, 0]]]), "with a space"),
        (by_tables(0.9, [["tables", 4, [0]]]), "with tables"),
        (by_tables(0.9, [["tables", 4, [-1], [0, 0]]]), "whole number from 0 to 0"),
        (least(2, 0.75, 2) | {"proof": 1}, "proof must be an object"),
    ],
)
def test_a_proof_of_the_wrong_shape_is_refused_in_words(document, said):
    assert said in verdict(document)


@pytest.mark.parametrize(("cost", "use"), [("1 / 3", 1 / 3), ("sqrt(2)", math.sqrt(2))])
def test_a_complete_front_may_have_room_below_a_use_that_is_no_short_decimal(cost, use):
    document = front([1], [use * (1 - 1e-10)], complete=True, use_gap=1e-9)
    document["points"][0]["use"] = use
    data = instance(one({"reliability": 0.5}, count=[1, 1]), use={"cost": cost})
    assert verdict(document | {"instance": data}) == "valid"


def test_an_irrational_chance_gets_the_gap_of_a_complete_front_and_is_rounded_up():
    assert fmpq(9, 32) <= bound_of_point(Model(HALVES), arb(0.5, 0.0625), fmpq(1, 2), True) < fmpq(10, 32)


def test_stages_take_any_bound_from_0_to_below_1_even_where_nothing_fits():
    space = Space(Merger(Model(HALVES), [0]))

    def prove(*bounds):
        steps = [Step((3 * 10**14, k), fmpq(1), bound) for k, bound in enumerate(bounds)]
        return FrontStages(space, 1, steps).prove(steps, "a proof", [0], [[0, 0]], True)

    assert prove(fmpq(99, 100), fmpq(0)) == 1
    for bounds in ((fmpq(1), fmpq(1, 2)), (fmpq(1, 2), fmpq(-1, 2))):
        with pytest.raises(Rejected, match="from 0 to below 1"):
            prove(*bounds)


def test_a_stated_figure_is_held_to_a_share_of_the_true_one_however_small_or_large():
    for text in ("0", "1e-300", "1e300"):
        require_stated(fmpq(*Decimal(text).as_integer_ratio()), Decimal(text), "it")
    for actual, stated in ((fmpq(1, 10**20), 1.000000000002e-20), (fmpq(1, 10**20), 0), (fmpq(0), 1e-20)):
        with pytest.raises(Rejected, match="not that of its design"):
            require_stated(actual, stated, "it")
    with pytest.raises(InputError, match="from 1e-300"):
        require_stated(fmpq(0), 9e-301, "it")


def test_a_least_use_that_is_met_exactly_has_no_gap():
    assert checked(least(2, 0.75, 2)).gap == 0


def test_a_target_is_not_called_unreachable_by_a_bound_of_1():
    """Only the design with nothing fitted meets the limit on mass. A flow step could prove that U is 1."""
    part = {"reliability": 0.5, "capacity": 1, "cost": 1, "mass": 1}
    data = instance(one(part, count=[0, 1]), limits={"mass": 0.5, "cost": 3}, demand=1)
    proof = {"space": {"order": [0]}, "tree": [["flow", [0, 0], 1, 1, 1]]}
    for bound, said in ((0.99, "valid"), (1, "below the certificate's own design")):
        claim = {"status": "unreachable", "over": "cost", "target": 0.5, "unavailability": 1}
        document = HEAD | {"version": 3, "instance": data, "proof": proof, "design": design([0])}
        assert said in verdict(document | {"claim": claim | {"unavailability_bound": bound}})


def test_a_target_about_format_2_may_rest_on_tables():
    proof = {"tallies": [], "tables": [], "multipliers": [], "tree": [["empty"]]}
    claim = {"status": "unreachable", "over": "cost", "target": 0.5}
    for mass, said in ((0.9, "valid"), (1, "not shown to break a limit")):
        data = instance(one({"failure_rate": 1, "cost": 1, "mass": 1}), limits={"cost": 0.5, "mass": mass})
        assert said in verdict(HEAD | {"version": 3, "instance": data, "claim": claim, "proof": proof})


def test_a_resource_that_is_named_as_the_count_is_can_be_set_free():
    data = instance(one({"reliability": 0.5, "n": 7, "w": 2}), limits={"n": 9, "mass": 9}, use={"mass": "w * n"})
    model = Model(with_free_resource(data, "n"))
    assert model.totals(model.read_design(design([3]))) == [0, 6]


def test_the_system_that_tables_are_about_is_shown_to_whoever_asks():
    effort = Effort()
    effort.subjects = []
    assert check_with_effort(json.dumps(by_tables(0.9)), effort).valid
    assert [type(subject) for subject in effort.subjects] == [System]
