"""--set on a parts table, whose columns have units and may hold the very key that is set."""

import random

import pytest

from arap_verify import InputError
from arap_verify.problem.settings import keys_where

HOURS = {"h": 1, "days": 24, "weeks": 168, "years": 8760}
TOP = "budget,10\ncount,1:3\navailability,steady-state\n"


def table(life="MTBF (years)", repair="MTTR (days)"):
    return f"{TOP}subsystem,{life},{repair},cost\npump,2,4,1\nvalve,3,1,1\n"


def pump(instance):
    return instance.subsystems[0].components[0]


@pytest.mark.parametrize("seed", range(20))
def test_a_time_with_its_unit_is_as_if_the_table_had_it(seed, load):
    rng = random.Random(seed)
    life, repair, given = (rng.choice(list(HOURS)) for _ in range(3))
    text, amount = table(f"MTBF ({life})", f"MTTR ({repair})"), rng.choice([0.5, 3, 40])
    key, unit, old = rng.choice([("mttr", repair, 4), ("MTBF", life, 2)])
    field = "mttr" if key == "mttr" else "mttf"
    changed = load(text, f"pump.{key}={amount} {given}")
    ratio = getattr(pump(changed), field) / getattr(pump(load(text)), field)
    assert ratio == pytest.approx(amount * HOURS[given] / (old * HOURS[unit]))
    assert not any(line.startswith("--set") for line in changed.reading.warnings)
    assert any(note.startswith(f"--set pump.{key}") for note in changed.reading.notes)


def test_a_rate_or_a_range_may_have_a_unit(load):
    assert pump(load(table(), "pump.failure_rate=876 per year")).failure_rate == pytest.approx(0.1)
    assert pump(load(table(), "pump.mttr=1:2 days")).mttr == (24, 48)


@pytest.mark.parametrize(
    ("life", "repair", "assignment", "meant"),
    [
        ("MTBF (years)", "MTTR (days)", "pump.mttr=8", "pump.mttr=8 days"),
        ("MTBF (years)", "MTTR (h)", "mttf=8", "mttf=8 years"),
        ("MTBF (years)", "MTTR (h)", "pump.mttr=8", None),
        ("MTBF (days)", "MTTR (days)", "pump.mttr=8", None),
        ("failure rate (FIT)", "MTTR (h)", "pump.failure_rate=8", "pump.failure_rate=8 FIT"),
    ],
)
def test_a_bare_figure_gets_a_warning_if_its_column_has_another_unit(life, repair, assignment, meant, load):
    warnings = [line for line in load(table(life, repair), assignment).reading.warnings if line.startswith("--set")]
    assert [meant in line for line in warnings] == ([True] if meant else [])
    if meant:
        assert not any(line.startswith("--set") for line in load(table(life, repair), meant).reading.warnings)


def test_a_unit_is_refused_if_it_is_none_of_time_or_the_table_has_none(load):
    with pytest.raises(InputError, match=r"--set pump.mttr.*not a unit"):
        load(table(), "pump.mttr=8 kg")
    with pytest.raises(InputError, match="states no unit of time"):
        load(table("MTBF", "MTTR"), "pump.mttr=8 days")


@pytest.mark.parametrize("key", keys_where(reserved=False, shared="default"))
@pytest.mark.parametrize("form", ["*.{}=0.2", "pump.{}=0.2", "{}=0.2"])
def test_setting_a_key_does_not_make_its_column_a_resource(key, form, load):
    text = f"budget,10\ncount,1:3\nsubsystem,reliability,cost,{key}\npump,0.9,1,\nvalve,0.8,1,0.1\n"
    instance = load(text, form.format(key))
    assert (instance.resources, getattr(instance.models[0].rules, key)) == (("cost",), 0.2)
