"""``check_claims``: read the claims, judge them, and judge them again for each sweep."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from arap_verify.checking.gap_split import with_splits
from arap_verify.checking.judgement import Judgement
from arap_verify.checking.pipeline import Judging, Progress, Settings
from arap_verify.checking.result import CheckResult
from arap_verify.checking.sweep import Sweep, SweepResult
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Skipped, Unreadable, read_claims
from arap_verify.problem import values
from arap_verify.problem.instance import Instance
from arap_verify.reading import Reading
from arap_verify.solvers import api

DEFAULT_EXTRA_TIME = 10.0


def check_claims(
    instance: Instance,
    claims: str | Path | Iterable[Claim | Unreadable],
    *,
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    extra_time: float | None = None,
    sweeps: Sequence[Sweep] = (),
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    over: str | None = None,
    target: float | None = None,
    rows: Mapping[Any, str] | None = None,
) -> CheckResult:
    """Judge published designs, values and statistics against an instance and its proven optima.

    Args:
        instance: Of either format.
        claims: The path of a table or JSON file, the name of a bundled table, or Claim objects.
        exact: Take each number as it is. By default it stands for all values that round or cut to its digits.
        gap, time_limit: As in ``solve``, which runs once for each distinct set of limits.
        extra_time: Seconds for all further solves, such as those of a design's best rates; 10 by default.
        sweeps: Each judges the claims again at sampled values of the instance.
        progress: Called as ``progress(stage, done, total)``.
        columns: The meaning of headings in the file, as in ``{"Quality": "claimed", "Notes": "skip"}``.
        over: The resource that a budget limits, and that a target makes least; by default cost, or else the first.
        target: Judge claims that give no target of their own as the least use of ``over`` that reaches this
            availability.
        rows: Rows of the file to ``skip`` or ``keep``, by line or first cell, as in ``{7: "skip"}``.

    Returns:
        A verdict for each claim. One that can't be read is listed, and the others are still judged.

    Raises:
        InputError: If an argument is out of range, or the file can't be read at all.
    """
    settings = settings_of(instance, exact, gap, time_limit, extra_time, over, target)
    for sweep in sweeps:
        for value in sweep.samples:
            sweep.instance_at(instance, value)
    source, notes, skipped, readings = "", list[str](), list[Skipped](), list[Reading]()
    if isinstance(claims, str | os.PathLike):
        source = os.fspath(claims)
        claims = read_claims(
            claims,
            instance,
            note=notes.append,
            skipped=skipped.append,
            columns=columns,
            rows=rows,
            reading=readings.append,
            over=over,
            target=target and float(target),
        )
    elif columns or rows:
        raise InputError("columns and rows say how to read a file; leave them out with Claim objects")
    given = list(claims) if sweeps else claims
    judging = Judging(instance, given, settings, progress)

    def rounds(sweep: Sweep) -> Iterator[list[Judgement]]:
        for done, value in enumerate(sweep.samples, 1):
            yield [claim for claim, _ in Judging(sweep.instance_at(instance, value), given, settings, None).judged]
            if progress:
                progress(f"sweep of {sweep.key}", done, len(sweep.samples))

    return CheckResult(
        instance=instance,
        source=source,
        exact=exact,
        target_gap=settings.gap,
        claims=tuple(with_splits(judging.judged, judging.rates)),
        unreadable=tuple(judging.unreadable),
        optima=tuple(judging.optima),
        notes=tuple(notes),
        sweeps=tuple(SweepResult.of(sweep, rounds(sweep)) for sweep in sweeps),
        skipped=tuple(skipped),
        reading=next(iter(readings), None),
        least_uses=tuple(judging.least_uses),
        over=instance.budget_resource(over),
    )


def settings_of(
    instance: Instance,
    exact: bool,
    gap: float | None,
    time_limit: float | None,
    extra_time: float | None,
    over: str | None,
    target: float | None = None,
) -> Settings:
    """Raises InputError for an argument that is out of range."""
    if extra_time is not None and not 0 <= extra_time < math.inf:
        raise InputError(f"the extra time is {extra_time}; it must be a number of seconds, 0 or more")
    if target is not None and not 0 < values.number("the target", target) < 1:
        raise InputError(f"the target is {target}; it is an availability, so it must be above 0 and below 1")
    api.sweep(instance, [], gap=gap, time_limit=time_limit)  # refuses bad options before any work is done
    return Settings(
        exact=exact,
        gap=gap or api.DEFAULT_GAP,
        time_limit=time_limit,
        extra_time=DEFAULT_EXTRA_TIME if extra_time is None else extra_time,
        over=instance.budget_resource(over),
        target=None if target is None else Decimal(repr(float(target))),
    )
