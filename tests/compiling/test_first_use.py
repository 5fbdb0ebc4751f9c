"""Compiling at first use: once, into a folder that can be written, and before any clock starts."""

import importlib
import os
import subprocess
import sys
import tempfile

import pytest

from arap_verify.compiling import cache, once
from arap_verify.files.instances import load_instance
from arap_verify.solvers.api import solve
from arap_verify.solvers.first_use import modules_with_loops

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="the shared temporary folder is POSIX's")

# Each waits until the other is about to call the function, so both find the cache empty.
FIRST_RUN = """
import sys
from arap_verify.compiling.once import compiled_once
from sample.loop import doubled
doubled = compiled_once(doubled)
print(flush=True)
sys.stdin.read()
print(doubled(21), len(doubled.stats.cache_misses))
"""


@pytest.mark.slow
def test_of_two_first_runs_at_once_one_compiles_and_says_so(tmp_path):
    (tmp_path / "sample").mkdir()
    (tmp_path / "sample/loop.py").write_text("def doubled(x): return 2 * x", encoding="utf-8")
    (tmp_path / "first_run.py").write_text(FIRST_RUN, encoding="utf-8")
    command, pipe = [sys.executable, tmp_path / "first_run.py"], subprocess.PIPE
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}, "text": True}
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, **options) as first,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, **options) as second,
    ):
        for run in (first, second):
            run.stdout.readline()
        for run in (first, second):
            run.stdin.close()
        loader, compiler = sorted((run.stdout.read(), run.stderr.read()) for run in (first, second))
    assert compiler == ("42 1\n", "first use: compiling sample.loop; this is done once\n")
    assert loader[0] == "42 0\n"
    assert "compiling" not in loader[1]


def test_the_warm_ups_compile_every_loop_for_the_types_that_a_search_uses():
    solve(load_instance("bridge-standby"))
    for module in map(importlib.import_module, modules_with_loops()):
        module.warm_up()
        loops = {name: loop for name, loop in vars(module).items() if getattr(loop, "stats", None)}
        signatures = {name: len(loop.signatures) for name, loop in loops.items() if loop.stats.cache_path}
        assert set(signatures.values()) == {1}, signatures


@pytest.fixture
def places(tmp_path, monkeypatch):
    """The folders that are tried, in order. A file in the way stops even the superuser from writing in one."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(cache, "PACKAGE", tmp_path / "package")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return [tmp_path / name for name in ("chosen", "package", "xdg", "home", f"arap-verify-cache-{os.getuid()}")]


@posix_only
@pytest.mark.parametrize("unwritable", range(5))
def test_the_first_folder_that_can_be_written_is_the_cache(places, unwritable):
    for place in places[:unwritable]:
        place.touch()
    assert cache.cache_folder.__wrapped__().is_relative_to(places[unwritable])


@posix_only
def test_code_is_not_loaded_from_a_temporary_folder_that_others_can_write(places):
    for place in places[:-1]:
        place.touch()
    places[-1].mkdir()
    places[-1].chmod(0o777)
    assert cache.cache_folder.__wrapped__() is None


def test_compiling_goes_on_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(once, "cache_folder", lambda: None)
    doubled = once.compiled_once(lambda x: 2 * x)
    assert doubled(2) == 4
    assert doubled.stats.cache_path is None


def test_an_edit_to_a_constant_two_imports_away_makes_the_code_stale(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    (tmp_path / "room").mkdir()
    (tmp_path / "room/loop.py").write_text("from arap_verify.room.step import step\n@compiled\n", encoding="utf-8")
    (tmp_path / "room/step.py").write_text("from arap_verify.room.sizes import SIZE\n@inner\n", encoding="utf-8")
    fingerprints = []
    for size in (1, 1, 2):
        (tmp_path / "room/sizes.py").write_text(f"SIZE = {size}\n", encoding="utf-8")
        fingerprints.append(cache.fingerprint.__wrapped__("arap_verify.room.loop"))
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]
