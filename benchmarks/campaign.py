"""A campaign on two workers against one, and its memory at 1,000 and at 10,000 runs. SCALE shrinks both."""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from harness import show

from arap_verify.suites.families import Family
from arap_verify.suites.generate import generate

INSTANCES, HEURISTICS = 5, 2
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("scale", nargs="?", type=float, default=1, metavar="SCALE")
scale = parser.parse_args().scale


def campaign(root: Path, runs: int, evaluations: int, workers: int) -> tuple[int, float, float, float, bytes]:
    """The whole command, report included: runs, seconds, peak MB of the main process and of a worker, and runs.csv."""
    seeds = max(1, round(runs * scale / INSTANCES / HEURISTICS))
    out = Path(tempfile.mkdtemp(dir=root))
    options = ["--out", out, "--runs", seeds, "--evaluations", evaluations, "--workers", workers]
    command = [sys.executable, "-m", "arap_verify", "campaign", root / "suite", *options]
    started, main, worker = time.perf_counter(), 0, 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            main = max(main, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
        time.sleep(0.2)
    seconds = time.perf_counter() - started
    return seeds * INSTANCES * HEURISTICS, seconds, main / 1e6, worker / 1e6, (out / "runs.csv").read_bytes()


with tempfile.TemporaryDirectory() as scratch:
    root = Path(scratch)
    generate(Family(), root / "suite", count=INSTANCES)
    campaign(root, 1, 300, 1)  # so that Numba's cache is as warm for the first timing as for the second

    one, two = (campaign(root, 400, 500_000, workers) for workers in (1, 2))
    show(
        "The GA and IPSO at 500,000 evaluations a run, start-up and report included (target: 1.7 times)",
        ["workers", "runs", "seconds", "speed-up", "same runs.csv"],
        [[k, r[0], f"{r[1]:.1f}", f"{one[1] / r[1]:.2f}", r[4] == one[4]] for k, r in enumerate((one, two), 1)],
    )

    few, many = (campaign(root, runs, 500, 2) for runs in (1_000, 10_000))
    show(
        "Short runs on two workers, report included (target: flat memory)",
        ["runs", "seconds", "main MB", "ratio", "worker MB", "ratio"],
        [
            [runs, f"{seconds:.1f}", f"{main:.0f}", f"{main / few[2]:.2f}", f"{worker:.0f}", f"{worker / few[3]:.2f}"]
            for runs, seconds, main, worker, _ in (few, many)
        ],
    )
