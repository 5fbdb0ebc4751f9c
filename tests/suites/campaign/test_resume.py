"""Campaigns that are cut short for real, and must then end exactly as one that never was."""

import os
import random
import signal
import sqlite3
import sys
from collections import Counter
from contextlib import closing

import psutil
import pytest

from arap_verify.errors import InputError
from arap_verify.report.campaign.folder import write_campaign
from arap_verify.suites.campaign.experiment import run_campaign
from arap_verify.suites.campaign.store import open_store
from tests.campaigns import HELD, all_gone, heuristic_file, small_suite, start, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
RUNS = 12


class Setup:
    def __init__(self, root):
        self.suite, self.code, self.out = small_suite(root / "suite", 1), root / "code", root / "out"
        self.spec = heuristic_file(self.code, HELD)

    def start(self, **options):
        words = ["--out", self.out, "--heuristic", self.spec, "--runs", RUNS, "--workers", 1]
        return start("arap_verify", "campaign", self.suite, *words, **options)

    def finish(self):
        campaign = run_campaign(self.suite, self.out, heuristics=self.spec, runs=RUNS, workers=1)
        with open_store(self.out) as store:
            return campaign.resumed, list(store.runs(designs=True))

    def starts(self):
        return Counter((self.code / "started").read_text(encoding="utf-8").split())


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return Setup(tmp_path_factory.mktemp("whole")).finish()[1]


@pytest.fixture
def held(tmp_path):
    """A campaign with three runs in its store, whose worker hangs in the fourth."""
    setup = Setup(tmp_path)
    (setup.code / "hold").touch()
    # A test runner in the background may ignore SIGINT, and its children would too.
    with setup.start(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            wait_for((setup.code / "holding").exists)
            wait_for(lambda: (setup.out / "campaign.sqlite-wal").read_bytes().count(b'{"counts"') >= 1 + 2 + 3)
            (setup.code / "hold").unlink()
            yield setup, process, psutil.Process(process.pid).children(recursive=True)
        finally:
            process.kill()


@pytest.mark.slow
def test_ctrl_c_and_a_second_campaign(held, whole):
    setup, process, workers = held
    with pytest.raises(InputError, match="another campaign is using"):
        setup.finish()
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=60)
    assert process.returncode == 3
    assert "goes on from here" in err
    assert "Traceback" not in err
    assert all_gone(workers)
    assert setup.finish() == (3, whole)
    assert setup.starts() == Counter(map(str, [*range(RUNS), 3]))


@pytest.mark.slow
@pytest.mark.parametrize("torn", [False, True])
def test_kill_9_leaves_no_worker_and_a_torn_write_loses_only_itself(held, whole, torn):
    setup, process, workers = held
    process.kill()
    process.wait()
    assert len(workers) == 2
    wait_for(lambda: all_gone(workers))
    if torn:
        log = setup.out / "campaign.sqlite-wal"
        os.truncate(log, log.stat().st_size - 1000)
    assert setup.finish() == (3 - torn, whole)


@pytest.mark.slow
def test_a_worker_killed_from_outside_is_not_the_heuristics_failure(held, whole):
    setup, process, workers = held
    next(worker for worker in workers if "-I" not in worker.cmdline()).kill()
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert setup.finish() == (RUNS, whole)


def test_a_full_disk(tmp_path, whole):
    import resource

    setup = Setup(tmp_path)
    process = setup.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000)))
    _, err = process.communicate(timeout=120)
    assert process.returncode == 2
    assert "if the disk is full" in err
    resumed, runs = setup.finish()
    assert 0 < resumed < RUNS
    assert runs == whole


def test_a_damaged_or_newer_store_is_left_alone(tmp_path):
    path = tmp_path / "campaign.sqlite"
    with open_store(tmp_path):
        pass
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 2")
    for content, words in [(path.read_bytes(), "not a campaign store of version 1"), (b"junk" * 999, "is damaged")]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=words), open_store(tmp_path):
            pass
        assert path.read_bytes() == content


class Finished:
    """A small campaign with all its files written."""

    def __init__(self, folder):
        self.folder, self.store = folder, folder / "campaign.sqlite"
        self.campaign = self.run()
        write_campaign(self.campaign)
        self.whole = self.store.read_bytes()

    def run(self):
        return run_campaign("series", self.folder, heuristics="ga", runs=20, evaluations=300, workers=1)

    def files(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def refuses(self, words, call=None):
        before = self.files()
        with pytest.raises(InputError, match=words):
            (call or self.run)()
        assert self.files() == before


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return Finished(tmp_path_factory.mktemp("finished"))


def test_a_store_that_is_cut_anywhere_is_refused_and_nothing_is_lost(finished):
    size = len(finished.whole)
    for length in [0, 1, 50, 512, 4096, size - 4096, size - 100, size - 1, *random.Random(0).sample(range(size), 20)]:
        finished.store.write_bytes(finished.whole[:length])
        finished.refuses("is damaged")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("PRAGMA application_id = 7", "not a campaign store; move it"),
        ("DROP TABLE runs; DROP TABLE plan; PRAGMA application_id = 0; PRAGMA user_version = 0", "not a campaign"),
        ("DROP TABLE runs", "is damaged"),
        ("DELETE FROM plan", "is damaged"),
        ("UPDATE plan SET document = '{}'", "is damaged"),
        ("UPDATE runs SET instance = 9 WHERE run = 3", "is damaged"),
        ("UPDATE runs SET design = '{' WHERE run = 3", "is damaged"),
        ("UPDATE runs SET history = '[[1, 1e-9]]' WHERE design IS NOT NULL", "a value that its design doesn't have"),
    ],
)
def test_a_foreign_or_altered_store_is_refused_and_nothing_is_lost(finished, change, words):
    finished.store.write_bytes(finished.whole)
    with closing(sqlite3.connect(finished.store)) as connection:
        connection.executescript(change)
    finished.refuses(words)


def test_results_are_not_written_over_from_a_store_that_is_gone(finished):
    finished.store.unlink()
    finished.refuses("is gone", lambda: write_campaign(finished.campaign))
    with open_store(finished.folder):
        pass
    finished.refuses("no longer holds", lambda: write_campaign(finished.campaign))
