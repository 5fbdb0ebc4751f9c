"""``check_claims``: read the claims, judge them, and judge them again for each sweep."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from arap_verify.checking.judgement import Judgement
from arap_verify.checking.pipeline import Pipeline, Progress, Settings, judge_claims
from arap_verify.checking.result import CheckResult
from arap_verify.checking.sweep import Sweep, SweepResult
from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Skipped, Unreadable, read_claims
from arap_verify.problem.instance import Instance
from arap_verify.reading import Reading

Given = TypeVar("Given")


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
    settings = Settings.of(instance, exact, gap, time_limit, extra_time, over, target)
    for sweep in sweeps:  # a bad one is refused before any work is done
        for value in sweep.samples:
            sweep.instance_at(instance, value)
    source = ClaimSource(claims, instance, columns, rows, over, None if target is None else float(target))
    given = list(source.claims) if sweeps else source.claims
    result = judge_claims(instance, given, settings, progress)

    def rounds(sweep: Sweep) -> Iterator[list[Judgement]]:
        for done, value in enumerate(sweep.samples, 1):
            judged = Pipeline(sweep.instance_at(instance, value), settings, None).run(given)
            yield [judgement for judgement, _ in judged]
            if progress:
                progress(f"sweep of {sweep.key}", done, len(sweep.samples))

    swept = tuple(SweepResult.of(sweep, rounds(sweep)) for sweep in sweeps)
    return replace(source.recorded_in(result), sweeps=swept)


class ClaimSource(Generic[Given]):
    """``claims`` are the objects that were given, or those of a file, which is read as they are taken."""

    def __init__(
        self,
        given: str | Path | Iterable[Given],
        instance: Instance,
        columns: Mapping[str, str] | None,
        rows: Mapping[Any, str] | None,
        over: str | None,
        target: float | None = None,
    ) -> None:
        self.path = ""
        self.claims: Iterable[Given | Claim | Unreadable]
        self._notes, self._skipped, self._readings = list[str](), list[Skipped](), list[Reading]()
        if isinstance(given, str | os.PathLike):
            self.path = os.fspath(given)
            self.claims = read_claims(
                given,
                instance,
                note=self._notes.append,
                skipped=self._skipped.append,
                reading=self._readings.append,
                columns=columns,
                rows=rows,
                over=over,
                target=target,
            )
        elif columns or rows:
            raise InputError("columns and rows say how to read a file; leave them out with Claim objects")
        else:
            self.claims = given

    def recorded_in(self, result: CheckResult) -> CheckResult:
        """With what the reader said of the file. That is whole only once the last claim has been taken."""
        notes, reading = (*result.notes, *self._notes), next(iter(self._readings), None)
        return replace(result, source=self.path, notes=notes, skipped=tuple(self._skipped), reading=reading)
