"""Every result that a source or a separate enumeration gives for the wider model, proved and rechecked."""

import csv
import re

import pytest

from arap_verify import check_certificate_text, front, least_use, load_instance, solve
from tests.places import DATA

with (DATA / "wider" / "reference.csv").open(encoding="utf-8") as file:
    REFERENCE = list(csv.DictReader(file))


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: " ".join(filter(None, list(row.values())[:3])))
def test_the_result_is_certified(row):
    path = DATA / "wider" / f"{row['instance']}.toml"
    overrides = dict([row["set"].split("=")]) if row["set"] else None
    instance = load_instance(path if path.exists() else row["instance"], overrides)
    expected = float(re.search(r"\d[\d.e-]*", row["result"])[0])
    if row["target"]:
        result = least_use(instance, float(row["target"]), time_limit=300)
        assert (result.status, result.least, result.least_bound) == ("optimal", expected, expected)
    elif row["result"].startswith("front"):
        result = front(instance, over=("cost", "weight"), time_limit=300)
        assert (result.complete, len(result.points)) == (True, expected)
    else:
        result = solve(instance, time_limit=300)
        assert (result.status, result.unavailability) == ("optimal", pytest.approx(expected, rel=1e-9))
    assert check_certificate_text(result.certificate).valid
