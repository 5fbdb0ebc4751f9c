"""Timing and printing that the benchmarks share."""

from __future__ import annotations

import os
import platform
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from arap_verify.report.terminal import table

Result = TypeVar("Result")


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The median wall time in seconds, and the last result."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def show(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"{title}\n({platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()})\n")
    print(table(header, rows, "<" + ">" * (len(header) - 1)) + "\n", flush=True)
