"""init, convert and models."""

import re
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import example, given, settings, strategies as st

from arap_verify import Component, Subsystem
from arap_verify.errors import InputError
from arap_verify.files.bundled import bundled_models
from arap_verify.files.instances import convert_instance, load_instance, save_instance
from arap_verify.files.instances.starter import _parts_starter
from arap_verify.files.instances.writer import SUFFIXES
from arap_verify.problem.instance import Limits
from tests.file_forms import rows_of
from tests.general_strategies import general_instances
from tests.strategies import instances

AWKWARD = [
    *("=1+1", "'=1+1", "@x", "+1", "-", "---", "001", "1,000", "0,5", "1e5", "TRUE", "n/a", "#N/A", "# x", "(1", "2)"),
    *(" a ", "A", "a", "b", "p", "q", "T", "name", "path", "assumed", "limits", "repairable", "S1.weight", "t = 3"),
    *('"', '"x"', "a\r\nb", "a\tb", "a;b|c", "\0", "e\u0301", "\n\u0301", "_x000D_", "λ 😀", "a\xa0b", "```", "sep=;"),
]
texts = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=8).filter(str.strip)


def renamed(instance, names, prose):
    """With these names in every place that a name can stand."""
    subsystems = [replace(instance.subsystems[i % instance.size], name=name) for i, name in enumerate(names)]
    return replace(
        instance,
        name=prose,
        description=prose,
        source=names[0],
        subsystems=subsystems,
        paths=[names, *([name] for name in names)],
        assumed=["mission_time", "limits.cost", *(f"{name}.weight" for name in names)],
    )


@st.composite
def awkward_instances(draw):
    numbers = st.floats(1e-90, 1e90) | st.sampled_from([0.1 + 0.2, 1.125, 1e22, 0.0])
    instance = replace(draw(instances(max_size=3)), limits=Limits(draw(numbers), draw(numbers), draw(numbers)))
    if draw(st.booleans()):
        instance = replace(instance, subsystems=[replace(s, weight=draw(numbers)) for s in instance.subsystems])
        return renamed(instance, draw(st.lists(texts, min_size=1, max_size=5, unique=True)), draw(texts))
    return instance


@pytest.mark.slow
@given(awkward_instances())
@example(renamed(load_instance("mixed-4"), AWKWARD, "a, b;\tc"))
def test_nothing_is_lost_in_any_format(tmp_path_factory, instance):
    folder = tmp_path_factory.mktemp("formats")
    for suffix in SUFFIXES:
        save_instance(instance, folder / f"saved{suffix}")
        assert load_instance(folder / f"saved{suffix}") == instance, suffix


def test_any_awkward_text_may_stand_alone(tmp_path):
    """The first name and the settings' texts decide how a table's separator and header are found."""
    base = load_instance("mixed-4")
    for text in AWKWARD:
        save_instance(instance := renamed(base, [text], text), tmp_path / "saved.csv")
        assert load_instance(tmp_path / "saved.csv") == instance


@pytest.mark.slow
@pytest.mark.parametrize("name", bundled_models())
def test_a_bundled_model_survives_a_chain_of_conversions(cli, name):
    source = name
    for suffix in reversed(SUFFIXES):
        assert cli("convert", source, source := f"copy{suffix}", "--json").json["file"] == source
    assert load_instance(source) == load_instance(name)


def test_a_spreadsheet_runs_no_name_as_a_formula(tmp_path):
    instance = renamed(load_instance("mixed-4"), ["=1+1", "001", "@x"], "-2+3")
    save_instance(instance, tmp_path / "saved.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "saved.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value in ("=1+1", "001", "-2+3")} == {"s"}
    assert 2.33e-5 in [cell.value for cell in cells]
    save_instance(instance, tmp_path / "saved.csv")
    cells = [cell for row in rows_of((tmp_path / "saved.csv").read_text(encoding="utf-8")) for cell in row]
    assert [cell for cell in cells if cell.startswith(("=", "@", "-2"))] == []


def test_text_too_long_for_a_cell_is_refused_not_cut(tmp_path):
    with pytest.raises(InputError, match="32,767"):
        save_instance(replace(load_instance("series"), source="x" * 40_000), tmp_path / "saved.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_convert_keeps_its_input_and_knows_its_formats(cli, tmp_path):
    cli("init", "mine.toml")
    before = (tmp_path / "mine.toml").read_bytes()
    with pytest.raises(InputError, match="is an input"):
        convert_instance("mine.toml", "./mine.toml")
    assert (tmp_path / "mine.toml").read_bytes() == before
    assert "end it in one of .toml" in cli("convert", "mine.toml", "mine.xls").err


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_starter_solves_and_replaces_nothing_unasked(cli, tmp_path, suffix):
    path = tmp_path / f"mine{suffix}"
    path.write_bytes(b"my work")
    assert (cli("init", path).status, path.read_bytes()) == (2, b"my work")
    assert cli("init", path, "--force").status == 0
    assert cli("solve", path, "--json").json["status"] == "optimal"


def test_the_starter_s_examples_work_once_uncommented(cli, tmp_path):
    cli("init")
    path = tmp_path / "instance.toml"
    text = path.read_text(encoding="utf-8").replace("# paths =", "paths =").replace("# assumed =", "assumed =")
    path.write_text(text, encoding="utf-8")
    assert (len(load_instance(path).paths), len(load_instance(path).assumed)) == (2, 2)


def test_models_lists_what_is_bundled(cli):
    models = {model["name"]: model for model in cli("models", "--json").json["models"]}
    assert list(models) == bundled_models()
    paper = models["zoulfaghari-2015"]
    assert (paper["subsystems"], paper["repairable"], models["bridge"]["structure"]) == (10, 5, "4 paths")
    assert paper["claim_tables"] == ["zoulfaghari-2015-table2", "zoulfaghari-2015-table3"]
    assert "series-parallel" not in models["series"]["certificates"]
    plant = models["cooling-plant"]
    assert (plant["format"], plant["structure"], list(plant["limits"])) == (
        2,
        "block diagram",
        ["cost", "power", "space"],
    )
    assert "S10.weight" in cli("models").out


def relabelled(instance, names, types, resource, prose):
    """A catalogue with these names in every place that a name can stand."""
    parts = [Component(name=name, reliability=0.9, data={resource: 1.125, "cost": 2}) for name in types]
    return replace(
        instance,
        name=prose,
        description=prose,
        source=names[0],
        limits={resource: 1234.5, "cost": 1.125},
        use={},
        subsystems=[Subsystem(name=name, count=(1, 2), components=parts) for name in names],
        block_diagram=None,
        paths=[names, *([name] for name in names)],
        assumed=[f"limits.{resource}", *(f"{name}.{types[0]}.{resource}" for name in names)],
    )


def assert_survives(folder, instance, suffixes=(".toml", ".json", ".csv", ".xlsx")):
    for suffix in suffixes:
        save_instance(instance, folder / f"saved{suffix}")
        again = load_instance(folder / f"saved{suffix}")
        assert (again, again.resources, again.notes()) == (instance, instance.resources, instance.notes()), suffix


@given(general_instances(max_size=3))
@settings(max_examples=25)
def test_nothing_of_format_2_is_lost(tmp_path_factory, instance):
    assert_survives(tmp_path_factory.mktemp("formats"), instance)


OF_A_PARTS_TABLE = [
    *("Total", "budget", "Limit", "switch", "cost limit", "MTBF", "qty", "price", "Cost", "w", "k", "notes", "type"),
    *(
        "use.cost",
        "r1",
        "weight (kg)",
        "cost_usd",
        "max power",
        "ditto",
        "total_cost",
        "Note this",
        "12 kg",
        "**x**",
        "<b>y</b>",
        "capex",
        "System",
        "*",
    ),
]


def test_any_name_survives_in_format_2(tmp_path):
    base = load_instance("prasad-kuo-36")
    every = list(dict.fromkeys([*AWKWARD, *OF_A_PARTS_TABLE]))
    assert_survives(tmp_path, replace(relabelled(base, every, every[:1], "power", "x"), paths=None))
    assert_survives(tmp_path, relabelled(base, ["S"], every, "power", "x"))
    for text in every:
        resource = "mass" if text in ("name", "switch") else text
        assert_survives(tmp_path, relabelled(base, [text], [text], resource, text), (".toml", ".csv"))


@pytest.mark.parametrize("name", ["bridge", "zoulfaghari-2015"])
def test_convert_lifts_format_1(cli, name):
    assert cli("convert", name, "lifted.csv", "--format", 2, "--set", "T=900", "--json").json["format"] == 2
    assert load_instance("lifted.csv") == load_instance(name, {"T": 900}).to_format_2()
    refused = cli("convert", "lifted.csv", "back.toml", "--format", 1)
    assert (refused.status, "can't be written in format 1" in refused.err) == (2, True)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_parts_starter_reads_back_and_solves(cli, suffix):
    assert cli("init", "--parts", f"mine{suffix}").status == 0
    assert load_instance(f"mine{suffix}") == _parts_starter()
    assert load_instance(f"mine{suffix}", {"mission_time": 50}) == replace(_parts_starter(), mission_time=50)
    assert cli("solve", f"mine{suffix}", "--json").json["status"] == "optimal"


def test_the_parts_starter_s_examples_work_once_uncommented(cli, tmp_path):
    cli("init", "--format", 2)
    path = tmp_path / "instance.toml"
    path.write_text(re.sub(r"(?m)^# (\w+ = |\[)", r"\1", path.read_text(encoding="utf-8")), encoding="utf-8")
    instance = load_instance(path)
    assert (instance.switch, list(instance.use), instance.structure.is_series) == (0.99, ["weight"], False)
