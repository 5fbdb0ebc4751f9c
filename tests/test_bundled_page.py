"""The table that papers cite must say what the bundled certificates prove."""

import re

import pytest

from arap_verify import check_certificate, load_instance
from arap_verify.files.bundled import bundled_models
from tests.places import ROOT

PAGE = (ROOT / "docs" / "reference" / "bundled.md").read_text(encoding="utf-8")
ROWS = {
    cells[0].strip("`"): cells
    for line in re.findall(r"^\| (`.*) \|$", PAGE, re.MULTILINE)
    for cells in [line.split(" | ")]
}


def test_every_bundled_model_has_a_row():
    assert sorted(ROWS) == bundled_models()


@pytest.mark.parametrize("name", ROWS)
def test_a_row_states_what_its_certificate_proves(name):
    _, _, source, availability, unavailability, command = ROWS[name]
    check = check_certificate(name, load_instance(name))
    assert check.valid
    assert check.gap <= 1e-9
    assert (availability, unavailability) == (f"{1 - check.unavailability:.10f}", f"{check.unavailability:.8e}")
    assert ("recalled" in source) == check.recalled
    assert command == f"`arap-verify check-certificate {name}`"
