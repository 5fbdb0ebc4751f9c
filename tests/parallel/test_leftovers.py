"""What a killed process had started, and had written to temporary places, goes with it."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from arap_verify.parallel.leftovers import GuardedProcess, scratch_folder
from tests.campaigns import all_gone, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no signals to send")

# A solver that starts a process of its own, and then hangs.
HANGING_SOLVER = f"""#!{sys.executable} -S
import subprocess, sys
hang = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"])
open("started", "w").close()
hang.wait()
"""
WRITER = """
import os, signal, sys
from arap_verify.files.output import replacing
with replacing(sys.argv[1]) as scratch:
    scratch.write_text("half")
    os.kill(os.getpid(), signal.SIGTERM)
    scratch.write_text("whole")
print("still running")
"""


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_killed_command_leaves_no_solver_and_no_folder(tmp_path, name):
    solver, scratch = tmp_path / "couenne", tmp_path / "scratch"
    solver.write_text(HANGING_SOLVER, encoding="utf-8")
    solver.chmod(0o700)
    scratch.mkdir()
    command = [sys.executable, "-m", "arap_verify", "solve", "series", "--solver", "couenne", "--executable", solver]
    with psutil.Popen(command, env=os.environ | {"TMPDIR": str(scratch)}) as process:
        wait_for(lambda: list(scratch.glob("*/started")))
        children = process.children(recursive=True)
        process.send_signal(signal.Signals[name])
    assert len(children) == 4  # the solver, its own process, and two guards
    wait_for(lambda: all_gone(children))
    assert list(scratch.iterdir()) == []


def test_an_ordinary_end_leaves_no_guard():
    before = psutil.Process().children()
    with (
        scratch_folder() as folder,
        GuardedProcess([sys.executable, "-S", "-c", "open('litter', 'w')"], cwd=folder) as run,
    ):
        run.wait()
        run.kill()
        assert (folder / "litter").exists()
    assert not folder.exists()
    assert set(psutil.Process().children()) <= set(before)


def test_sigterm_lets_a_file_be_finished_and_then_ends_the_process(tmp_path):
    done = subprocess.run([sys.executable, "-c", WRITER, tmp_path / "result"], capture_output=True)
    assert (done.returncode, done.stdout) == (-signal.SIGTERM, b"")
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == {"result": "whole"}
