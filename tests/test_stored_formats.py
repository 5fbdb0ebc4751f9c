"""Files as released versions wrote them. They are never regenerated: every later release must open them."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from arap_verify import Family, check_certificate, generate, load_instance, run_campaign, write_campaign
from arap_verify.files import provenance

STORED = Path(__file__).parent / "data" / "stored"


@pytest.mark.parametrize("name", ["infeasible", "not-convex", "series-parallel", "tallies"])
def test_certificates_of_version_1(name):
    assert check_certificate(STORED / f"v1-{name}.cert.json").valid


@pytest.mark.parametrize(
    ("name", "claim"),
    [("modules", "bounded"), ("network", "bounded"), ("ranges", "bounded"), ("infeasible", "infeasible")],
)
def test_certificates_of_version_2(name, claim):
    check = check_certificate(STORED / f"v2-{name}.cert.json")
    assert (check.valid, check.claim) == (True, claim)


@pytest.mark.parametrize("name", ["power-laws", "branches", "nest"])
def test_certificates_of_version_3(name):
    assert check_certificate(STORED / f"v3-{name}.cert.json").claim == "bounded"


@pytest.mark.parametrize(("name", "claim"), [("", "bounded"), ("-least", "least"), ("-front", "front")])
def test_certificates_about_a_demand(name, claim):
    check = check_certificate(STORED / f"v3-demand{name}.cert.json")
    assert (check.valid, check.claim) == (True, claim)


def test_an_instance_with_a_demand_curve():
    check = check_certificate(STORED / "v3-demand.cert.json", load_instance(STORED / "v2-demand.toml"))
    assert check.unavailability == pytest.approx(5.2662284859e-03, rel=1e-10)


def test_a_campaign_on_format_2_is_resumed(tmp_path):
    with closing(sqlite3.connect(tmp_path / "campaign.sqlite")) as store:
        store.executescript((STORED / "v1-campaign-format-2.sql").read_text(encoding="utf-8"))
    assert run_campaign("cooling-plant", tmp_path, runs=1, evaluations=300, workers=1).resumed == 2


@pytest.mark.parametrize("suffix", ["toml", "json", "csv"])
def test_instances_of_format_1(suffix):
    instance = load_instance(STORED / f"v1-instance.{suffix}")
    assert (instance.paths, instance.assumed) == ((("N1", "R1"), ("R2",)), ("mission_time", "R1.volume"))
    assert (instance.limits.cost, instance.subsystems[2].repair_rate) == (601.2, (0.002887, 0.02537))


@pytest.mark.parametrize("suffix", ["toml", "json", "csv"])
def test_instances_of_format_2(suffix):
    instance = load_instance(STORED / f"v2-instance.{suffix}")
    assert instance == load_instance(STORED / "v2-instance.json")
    assert (dict(instance.limits), instance.assumed) == ({"cost": 250.5, "floor space": 30}, ("pumps.sealed.cost",))
    assert instance.block_diagram == "series(pumps, parallel(generator, switch), vote(2, pumps, generator, sensor))"
    pumps, generator, switch, sensor = instance.models
    assert (pumps.rules.needed, pumps.rules.mixing, generator.rules.crews) == (2, True, 1)
    assert (switch.rules.switch, switch.rules.switch_fails, switch.types[0].shape) == (0.99, "each-changeover", 2)
    assert (sensor.types[0].reliabilities, sensor.formulas["cost"].text) == ((0.8, 0.999), "n * a / (1 - r)")


def test_a_suite_of_version_1_is_kept_and_extended(tmp_path):
    folder = shutil.copytree(STORED / "v1-suite", tmp_path / "suite")
    suite = generate(Family(non_repairable=2, repairable=1), folder, count=2, seed=1, workers=1)
    assert suite.proved == 2
    for path in (STORED / "v1-suite").glob("series-*"):
        assert (folder / path.name).read_bytes() == path.read_bytes()


def test_a_campaign_of_version_1_is_resumed_by_a_later_release(tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "campaign.sqlite")) as store:
        store.executescript((STORED / "v1-campaign.sql").read_text(encoding="utf-8"))
        store.executescript("DELETE FROM runs WHERE heuristic = 1 AND run = 1")
    monkeypatch.setattr(provenance, "__version__", "99")
    campaign = run_campaign(STORED / "v1-suite", tmp_path, runs=2, evaluations=120, workers=1)
    assert campaign.resumed == 3
    assert "arap-verify 0.1.0, 99" in write_campaign(campaign).read_text(encoding="utf-8")
