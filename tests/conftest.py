import json
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from arap_verify.cli.main import main
from arap_verify.compiling import notices
from arap_verify.solvers.first_use import compile_search

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """The line that tells of compiling would turn up in the output of whichever test came first."""
    notices._say = lambda doing, module: None
    compile_search()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run arap-verify in this process, in an empty folder, catching all that reaches the two file descriptors."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capfd.readouterr()
        status = main([str(word) for word in words])
        return Outcome(status, *capfd.readouterr())

    return run


@pytest.fixture
def own_imports(monkeypatch):
    """Forget afterwards the users' modules that a test loaded, and the folders that were searched for them."""
    libraries, before = tuple(filter(None, sys.path)), set(sys.modules)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for name in set(sys.modules) - before:
        members = vars(sys.modules[name])
        place = members.get("__file__")
        is_test_data = place and (not place.startswith(libraries) or "trials" in place)
        if is_test_data or (not place and "__path__" in members and "." not in name):
            del sys.modules[name]


@pytest.fixture
def light_audit(monkeypatch):
    """Fewer points and missions in an audit's checks of our own code. Those of a user's code keep their size."""
    monkeypatch.setattr("arap_verify.auditing.api.affordable", lambda *args: 30)
    monkeypatch.setattr("arap_verify.auditing.our_pyomo._WORK", 0)
    for name, size in {"_COMPONENTS": 12, "_FITTINGS": 12}.items():
        monkeypatch.setattr(f"arap_verify.auditing.principles.chains.{name}", size)
    for name, size in {"_LIVES": 30_000, "_LIVES_ALONE": 10_000, "_USUAL_MISSIONS": 200}.items():
        monkeypatch.setattr(f"arap_verify.auditing.principles.simulation.{name}", size)
