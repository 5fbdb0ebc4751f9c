"""Today's code still accepts every call and flag, and prints every JSON key, of every release in the record."""

import json
from contextlib import chdir
from dataclasses import fields, replace
from inspect import Parameter, signature
from pathlib import Path

import pytest

from arap_verify import Campaign
from tests.released import surface
from tests.released.record import RECORDS

RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(RECORDS.glob("*.json"))}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
# A signature shows only the new name of these arguments, so each has a test that the old one still works.
RENAMED = {"Campaign": ("(suite,", "(sources,")}
BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def parsed(parameters):
    return signature(eval(f"lambda {parameters[1:-1]}: None")).parameters


def broken_calls(released, today):
    """Each way in which a call that suited the ``released`` parameters would now fail, or mean something else."""
    old, new = parsed(released), parsed(today)
    old_order, new_order = ([name for name, p in each.items() if p.kind in BY_POSITION] for each in (old, new))
    for position, name in enumerate(old_order):
        if new_order[position : position + 1] != [name]:
            yield f"{name} is no longer at position {position}"
    for name, before in old.items():
        if before.kind in VARIADIC:
            if all(now.kind != before.kind for now in new.values()):
                yield f"{before} is gone"
        elif name not in new:
            yield f"{name} is gone"
        elif before.default is not Parameter.empty and new[name].default is Parameter.empty:
            yield f"{name} is now required"
        elif before.default not in (Parameter.empty, ..., new[name].default):
            yield f"the default of {name} was {before.default!r}, and is {new[name].default!r}"
    for name, now in new.items():
        if name not in old and now.default is Parameter.empty and now.kind not in VARIADIC:
            yield f"{name} is new, and required"


def broken_uses(released, today):
    """The same for a flag."""
    if today["values"][0] > released["values"][0] or today["values"][1] < released["values"][1]:
        yield "it takes another number of values"
    if today["required"] and not released["required"]:
        yield "it is now required"
    if released["repeatable"] and not today["repeatable"]:
        yield "it can't be repeated"
    if today["choices"] and not (released["choices"] and set(released["choices"]) <= set(today["choices"])):
        yield "it has fewer choices"


def test_the_record_has_not_lost_a_release():
    assert {"ee0819a", "faa7729"} <= RELEASES.keys()


@each_release
def test_released_names_take_their_released_arguments(release):
    today, broken = surface.public_names(), []
    for name, parameters in release["names"].items():
        if name not in today or (parameters is None) != (today[name] is None):
            broken.append(f"{name} is gone, or is another kind of thing")
        elif parameters is not None:
            renamed = parameters.replace(*RENAMED[name]) if name in RENAMED else parameters
            broken += [f"{name}: {fault}" for fault in broken_calls(renamed, today[name])]
    assert broken == []


def test_a_campaign_takes_suite_or_sources():
    place, others = Path("suite"), {field.name: None for field in fields(Campaign)[1:]}
    for campaign in (
        Campaign(suite=place, **others),
        Campaign(place, *others.values()),
        Campaign(sources=(place,), **others),
        replace(Campaign([Path("another")], **others), suite=place),
    ):
        assert (campaign.suite, campaign.sources) == (place, (place,))


@each_release
def test_released_flags_are_accepted(release):
    today, released = surface.flags(), release["flags"]
    broken = [f"{flag} is gone" for flag in released if flag not in today]
    commands = {flag.split()[0] for flag in released}
    for flag, now in today.items():
        if flag in released:
            broken += [f"{flag}: {fault}" for fault in broken_uses(released[flag], now)]
        elif now["required"] and flag.split()[0] in commands:
            broken.append(f"{flag} is new, and required")
    assert broken == []


def test_released_json_keys_are_printed(tmp_path, light_audit, own_imports):
    """One test for all releases, so that each command runs once."""
    commands = dict.fromkeys(command for release in RELEASES.values() for command in release["json"])
    with chdir(tmp_path):
        today = surface.json_keys(commands)
    missing = {
        f"{command}: {key}"
        for release in RELEASES.values()
        for command, keys in release["json"].items()
        for key in keys
        if key not in today[command]
    }
    assert sorted(missing) == []


@pytest.mark.parametrize(
    ("today", "fault"),
    [
        ("(a, b=1, c=2, *, d=3, e=4, **more)", None),
        ("(a, *, b=1, d=3, **more)", "b is no longer at position 1"),
        ("(a, c=2, b=1, *, d=3, **more)", "b is no longer at position 1"),
        ("(a, b=1, **more)", "d is gone"),
        ("(a, b=1, *, d=3)", "**more is gone"),
        ("(a, b, *, d=3, **more)", "b is now required"),
        ("(a, b=2, *, d=3, **more)", "the default of b was 1, and is 2"),
        ("(a, b=1, *, d=3, e, **more)", "e is new, and required"),
    ],
)
def test_each_kind_of_break_is_seen(today, fault):
    assert list(broken_calls("(a, b=1, *, d=3, **more)", today)) == ([fault] if fault else [])
