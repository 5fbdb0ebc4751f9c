"""Run a solver in a process of its own, so that no crash, hang, noise or litter of its reaches ours."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from arap_verify.errors import SolverError
from arap_verify.parallel.leftovers import GuardedProcess
from arap_verify.solvers.protocol import Answer, Job, Stopped

# A solver that is this far past its time limit is asked to stop, and is killed if it hasn't after as long again.
GRACE_SECONDS = 3.0
_CHUNK_BYTES, _CHUNKS_KEPT = 4096, 256
_JOB_FILE, _ANSWER_FILE = "job.pickle", "answer.pickle"


@dataclass(frozen=True)
class Ending:
    """The exit status, the end of all that was printed, and why we stopped the process, if we did."""

    code: int
    log: str
    stopped: Stopped

    def unanswered(self, what: str) -> Answer:
        """With no answer to read, the solver either was stopped by us or has failed."""
        if self.stopped:
            return Answer("stopped without an answer", stopped=self.stopped)
        how = f"was killed by signal {-self.code}" if self.code < 0 else f"ended with exit status {self.code}"
        last = [line.strip()[:200] for line in self.log.splitlines() if line.strip()][-5:]
        raise SolverError(
            f"{what} {how} and gave no usable answer; try another solver or formulation."
            + "".join(f"\n  {line}" for line in last)
        )


def run_program(command: Sequence[str], folder: Path, seconds: float, environment: Mapping[str, str]) -> Ending:
    """Run ``command`` in ``folder``. Whatever happens, it and its descendants have been killed on return."""
    scratch = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    try:
        process = GuardedProcess(
            command,
            cwd=folder,
            env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ, **scratch, **environment},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    except OSError as error:
        raise SolverError(f"can't run {command[0]}: {error.strerror or error}") from error
    chunks: deque[bytes] = deque(maxlen=_CHUNKS_KEPT)
    reader = threading.Thread(target=_keep_the_end, args=(process, chunks), daemon=True)
    try:
        reader.start()
        stopped = _wait(process, seconds + GRACE_SECONDS)
        if stopped:
            _ask_to_stop(process)
            if _wait(process, GRACE_SECONDS) == "interrupt":
                stopped = "interrupt"
    finally:
        process.kill()
        process.wait()
    reader.join(GRACE_SECONDS)
    return Ending(process.returncode, b"".join(chunks.copy()).decode(errors="replace"), stopped)


def run_function(what: str, function: Callable[[Job], Answer], job: Job) -> Answer:
    """Call a module's ``function`` in a new interpreter, which imports what we would and never the user's script."""
    (job.folder / _JOB_FILE).write_bytes(pickle.dumps((function, job)))
    places = [str(Path(place).absolute()) for place in sys.path]
    ending = run_program(
        [sys.executable, "-c", f"from {__name__} import serve; serve()"],
        job.folder,
        job.seconds,
        {"PYTHONPATH": os.pathsep.join(places)},
    )
    try:
        answer: Answer = pickle.loads((job.folder / _ANSWER_FILE).read_bytes())
    except (OSError, EOFError, pickle.UnpicklingError):
        return ending.unanswered(what)
    return replace(answer, stopped=ending.stopped or answer.stopped)


def serve() -> None:
    """The other side of ``run_function``."""
    # A request to stop is for the solver's own handler; a KeyboardInterrupt here would only lose its answer.
    signal.signal(signal.SIGINT, lambda *_: None)
    function, job = pickle.loads(Path(_JOB_FILE).read_bytes())
    Path(_ANSWER_FILE).write_bytes(pickle.dumps(function(job)))


def _keep_the_end(process: subprocess.Popen[bytes], chunks: deque[bytes]) -> None:
    assert process.stdout is not None
    with process.stdout as output:
        chunks.extend(iter(partial(output.read, _CHUNK_BYTES), b""))


def _wait(process: subprocess.Popen[bytes], seconds: float) -> Stopped:
    deadline = time.monotonic() + seconds
    try:
        while process.poll() is None:  # one long wait would be deaf to Ctrl-C on Windows
            if time.monotonic() > deadline:
                return "time limit"
            time.sleep(0.01)
    except KeyboardInterrupt:
        return "interrupt"
    return None


def _ask_to_stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()  # Ctrl-C can't be sent to one process group there
        else:
            os.killpg(process.pid, signal.SIGINT)
