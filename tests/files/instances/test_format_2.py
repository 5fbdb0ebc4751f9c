"""Format 2 in TOML and JSON, --set on it, and what the command line refuses."""

import json
import tomllib

import pytest

from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance, parse_override
from arap_verify.problem.schema import instance_from_dict, value_of
from tests.file_forms import SAVED
from tests.files.instances.test_reading import changed

TOML = """format = 2
name = "plant"
mission_time = 100
[limits]
cost = 90
power = 40
[[subsystem]]
name = "pumps"
count = [1, 4]
component = [
  { name = "economy", failure_rate = 0.002, cost = 9.5, power = 8 },
  { name = "sealed", mttf = 2000, cost = 31, power = 4 },
]
[[subsystem]]
name = "valve"
count = [1, 3]
reliability = 0.95
cost = 4
power = 0
"""
PLANT = instance_from_dict(tomllib.loads(TOML))


@pytest.fixture
def load(tmp_path):
    def load(content, *assignments, suffix="toml"):
        path = tmp_path / f"plant.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_instance(path, dict(map(parse_override, assignments)))

    return load


def test_every_encoding_and_spelling(load):
    for name, save in SAVED.items():
        assert load(save(TOML)) == load(save(json.dumps(tomllib.loads(TOML))), suffix="json") == PLANT, name
    edits = ("mission_time", "t", "[limits]", "[Limits]", "failure_rate = 0.002", '"λ" = "2×10^-3"', "mttf", "MTBF")
    edits += ("count = [1, 4]", 'n = "1:4"', "reliability = 0.95", "Reliability = 95%", "9.5", '"9,5"')
    assert load(changed(TOML, *edits)) == PLANT


@pytest.mark.parametrize("name", ["a", "T", "w", "price", "C", "v", "k", "type", "budget", "Count", "MTBF", "α"])
def test_the_author_s_names_are_never_respelt(load, name):
    as_resource = load(TOML.replace("power", f'"{name}"'), f"limits.{name}=41", f"pumps.sealed.{name}=5")
    assert dict(as_resource.limits) == {"cost": 90, name: 41}
    assert dict(as_resource.subsystems[0].components[1].data) == {"cost": 31, name: 5}
    assert load(TOML.replace("power", f'"{name}"'), f"{name}=42").limits[name] == 42
    in_formula = TOML.replace("power", f'"{name}"').replace(f'"{name}" = 40', f'heat = 40\n[use]\nheat = "{name} * n"')
    assert dict(load(in_formula, f"valve.{name}=2").subsystems[1].components[0].data) == {"cost": 4, name: 2}


@pytest.mark.parametrize(
    ("assignment", "key", "value"),
    [
        ("mixing=false", "mixing", False),
        ("Mixing=YES", "mixing", True),
        ("redundancy=active standby", "redundancy", ["active", "standby"]),
        ('redundancy=["standby", "active"]', "redundancy", ["active", "standby"]),
        ("pumps.redundancy=cold standby", "pumps.redundancy", "standby"),
        ("*.redundancy=mixed", "valve.redundancy", "mixed"),
        ("switch_fails=each changeover", "switch_fails", "each-changeover"),
        ("limits.power=17", "limits.power", 17),
        ("Power=17", "limits.power", 17),
        ("budget=1e3", "limits.cost", 1000),
        ("t=70", "mission_time", 70),
        ("count=1:10", "valve.count", [1, 10]),
        ("valve.n=2", "valve.count", [2, 2]),
        ("pumps.sealed.cost=28", "pumps.cost", [9.5, 28]),
        ("PUMPS.Sealed.Cost=28", "pumps.cost", [9.5, 28]),
        ("pumps.1.cost=8", "pumps.cost", [8, 31]),
        ("pumps.cost=8", "pumps.cost", 8),
        ("pumps.sealed.reliability=0.9:0.99", "pumps.sealed.reliability", [0.9, 0.99]),
        ("pumps.economy.shape=2", "pumps.economy.shape", 2),
        ("pumps.mttr=8", "pumps.sealed.mttr", 8),
        ("use.cost=n*cost", "use.cost", "n*cost"),
        ("valve.use.cost=cost*n^2", "valve.use.cost", "cost*n^2"),
        ("structure=parallel(pumps, valve)", "structure", "parallel(pumps, valve)"),
        ("paths=pumps; Valve", "paths", [["pumps"], ["valve"]]),
        ("assumed=Valve.Cost, budget", "assumed", ["valve.cost", "limits.cost"]),
        ("source=a = b.c", "source", "a = b.c"),
    ],
)
def test_set_reaches_every_key(load, assignment, key, value):
    assert value_of(load(TOML, assignment), key) == value


def test_set_removes_a_value_or_a_resource(load):
    assert load(changed(TOML, "[limits]", "mixing = true\n[limits]"), "mixing=") == PLANT
    assert load(TOML, "limits.power=none").resources == ("cost",)
    assert load_instance("prasad-kuo-36", {"limits.g2": None}).resources == ("g1", "g3", "g4")


def test_set_lifts_format_1():
    lifted = load_instance("series", {"format": 2, "redundancy": "standby", "switch": 0.99, "switch_fails": "once"})
    assert [model.rules for model in lifted.models] == [model.rules for model in load_instance("series-standby").models]
    with pytest.raises(InputError, match="add --set format=2"):
        load_instance("series", {"redundancy": "standby"})


def test_a_subsystem_that_the_structure_leaves_out_is_noted(load):
    assert not any("structure" in note for note in load(TOML).notes())
    assert load(TOML, "structure=pumps").notes()[-1].endswith("works just as well without 'valve'")


REFUSALS = [
    ("mixing=true; redundancy=standby", "subsystem 'pumps'", "set mixing = false"),
    ("mixing=true; pumps.sealed.mttf=1000:3000", "subsystem 'pumps': component 'sealed'", "set mixing = false"),
    ("redundancy=standby; switch=0.99", "subsystem 'pumps'", "switch_fails = 'once', or 'each-changeover'"),
    ("redundancy=mixed; pumps.needed=2; count=2:4", "subsystem 'pumps'", "mixed strategy with needed = 2"),
    ("redundancy=mixed; valve.r=0.9:0.99", "subsystem 'valve'", "mixed strategy with a range"),
    ("redundancy=mixed; valve.mttr=5", "subsystem 'valve'", "mixed strategy with repair"),
    ("redundancy=standby; pumps.shape=2; pumps.needed=2; count=2:4", "component 'economy'", "only for needed = 1"),
    ("redundancy=standby; pumps.mttr=5", "subsystem 'pumps'", "set availability = 'steady-state'"),
    ("redundancy=standby; pumps.mttr=5; availability=steady-state; switch=0.9", "'pumps'", "set switch = 1"),
    ("redundancy=warm standby", "subsystem 'pumps'", "needs dormancy"),
    ("pumps.crews=1", "subsystem 'pumps'", "add repair_rate or mttr"),
    ("crews=1", "--set crews", "nothing is repaired"),
    ("pumps.crews=1; pumps.mttr=5; mixing=true", "subsystem 'pumps'", "crews with mixing"),
    ("pumps.shape=2; pumps.mttr=5", "component 'economy'", "Erlang life (shape = 2) with repair"),
    ("valve.shape=2", "subsystem 'valve'", "give failure_rate"),
    ("valve.r=0.9:0.99; use.cost=cost*r; use.power=power*r", "'power' (in subsystem 'valve')", "only one resource"),
    ("pumps.needed=2", "subsystem 'pumps'", "write count = [2, 4]"),
    ("mission_time=", "subsystem 'pumps'", "missing key 'mission_time'"),
    ("use.cost=cost n", "use of 'cost'", "'n' at character 6; write an operator"),
    ("use.cost=cost*ln(n)", "use of 'cost'", "write log"),
    ("use.cost=__import__('os')", "use of 'cost'", "unknown function"),
    ("use.cost=cots*n", "component 'economy'", "needs 'cots', and nothing uses 'cost'"),
    ("use.cost=cost*n*e^n", "component 'economy'", "write exp("),
    ("valve.use.cost=cost/(n-2)^2", "subsystem 'valve': use of 'cost'", "undefined at n = 2"),
    ("valve.use.cost=cost*(2-n)", "subsystem 'valve': use of 'cost'", "negative at n = 3"),
    ("use.cots=n", "'cots', which has no limit", "did you mean 'cost'"),
    ("limits.weight=5", "component 'economy'", "missing key 'weight'"),
    ("structure=series(pumps, vlave)", "structure: no subsystem is named 'vlave' (at character 15)", "mean 'valve'"),
    ("structure=serial(pumps, valve)", "structure: 'serial' at character 1", "did you mean 'series'"),
    ("structure=vote(3, pumps, valve)", "structure: the vote at character 1", "from 1 to 2"),
    ("structure=series(pumps, valve", "structure: it ends too soon", "close the bracket"),
    ("mixing=true; pumps.needed=2; count=2:1000", "subsystem 'pumps': too many options", "the limit is 200,000"),
    ("redundancy=mixed; count=1:100", "subsystem 'pumps'", "the limit is 40"),
    ("pumps.seeled.cost=1", "--set pumps.seeled.cost", "did you mean 'sealed'"),
    ("pmups.cost=1", "--set pmups.cost", "did you mean 'pumps'"),
    ("pumps.cots=1", "component 'economy': nothing uses 'cots'", "did you mean 'cost'"),
    ("mixng=true", "--set mixng", "did you mean 'mixing'"),
    ("limits.pwer=none", "--set limits.pwer", "did you mean 'power'"),
    ("pumps.cost=dear", "--set pumps.cost", "'dear' is not a number"),
    ("limits=5", "--set limits", "set one value of it"),
    ("format=1", "--set format", "can't be turned into format 1"),
]


@pytest.mark.parametrize(("assignments", "place", "fix"), REFUSALS)
def test_what_is_refused_gets_the_place_and_the_fix(cli, tmp_path, assignments, place, fix):
    (tmp_path / "plant.toml").write_text(TOML, encoding="utf-8")
    status, out, err = cli("solve", "plant.toml", *(f"--set={one}" for one in assignments.split("; ")))
    assert (status, out) == (2, "")
    assert err.startswith("arap-verify: error: plant.toml: ")
    assert place in err
    assert fix in err


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        (("cost = 31", "cost = -31"), "line 12: subsystem 'pumps': component 'sealed': cost is -31"),
        (("0.95", "1.5"), "line 15: subsystem 'valve': reliability is 1.5"),
        (("[limits]", "structure = 'series(pumps, fan)'\n[limits]"), "line 4: structure: no subsystem is named 'fan'"),
        (("[limits]", "[use]\ncost = 'n *'\n[limits]"), "line 5: use of 'cost': the formula"),
        (("format = 2\n", ""), "missing key 'format'; add format = 1 .* or format = 2"),
        (("format = 2", "format = 1"), "component belongs to format 2"),
        (("power = 0", "power = 0\nw = 3"), "subsystem 'valve': nothing uses 'w'"),
        (("power = 0", "power = 0\nredundncy = 'standby'"), "subsystem 'valve': .*did you mean 'redundancy'"),
        (("power = 0", "power = 0\nr = 0.9"), "subsystem 'valve': 'reliability' and 'r' both give reliability"),
        (("cost = 31", "cost = nan"), "component 'sealed': 'cost' is 'nan'"),
        (("cost = 31", "cost = [1, 2]"), "component 'sealed': 'cost' is .*data must be one number"),
        (("[1, 4]", "[1, 4]\ncost = 3"), "subsystem 'pumps': .*'cost' stands beside a list of components"),
        (("[1, 4]", "[1, 4]\nkind = 'repairable'"), "kind belongs to format 1"),
        (("[limits]", "[use]\ncost = 5\n[limits]"), "use of 'cost': .*in quotes"),
    ],
)
def test_a_bad_file(load, edits, message):
    with pytest.raises(InputError, match=f"plant.toml: .*{message}"):
        load(changed(TOML, *edits))
