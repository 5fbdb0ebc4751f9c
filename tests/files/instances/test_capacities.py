"""Capacities and demands in every form of file."""

import pytest

from arap_verify import InputError, load_instance, save_instance, solve
from tests.demands import drawn_system

HEAD = "budget,60\ncount,1 to 4\n"
PUMPS = "subsystem,part,reliability,{heading},cost\npumps,small,0.9,{small},4\npumps,large,0.95,{large},7\n"


@pytest.fixture
def read(tmp_path):
    def load(text, name="plant.csv", **overrides):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_instance(tmp_path / name, overrides)

    return load


def pumps(heading="capacity", small=50, large=100):
    return PUMPS.format(heading=heading, small=small, large=large)


def facts(instance):
    curve = instance.demand
    curve = [(entry["level"], entry["share"]) for entry in curve] if isinstance(curve, tuple) else curve
    return curve, instance.subsystems[0].demand, [part.capacity for part in instance.subsystems[0].components]


@pytest.mark.parametrize("suffix", ["toml", "json", "csv", "xlsx"])
def test_every_form_reads_back(suffix, tmp_path):
    awkward = {"demand": "1.125:1.000 1e-07:2500", "capacity": 1.125}
    for instance in (*(drawn_system(seed, seed != 3) for seed in range(6)), load_instance("levitin-4", awkward)):
        save_instance(instance, tmp_path / f"saved.{suffix}")
        assert load_instance(tmp_path / f"saved.{suffix}") == instance


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"demand,100\n{pumps()}", (100, None, [50, 100])),
        (f"demand,100:3 60:7\n{pumps()}", ([(100, 3), (60, 7)], None, [50, 100])),
        (f"demand (MW),100:30%,60:70%\n{pumps()}", ([(100, 0.3), (60, 0.7)], None, [50, 100])),
        (f"{pumps()}\nLoad,Hours\n100,2600\n60,6160\n", ([(100, 2600), (60, 6160)], None, [50, 100])),
        (
            f"share,demand (kW)\n1,1500\n2,500\n\n{pumps('Capacity (MW)', 1, '800 kW')}",
            ([(1.5, 1), (0.5, 2)], None, [1, 0.8]),
        ),
        (f"System demand,90\n{pumps('capacity,demand', '50,120', '100,')}valve,,0.9,70,,1\n", (90, 120, [50, 100])),
        (f"Demand,0.2 MW\n{pumps('capacity kW')}", (200, None, [50, 100])),
        (f"demand,120,m3/h\n{pumps('Rated capacity (m³/h)')}", (120, None, [50, 100])),
        (f"demand (gpm),120\n{pumps('capacity (gpm)')}", (120, None, [50, 100])),
        (pumps("capacity,demand", "50,120", "100,"), (None, 120, [50, 100])),
        (pumps("capacity (%)"), (None, 100, [50, 100])),
        (pumps("capacity", "50%", "100%"), (None, 100, [50, 100])),
        (f"demand,80%\n{pumps('capacity', '50%', '100%')}", (80, None, [50, 100])),
        (pumps("configuration", "3 × 50%", "2 × 100%"), (None, 100, [50, 100])),
        (pumps("capacity", "4 x 33%", "2 x 100%"), (None, 100, [33.34, 100])),
        (f"demand,80:1 20:1\n{pumps('configuration', '3 × 50%', '')}", ([(80, 1), (20, 1)], None, [40, 40])),
        (f"demand,100\n{pumps('capacity,notes', '50,3 × 50%', '100,')}", (100, None, [50, 100])),
    ],
)
def test_what_a_table_says(read, text, expected):
    assert facts(read(HEAD + text)) == expected


def test_a_share_for_a_whole_subsystem_is_the_same_as_a_demand(read):
    by_vote, by_capacity = (
        read(HEAD + pumps(*cells)) for cells in (("voting", "3 × 50%", ""), ("capacity", "50%", "50%"))
    )
    assert by_vote.subsystems[0].needed == 2
    assert solve(by_vote).unavailability == pytest.approx(solve(by_capacity).unavailability, rel=1e-12)


@pytest.mark.parametrize("word", ["capacity", "demand"])
def test_a_resource_or_a_datum_of_that_name_means_what_it_did(read, word):
    for instance in (
        read(f"{HEAD}max {word},300\n{pumps(word)}"),
        read(f"{HEAD}{word},300\n{pumps(word)}"),
        read(f"{HEAD}use.cost,n * (cost + {word})\n{pumps(word)}"),
        read(HEAD + pumps(word), **{word: 300}),
        read(HEAD + pumps(word), **{f"limits.{word}": 300}),
    ):
        assert facts(instance) == (None, None, [None, None])
        assert instance.subsystems[0].components[0].data[word] == 50
    assert facts(read(HEAD + pumps(word, "low", "high"))) == (None, None, [None, None])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (pumps(), "nothing uses 'capacity': add a demand"),
        (f"demand,100 kg\n{pumps('capacity (MW)')}", "it is in kg, and the capacities are in MW"),
        (f"demand,80%\n{pumps()}", "it is in %, and the capacities are not"),
        (f"demand,100,60\n{pumps()}", "LEVEL:SHARE"),
        (f"demand,100\n{pumps()}\ndemand,share\n100,1\n", "also given at"),
        (f"demand,100\n{pumps('capacity', '50%', 100)}", "is not in %"),
        (f"demand,100\n{pumps('capacity', 50, '')}", "'large' has no capacity"),
        (f"demand,100\n{pumps('capacity,notes', '30,3 × 50%', '100,')}", "says that 2 must be up"),
        (f"demand,100\n{pumps('weight')}max weight,500\n", "no subsystem has capacities"),
    ],
)
def test_what_a_table_leaves_in_doubt_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(HEAD + text)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"structure": "series(vote(2, S1, S2, S3), S4)"}, "structure: a vote with a demand"),
        ({"structure": "vote(1, S1, S2, S3, S4)"}, "structure: a vote with a demand"),
        ({"structure": "parallel(series(S1, S2), series(S1, S3, S4))"}, "'S1' is named 2 times"),
        ({"structure": "series(S1, S2, S3)"}, "'S4' is named 0 times"),
        ({"paths": [["S1"], ["S2", "S3", "S4"]]}, "paths with a demand"),
        ({"S1.T1.reliability": [0.9, 0.99]}, "'S1': a capacity with a range of rates"),
        ({"S2.needed": 2, "S2.count": [2, 3]}, "'S2': a capacity with needed = 2"),
        ({"redundancy": "standby"}, "'S1': a capacity with spares in standby"),
        ({"S3.common_cause": 0.1}, "'S3': a capacity with common_cause"),
        ({"demand": "100:1 100:2"}, "entry 2: the level 100 is listed twice"),
        ({"demand": "100:0"}, "share is 0"),
        ({"demand": "high"}, "demand"),
        ({"S1.demand": "100:1 60:1"}, "'S1': demand is"),
        ({"demand": ""}, "nothing uses 'capacity'"),
        ({"mixing": True, "count": "1:30"}, "too many options"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(overrides, words):
    with pytest.raises(InputError, match=words):
        load_instance("levitin-4", overrides)


def test_a_demand_that_no_design_meets_is_warned_of():
    assert "no design delivers more than 700" in load_instance("levitin-4", {"demand": 701}).notes()[-1]
    assert "'S4' can't deliver its demand" in load_instance("levitin-4", {"S4.demand": 701}).notes()[-1]


def test_set_gives_the_system_a_demand_beside_those_of_subsystems(read):
    text = f"{HEAD}{pumps('capacity,demand', '50,120', '100,')}valve,,0.9,70,,1\n"
    assert facts(read(text, demand="60")) == (60, 120, [50, 100])
