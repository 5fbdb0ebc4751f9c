"""The paper's whole experiment as a user runs it: 8 certified optima, 320 heuristic runs and the report."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import show, timed

COMMAND = [sys.executable, "-m", "arap_verify", "compare", "zoulfaghari-2015", "--budgets", "1000:4500:500", "--json"]
CASES = {
    "first after install": [],
    "later": [],
    "later, --confirm 0": ["--confirm", "0"],
    "later, --confirm 0 --workers 1": ["--confirm", "0", "--workers", "1"],
}


def main():
    measured = {}
    with tempfile.TemporaryDirectory() as scratch:
        # Empty caches, so that the first case compiles the heuristics and lists the fonts, as a new install does.
        environment = os.environ | {name: str(Path(scratch, name)) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
        for case, options in CASES.items():
            words = [*COMMAND, *options, "--out", str(Path(scratch, "out"))]
            seconds, done = timed(partial(subprocess.run, words, env=environment, capture_output=True, check=True))
            measured[case] = seconds, json.loads(done.stdout)["budgets"]
    rows = [
        (
            case,
            sum(b["optimum"]["status"] == "optimal" and b["optimum"]["evidence"] == "certificate" for b in budgets),
            sum((b["local"] or {}).get("outcome") == "finished" for b in budgets),
            sum((b["confirmation"] or {}).get("outcome") == "confirmed" for b in budgets),
            sum(len(heuristic["runs"]) for b in budgets for heuristic in b["heuristics"]),
            f"{seconds:.1f}",
            f"{seconds / measured['later'][0]:.2f}",
        )
        for case, (seconds, budgets) in measured.items()
    ]
    header = ("case", "certified", "solved by Bonmin", "confirmed by SCIP", "runs", "seconds", "ratio")
    show("The paper's experiment", header, rows)


if __name__ == "__main__":
    main()
