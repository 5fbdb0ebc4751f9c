"""A parts table's settings, resources and names, from its rows and from the command line."""

from dataclasses import replace

import pytest

from arap_verify.files.instances import load_instance
from tests.files.instances.plant import LIMITS, PARTS, PLANT, REPAIRED, TABLE, TIMES, with_cells, with_column
from tests.general_strategies import enumerated_optimum
from tests.places import DATA

TRIALS = DATA / "trials"


def test_the_plain_parts_list(cli):
    instance = load_instance(TRIALS / "plain-parts.csv", {"count": "1:10"})
    assert (instance.format, instance.names, dict(instance.limits)) == (2, ("pump", "valve", "ctrl"), {"cost": 40000})
    result = cli("solve", TRIALS / "plain-parts.csv", "--set", "count=1:10", "--json").json
    assert (result["design"]["counts"], result["use"]) == ([3, 4, 2], {"cost": 39600})
    assert result["availability"] == pytest.approx(0.9513, abs=5e-5)
    refused = cli("convert", TRIALS / "plain-parts.csv", "out.toml")
    assert (refused.status, "--set count=1:10" in refused.err) == (2, True)


def test_settings_from_the_command_line(load):
    priced = PARTS.replace("cost,weight", "Unit price ($),Weight (kg)")
    assert load(priced, "budget=40000", "limits.weight=150", "count=1:4") == PLANT
    assert load(priced, "limits.price=40000", "Weight=150", "n=1-4") == PLANT
    assert load(TABLE.replace("0.65,4000", "0.65,"), "pump.economy.price=4000") == PLANT
    assert load(LIMITS + with_column("Lead time", *range(5)), "limits.lead_time=none") == PLANT
    years = LIMITS + with_cells(TIMES, 2, "MTBF (years)", 1, 2, 5, 10, 25)
    assert load(years, "mission_time=2 years") == replace(REPAIRED, mission_time=17520)


def test_a_key_that_is_set_twice_counts_where_it_comes_last(cli, tmp_path):
    (tmp_path / "parts.csv").write_text(TABLE, encoding="utf-8")
    cli("convert", "parts.csv", "out.toml", "--set", "pump.count=2", "--set", "count=1:2", "--set", "pump.count=3")
    assert [tuple(subsystem.count) for subsystem in load_instance("out.toml").subsystems] == [(3, 3), (1, 2), (1, 2)]


def test_the_budget_may_come_from_its_flag(cli, tmp_path):
    (tmp_path / "parts.csv").write_text("max weight,150\n" + PARTS.replace("cost", "price"), encoding="utf-8")
    result = cli("solve", "parts.csv", "--budget", 40000, "--set", "count=1:4", "--json").json
    assert result["unavailability"] == pytest.approx(enumerated_optimum(PLANT))


def test_resources_take_the_names_that_the_table_gives(load):
    table = "Max power,420\nFloor space limit (m2),60\nbudget,900\ncount,2\nname,R,Power (W),Floor space (m²),Price\n"
    instance = load(table + "fan,0.9,18,1.5,9.5\nduct,0.99,-,4 m2,3\n")
    assert dict(instance.limits) == {"power": 420, "floor_space": 60, "cost": 900}
    assert dict(instance.subsystems[1].components[0].data) == {"floor_space": 4, "cost": 3, "power": 0}
    instance = load("budget,900\ncount,2\ncost formula,Price * n^k\nname,R,Price,k\nfan,0.9,18,1.5\n")
    assert (dict(instance.use), instance.subsystems[0].needed) == ({"cost": "Price * n^k"}, 1)
    assert dict(instance.subsystems[0].components[0].data) == {"Price": 18, "k": 1.5}


def test_a_subsystem_may_be_named_like_a_setting(load):
    names = ["switch", "power", "Limit switch", "source", "structure", "main cooling water pumps"]
    table = "name,MTTF,cost,power\n" + "".join(f"{name},1000,5,2\n" for name in names)
    assert load(table + "power,90\nbudget,50\nt,10\nqty,1:2\n").names == tuple(names)
    table = "name,model,r,cost\nmain cooling water pumps\n,A,0.9,5\nfour words at least\n,A,0.9,5\n"
    assert load(table, "budget=9", "count=1").names == (names[-1], "four words at least")


def test_the_classic_benchmark_with_formulas_is_of_format_2(load):
    formulas = "use.cost,alpha*(-1000/log(r))^beta*(n+exp(n/4))\nuse.weight,w*n*exp(n/4)\nuse.volume,v*n^2\n"
    instance = load(formulas + "C,175\nW,200\nV,110\nn,r,alpha,beta,v,w\n1:10,0.5:0.999999,2.33e-5,1.5,1,7\n")
    assert dict(instance.limits) == {"cost": 175, "weight": 200, "volume": 110}
    assert dict(instance.subsystems[0].components[0].data) == {"alpha": 2.33e-5, "beta": 1.5, "v": 1, "w": 7}


def test_defaults_are_left_for_the_notes(load):
    assert "mixing defaults to false" in " ".join(load(TABLE).notes())
    assert "availability defaults" in " ".join(load(LIMITS + TIMES, "availability=", "t=100").notes())
    (note,) = load_instance(TRIALS / "series-without-s1.csv").notes()
    assert note.startswith("warning: interconnect_scale (s1) defaults to 5")


@pytest.mark.parametrize(("heading", "key"), [("common cause", "common_cause"), ("dormancy", "dormancy")])
def test_a_table_of_subsystems_may_hold_only_a_setting_whose_word_is_not_reserved(heading, key, load):
    parts = "budget,50\nt,1000\ncount,1:4\n\nsubsystem,MTBF,cost\nA,9000,3\nB,7000,4\n"
    instance = load(f"{parts}\nsubsystem,{heading}\nA,0.1\nB,0.2\n")
    assert [getattr(subsystem, key) for subsystem in instance.subsystems] == [0.1, 0.2]
