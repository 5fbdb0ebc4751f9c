"""``arap-verify solvers``."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from arap_verify.cli import common
from arap_verify.report.terminal import table

_PROVES = {"certificate": "a certified bound", "solver": "a bound, on its word", "none": "nothing"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def run(args: argparse.Namespace) -> int:
    from arap_verify.solvers.registry import installed_solvers

    solvers = installed_solvers()
    rows = [
        (s.name, "global" if s.is_global else "local", _PROVES[s.evidence], s.route or "not installed") for s in solvers
    ]
    advice = "".join(f"\n\nTo get {s.name}: {s.install}" for s in solvers if not s.installed)
    common.emit(
        args,
        lambda: {"solvers": [asdict(solver) for solver in solvers]},
        lambda: table(("solver", "search", "proves", "runs from"), rows) + advice,
    )
    return common.HOLDS
