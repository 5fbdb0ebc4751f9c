"""Certificates of targets and fronts, altered so that what they claim is false or no longer shown."""

import json

import pytest

from arap_verify import InputError, check_certificate, instance_from_dict
from arap_verify.proof.checker import check_certificate_text
from arap_verify.report.certificate import certificate_text
from tests.places import DATA

FRONTS = ["front-stages", "front-trees", "front-tables"]
LEAST = ["least", "least-tables"]


def stored(name):
    return json.loads((DATA / "stored" / f"v2-{name}.cert.json").read_text(encoding="utf-8"))


def reason(document):
    return check_certificate_text(json.dumps(document)).reason


def without_step(document, step):
    """Mend the numbers of steps, as a careful forger would."""
    for proof in document["proofs"]:
        if 0 <= step < proof[1]:
            proof[1] -= 1
            step = -1
        step -= proof[1]
    document["proofs"] = [proof for proof in document["proofs"] if proof[1]]


@pytest.mark.parametrize("name", [*FRONTS, *LEAST, "unreachable"])
def test_the_stored_samples_pass_and_are_tied_to_their_instances(name):
    path, instance = DATA / "stored" / f"v2-{name}.cert.json", instance_from_dict(stored(name)["instance"])
    assert check_certificate(path, instance).valid
    assert "limits.weight differs" in check_certificate(path, instance.with_budget(77, "weight")).reason
    assert check_certificate(path, instance.with_budget(77)).valid == (name not in FRONTS)


@pytest.mark.parametrize("kept", ["its own proof", "the proof before"])
@pytest.mark.parametrize("place", [0, 0.5, 1])
@pytest.mark.parametrize("name", FRONTS)
def test_a_point_removed(name, place, kept):
    document = stored(name)
    k = round(place * (len(document["points"]) - 1))
    if name == "front-tables" and place != 0.5:  # its end points are nearer to their neighbours than the gap
        del document["points"][k - 1 if k else 1]
        without_step(document, k := max(k - 1, 0))
    del document["points"][k]
    without_step(document, k + (kept != "its own proof"))
    assert reason(document)


@pytest.mark.parametrize("name", FRONTS)
@pytest.mark.parametrize(("key", "factor"), [("use", 0.999), ("unavailability", 0.999), ("edge", 0.99), ("edge", 1.01)])
def test_a_point_moved(name, key, factor):
    document = stored(name)
    document["points"][2][key] *= factor
    assert f"the {key} of points[2]" in reason(document)


@pytest.mark.parametrize("name", FRONTS)
def test_a_point_moved_with_its_design_to_a_worse_one(name):
    document = stored(name)
    document["points"][3] = document["points"][2] | {"edge": document["points"][3]["edge"]}
    assert reason(document)
    document["points"][3] = document["points"][2]
    assert "not shown to use more" in reason(document)


def test_a_dominated_point_added():
    document = stored("front-stages")
    design = document["points"][0]["design"] | {"counts": [2, 1, 1], "components": [[2, 0], [1, 0], [1]]}
    document["points"].insert(3, {"use": 6, "edge": 6, "unavailability": 1 - 0.99 * 0.8 * 0.9, "design": design})
    document["proofs"][-1][1] += 1
    assert "not shown to use more" in reason(document)


@pytest.mark.parametrize("name", FRONTS)
@pytest.mark.parametrize("limit", ["cost", "weight"])
def test_a_limit_raised_or_lowered(name, limit):
    for factor in (1.6, 0.6):
        document = stored(name)
        document["instance"]["limits"][limit] *= factor
        assert reason(document)


def test_a_gap_narrowed_or_called_complete():
    for changes in ({"gap": 0.1}, {"complete": True}, {"complete": True, "gap": 0}, {"use_gap": 0}):
        document = stored("front-tables")
        document["claim"] |= changes
        assert reason(document)


@pytest.mark.parametrize("changes", [{"gap": 1e-20}, {"use_gap": 1e-8}])
def test_a_complete_front_with_a_gap(changes):
    document = stored("front-stages")
    document["claim"] |= changes
    assert "too wide" in reason(document)


def test_a_complete_front_must_have_no_room_below_a_point_and_no_open_start():
    document = stored("front-stages")
    document["claim"]["use_gap"] = 1e-9
    document["points"][2]["edge"] -= 1e-10
    assert "leaves room" in reason(document)
    document = stored("front-stages")
    document["points"][0]["edge"] = None
    without_step(document, 0)
    assert "must start at the cheapest" in reason(document)
    document["claim"]["complete"] = False
    assert not reason(document)


def test_tables_pass_over_the_fine_copies_of_limits():
    document = stored("front-tables")
    order = list(range(len(document["instance"]["subsystem"])))
    document |= {"version": 3, "space": {"order": order, "merges": [], "refinements": [], "fine": True}}
    assert not reason(document)
    for proof in document["proofs"]:
        del proof[2][1:]
    assert "can't beat the front" in reason(document)


def test_a_floor_raised_or_a_table_left_out():
    document = stored("front-tables")
    for table in document["tables"]:
        table["floors"] = [[i, n, *(2 * floor for floor in floors)] for i, n, *floors in table["floors"]]
    assert "is not shown to hold" in reason(document)
    document = stored("front-tables")
    for proof in document["proofs"]:
        del proof[2][1:]
    assert "can't beat the front" in reason(document)


@pytest.mark.parametrize("name", FRONTS)
def test_a_step_with_no_proof(name):
    document = stored(name)
    del document["proofs"][-1]
    assert reason(document)


@pytest.mark.parametrize("name", LEAST)
def test_a_target_that_is_not_reached_or_that_cheaper_designs_reach(name):
    document = stored(name)
    document["claim"]["target"] += 0.045
    assert "not shown to reach" in reason(document)
    document["claim"]["target"] -= 0.15
    assert reason(document)


@pytest.mark.parametrize("name", LEAST)
def test_a_least_bound_raised(name):
    document = stored(name)
    document["claim"]["least_bound"] = document["working_limit"] = document["claim"]["least"] * 1.001
    assert "below the certificate's own design" in reason(document)
    document["claim"]["least"] *= 1.001
    assert "not that of its design" in reason(document)


def test_a_dearer_design_passed_off_as_the_least():
    document, dearer = stored("least"), stored("front-stages")["points"][-1]
    document["design"], document["claim"]["least"] = dearer["design"], dearer["use"]
    assert not reason(document)  # which is true, with a gap
    document["claim"]["least_bound"] = document["working_limit"] = dearer["use"]
    assert reason(document)


def test_a_working_limit_below_the_bound():
    document = stored("least-tables")
    document["working_limit"] *= 0.5
    assert "beyond the working limit" in reason(document)


def test_a_reachable_target_called_unreachable():
    document = stored("unreachable")
    document["claim"]["target"] = 0.9
    assert "not shown to miss the target" in reason(document)
    document = stored("unreachable")
    document["instance"]["limits"]["weight"] *= 3
    assert reason(document)
    document = stored("unreachable")
    del document["design"], document["claim"]["unavailability"], document["claim"]["unavailability_bound"]
    assert reason(document)


@pytest.mark.parametrize("name", ["front-stages", "least", "unreachable"])
def test_a_claim_over_no_resource_is_not_a_certificate(name):
    document = stored(name)
    document["claim"]["over"] = "money"
    with pytest.raises(InputError, match="no limit"):
        reason(document)


def test_a_gap_is_never_shown_narrower_than_it_is():
    text = json.dumps(stored("front-tables"))
    for written, shown in (("0.3", "30%"), ("0.3004", "31%"), ("0.30000000000000000001", "31%")):
        check = check_certificate_text(text.replace('"gap": 0.3,', f'"gap": {written},'))
        assert f"more than {shown} below" in certificate_text(check)


@pytest.mark.parametrize("cost", ["1e350", "1e-350"])
def test_a_cost_that_no_double_holds_is_refused(cost):
    document = stored("least")
    document["claim"]["least"] = 12345
    with pytest.raises(InputError, match="from 1e-300 to 1e300"):
        check_certificate_text(json.dumps(document).replace("12345", cost))


def test_the_caveats_of_the_given_instance_are_kept():
    data = stored("least")["instance"] | {"assumed": ["limits.weight"], "source": "recalled"}
    check = check_certificate(DATA / "stored" / "v2-least.cert.json", instance_from_dict(data))
    assert (check.valid, check.assumed, check.recalled) == (True, ["limits.weight"], True)
