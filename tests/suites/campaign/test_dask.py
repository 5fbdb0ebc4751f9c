"""Against a real ``dask scheduler`` and ``dask worker``, which listen on loopback alone."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial

import psutil
import pytest

from arap_verify.errors import ArapError, InputError, MissingDependencyError
from arap_verify.parallel import cluster as route
from arap_verify.suites.campaign.experiment import run_campaign
from arap_verify.suites.campaign.store import open_store
from arap_verify.suites.families import Family
from arap_verify.suites.generate import generate
from tests.campaigns import HELD, UNRULY, UNRULY_ERRORS, all_gone, heuristic_file, small_suite, wait_for

pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        self.address = wait_for(self._address)
        self.add_worker()

    def add_worker(self):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
        self.worker = self._start("worker", self.address, *options)

    def _address(self):
        with suppress(OSError, ValueError):
            return json.loads((self.folder / "scheduler.json").read_bytes())["address"]

    def _start(self, *words):
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


def stored(campaign):
    with open_store(campaign.folder) as store:
        return list(store.runs(designs=True))


@pytest.mark.slow
def test_dask_gives_what_local_processes_give_failures_included(cluster, tmp_path):
    """The heuristic's folder is not on the Dask worker's path, so its package gets there only by being sent."""
    spec = heuristic_file(tmp_path / "code", "from unruly_kit.moves import unruly\n", "unruly")
    (tmp_path / "code" / "unruly_kit").mkdir()
    (tmp_path / "code" / "unruly_kit" / "moves.py").write_text("from . import base\n" + UNRULY, encoding="utf-8")
    (tmp_path / "code" / "unruly_kit" / "base.py").touch()
    run = partial(run_campaign, small_suite(tmp_path / "suite", 1, False), heuristics=spec, runs=9, time_limit=2)
    remote = stored(run(tmp_path / "dask", scheduler=cluster.address))
    assert remote == stored(run(tmp_path / "local", workers=1))
    assert [bool(run.error) for _, run in remote] == list(map(bool, UNRULY_ERRORS))
    wait_for(lambda: all_gone(psutil.Process(cluster.worker.pid).children()))


def test_generate_gives_the_same_files(cluster, tmp_path):
    family = Family(non_repairable=3, repairable=2)
    generate(family, tmp_path / "dask", count=2, scheduler=cluster.address)
    generate(family, tmp_path / "local", count=2, workers=1)
    remote, local = ({p.name: p.read_bytes() for p in (tmp_path / name).iterdir()} for name in ("dask", "local"))
    assert len(remote) == 6
    assert remote == local


def test_a_library_that_the_workers_lack_is_an_error_and_no_failed_run(cluster, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "only_on_the_client", type(sys)("only_on_the_client"))
    spec = heuristic_file(tmp_path / "code", "import only_on_the_client\n" + HELD)
    with pytest.raises(InputError, match=r"can't be loaded on a worker.*only_on_the_client"):
        run_campaign(small_suite(tmp_path / "suite", 1), tmp_path / "out", heuristics=spec, scheduler=cluster.address)
    with open_store(tmp_path / "out") as store:
        assert len(store) == 0


@pytest.mark.slow
def test_a_lost_worker_costs_nothing_and_a_lost_scheduler_is_resumed(tmp_path):
    code = tmp_path / "code"
    run = partial(run_campaign, small_suite(tmp_path / "suite", 1), heuristics=heuristic_file(code, HELD), runs=6)
    whole = stored(run(tmp_path / "whole", workers=1))

    def hold(out):
        (code / "hold").touch()
        future = threads.submit(run, tmp_path / out, scheduler=own.address)
        wait_for((code / "holding").exists)
        for name in ("hold", "holding"):
            (code / name).unlink()
        return future

    with ThreadPoolExecutor(1) as threads, ExitStack() as stack:
        own = Cluster(tmp_path, stack)
        future, children = hold("worker"), psutil.Process(own.worker.pid).children()
        own.worker.kill()
        wait_for(lambda: all_gone(children))
        own.add_worker()
        assert stored(future.result(120)) == whole

        future = hold("scheduler")
        own.scheduler.kill()
        with pytest.raises(ArapError, match="the Dask cluster failed"):
            future.result(120)
    assert stored(run(tmp_path / "scheduler", workers=1)) == whole


def test_no_scheduler_or_no_dask_is_said_plainly(tmp_path, monkeypatch):
    monkeypatch.setattr(route, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            generate(Family(), tmp_path, scheduler=address)
        for malformed in ("", "tcp://127.0.0.1", "tcp://127.0.0.1:x", "tpc://127.0.0.1:1", "127.0.0.1:99999", 8786):
            with pytest.raises(InputError, match="not the address"):
                generate(Family(), tmp_path, scheduler=malformed)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(MissingDependencyError, match=r"\[dask\]"):
            generate(Family(), tmp_path, scheduler=address)
