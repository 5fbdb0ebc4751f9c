"""Past its limit on time or memory, a certificate is neither valid nor invalid."""

import json

import psutil
import pytest

from arap_verify import InputError, NotCheckedError, caps, check_certificate, check_certificate_text
from arap_verify.files import limited_check
from tests.places import DATA, ROOT

SAMPLES = DATA / "verdicts"


@pytest.fixture
def in_a_worker(monkeypatch):
    monkeypatch.setattr(limited_check, "_FIRST_STEPS", 0)


@pytest.mark.slow
def test_a_long_check_tells_its_progress_and_is_stopped():
    told, before = [], psutil.Process().children()
    with pytest.raises(NotCheckedError, match=r"slow-listing.*time limit of 2.5 s; raise --time-limit"):
        check_certificate(SAMPLES / "slow-listing.cert.json", time_limit=2.5, progress=lambda *said: told.append(said))
    assert told[0][2] == 3
    assert told[-1][1] == told[-1][2]
    assert psutil.Process().children() == before


def test_a_check_that_outgrows_its_memory_is_not_checked(cli):
    outcome = cli("check-certificate", SAMPLES / "slow-mixing.cert.json", "--memory-limit", "70", "--json")
    assert (outcome.status, outcome.json["valid"], outcome.json["claim"]) == (3, None, None)
    assert "memory limit of 70 MB" in outcome.json["reason"]


def test_a_valid_proof_is_not_called_so_past_the_limit(cli):
    outcome = cli("check-certificate", "fyffe", "--time-limit", "1e-6")
    assert (outcome.status, outcome.out.startswith("not checked: ")) == (3, True)


def test_a_worker_gives_the_same_answers(in_a_worker, monkeypatch):
    text = (ROOT / "models" / "fyffe.cert.json").read_text(encoding="utf-8")
    forged = (SAMPLES / "nested-split.cert.json").read_text(encoding="utf-8")
    theirs = [check_certificate_text(text), check_certificate_text(forged)]
    with pytest.raises(InputError, match="unknown key"):
        check_certificate_text(json.dumps(json.loads(text) | {"space": {"other": 1}}))
    monkeypatch.undo()
    assert theirs == [check_certificate_text(text), check_certificate_text(forged)]
    assert [check.valid for check in theirs] == [True, False]


def test_the_fixed_allowance_of_steps_does_not_overrule_the_limits(monkeypatch):
    monkeypatch.setattr(caps, "SEARCH_CERTIFICATE_STEPS", 0)
    monkeypatch.setattr(caps, "CERTIFICATE_STEPS_A_BYTE", 0)
    assert check_certificate("fyffe").valid


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"time_limit": "5"}, {"memory_limit": float("nan")}])
def test_a_limit_that_is_no_positive_number_is_refused(limits):
    with pytest.raises(InputError, match="must be a number of"):
        check_certificate("fyffe", **limits)
