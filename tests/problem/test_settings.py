"""The two tables of settings, and the classes, agree on which settings there are."""

from dataclasses import fields

import pytest

from arap_verify import Component, Instance, Subsystem
from arap_verify.problem import settings
from arap_verify.problem.schemes import Rules
from arap_verify.proof import settings as proof_settings


def test_the_checker_declares_the_same_settings():
    ours = {(s.key, s.owner, s.shared == "default", s.reserved) for s in settings.SETTINGS}
    assert ours == {(s.key, s.owner, s.inherited, s.since == 2) for s in proof_settings.SETTINGS}


@pytest.mark.parametrize(
    ("owner", "declared"),
    [(Component, settings.OF_COMPONENT), (Subsystem, settings.OF_SUBSYSTEM), (Instance, settings.OF_INSTANCE)],
)
def test_each_setting_is_a_documented_argument(owner, declared):
    assert set(declared) <= {field.name for field in fields(owner)}
    assert [key for key in declared if key not in owner.__doc__] == []


def test_schemes_are_told_every_setting_of_a_subsystem():
    assert set(settings.OF_SUBSYSTEM) - {"count", "joins"} <= set(Rules._fields)
