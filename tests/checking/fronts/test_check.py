from decimal import Decimal

import pytest

from arap_verify import InputError, check_front, front, load_instance, run_pymoo_front, save_instance, solve
from arap_verify.checking.fronts.detection import front_resource
from tests.claims import claim
from tests.tradeoffs import catalogue

# Its front is (1, 0.5), (2, 0.25) and (3, 0.125), which scale to (0, 1), (1/2, 1/3) and (1, 0).
HALVES = catalogue([[(0.5, 1, 1)]], (3, 9), most=4)


@pytest.fixture
def judged(cli, tmp_path):
    def run(text, *words, instance=HALVES):
        save_instance(instance, tmp_path / "instance.toml")
        (tmp_path / "front.csv").write_text(text, encoding="utf-8")
        return cli("check", "instance.toml", "front.csv", "--json", *words)

    return run


def verdicts(outcome):
    return [claim["verdict"] for claim in outcome.json["claims"]]


def test_the_true_front_scores_1_and_0(judged):
    outcome = judged("cost,availability\n1,0.500\n2,0.750\n3,0.875\n")
    assert (outcome.status, verdicts(outcome)) == (0, ["optimal"] * 3)
    assert outcome.json["front"]["hypervolume_ratio"] == pytest.approx(1)
    assert outcome.json["front"]["igd_plus"] == pytest.approx(0, abs=1e-12)


def test_a_refuted_point_earns_nothing_and_the_scores_are_those_worked_by_hand(judged):
    outcome = judged("cost,availability\n1,0.500\n2,0.870\n3,0.875\n")
    assert (outcome.status, verdicts(outcome)) == (1, ["optimal", "impossible", "optimal"])
    scores, ends = outcome.json["front"], 1.1 * 0.1 + 0.1 * 1
    assert scores["hypervolume_ratio"] == pytest.approx(ends / (ends + 0.5 * 2 / 3))
    assert (scores["igd_plus"], scores["left_out"]) == (pytest.approx(0.5 / 3), 1)


def test_a_point_beyond_the_limit_extends_the_front_and_is_noted(judged):
    outcome = judged("cost,availability,n1\n1,0.5,1\n2,0.75,2\n4,0.9375,4\n")
    assert (verdicts(outcome), outcome.json["front"]["proven"]["points"]) == (["optimal"] * 3, 4)
    assert any("more cost than its limit" in note for note in outcome.json["notes"])
    assert verdicts(judged("cost,availability,n1\n1,0.5,1\n2,0.75,2\n4,0.9375,4\n", "--no-front"))[2] == "infeasible"


def test_a_design_is_held_to_its_printed_total(judged):
    assert verdicts(judged("cost,n1\n1,1\n2,3\n3,3\n")) == ["optimal", "infeasible", "optimal"]


@pytest.mark.parametrize("budget", [120.4, 120.6])
def test_an_optimum_whose_cost_is_rounded_either_way_is_optimal(tmp_path, budget):
    instance = load_instance("series")
    best = solve(instance.with_budget(budget))
    path = tmp_path / "front.csv"
    path.write_text(f"cost,availability\n{budget:.0f},{best.availability:.7f}\n", encoding="utf-8")
    result = check_front(instance, path, proven=front(instance.with_budget(125), start=115, gap=0.1))
    assert [claim.verdict for claim in result.claims] == ["optimal"]


@pytest.mark.parametrize("cost", ["1.97", "2.0", "2"])
def test_a_point_within_the_gap_of_a_cheaper_one_is_optimal_however_its_cost_is_rounded(cost):
    instance = catalogue([[(0.9, 1.96, 1), (0.89999999, 1.97, 1), (0.95, 2, 1)]], (3, 9), most=1)
    (point,) = check_front(instance, [claim(x=[[0, 1, 0]], totals={"cost": cost})]).claims
    assert point.verdict == "optimal"


def test_a_row_with_no_total_is_not_passed_over(judged):
    outcome = judged("availability\n0.5\n", "--front")
    assert outcome.status == 2
    assert "needs its cost" in outcome.err


def test_rival_designs_for_one_budget_are_not_taken_for_a_front(tmp_path):
    path, instance = tmp_path / "table.csv", load_instance("fyffe")
    path.write_text("method,cost,availability\nGA,130,0.9867\nTS,129,0.9860\nACO,126,0.9851\n", encoding="utf-8")
    assert not front_resource(str(path), instance, {}, None)
    rows = [f"{Decimal(125) + Decimal(k) / 2},0.98{k:02}\n" for k in range(10)]
    path.write_text("cost,availability\n" + "".join(rows), encoding="utf-8")
    assert front_resource(str(path), instance, {}, None) == "cost"
    path.write_text("weight,availability\n" + "".join(rows), encoding="utf-8")
    assert front_resource(str(path), instance, {}, None) == "weight"


def test_nsga2_is_scored_like_a_table():
    nsga2 = pytest.importorskip("pymoo.algorithms.moo.nsga2")
    instance = catalogue([[(0.9, 2, 1), (0.8, 1, 2)]] * 3, (14, 10), most=3)
    proven = front(instance)
    short, long = (run_pymoo_front(nsga2.NSGA2(pop_size=16), instance, generations=n, seed=2) for n in (2, 25))
    assert short == run_pymoo_front(nsga2.NSGA2(pop_size=16), instance, generations=2, seed=2)
    early, late = (check_front(instance, designs, proven=proven) for designs in (short, long))
    assert not any(claim.refuted for claim in (*early.claims, *late.claims))
    assert 0 < early.front.hypervolume_ratio < late.front.hypervolume_ratio <= 1
    assert early.front.igd_plus > late.front.igd_plus
    with pytest.raises(InputError, match="another problem"):
        check_front(HALVES, [], proven=proven)
