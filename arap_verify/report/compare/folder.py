"""A comparison as a folder of files: CSV, JSON, the certificates, the front and the page."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from arap_verify.comparing.results import Comparison
from arap_verify.escape import file_name
from arap_verify.files.csv_output import write_csv
from arap_verify.files.output import json_text, require_writable, write_text
from arap_verify.problem.instance import Instance
from arap_verify.report.compare.design_tables import csv_fields

_FILES = ("compare.json", "optima.csv", "summary.csv", "runs.csv", "convergence.csv", "front.svg", "report.html")
_OPTIMUM = ("status", "evidence", "solver", "availability", "unavailability", "unavailability_bound", "gap")
_LOCAL = ("solver", "outcome", "availability", "unavailability", "gap", "gap_high")
_RUN = ("seed", "evaluations", "availability", "unavailability")
_GAPS = ("gap", "gap_high", "gap_from_counts", "gap_from_rates")
_STATISTICS = ("best", "worst", "median", "mean")


def require_folder(folder: Path, instance: Instance, budgets: Iterable[float]) -> None:
    """Refuse a folder that ``write_comparison`` could not fill, before the comparison is run."""
    for path in (*(folder / name for name in _FILES), *(_certificate_path(folder, instance, b) for b in budgets)):
        require_writable(path)


def write_comparison(comparison: Comparison, folder: str | Path) -> Path:
    """Write every file, replacing those of an earlier comparison, and return the path of the page.

    Args:
        comparison: what ``compare`` returned.
        folder: it is made if need be.

    Raises:
        InputError: if a file can't be written, or is one that the comparison read.
    """
    folder, instance = Path(folder), comparison.instance
    require_folder(folder, instance, [result.budget for result in comparison.budgets])
    document, optima, summary, runs, convergence, front, page = (folder / name for name in _FILES)
    write_text(document, json_text(comparison.to_json()))
    design, local = csv_fields(instance, None), [f"local_{key}" for key in _LOCAL]
    write_csv(optima, ["budget", *_OPTIMUM, "confirmation", *local, *design], _optima(comparison))
    gaps = [f"{key}_gap{end}" for key in _STATISTICS for end in ("", "_high")]
    header = ["budget", "heuristic", "runs", "feasible_runs", "failed_runs", *_STATISTICS, "sd", *gaps]
    write_csv(summary, [*header, "mean_gap_from_counts", "mean_gap_from_rates"], _summary(comparison))
    write_csv(runs, ["budget", "heuristic", *_RUN, *_GAPS, "error", *design], _runs(comparison))
    write_csv(convergence, ["budget", "heuristic", "seed", "evaluations", "unavailability"], _convergence(comparison))
    for result in comparison.budgets:
        if result.optimum.certificate:
            write_text(_certificate_path(folder, instance, result.budget), result.optimum.certificate)

    from arap_verify.report.compare.charts import front_svg  # Matplotlib is slow to import
    from arap_verify.report.compare.html import comparison_html

    picture = front_svg(comparison)
    write_text(
        front, picture or '<svg xmlns="http://www.w3.org/2000/svg"><text y="20">No design was found.</text></svg>\n'
    )
    write_text(page, comparison_html(comparison, picture))
    return page


def _certificate_path(folder: Path, instance: Instance, budget: float) -> Path:
    return folder / "certificates" / f"{file_name(instance.name)}-{repr(budget).removesuffix('.0')}.cert.json"


def _optima(comparison: Comparison) -> Iterator[list[object]]:
    for result in comparison.budgets:
        figures = [getattr(result.optimum, key) for key in _OPTIMUM]
        second = result.confirmation and f"{result.confirmation.solver}: {result.confirmation.outcome}"
        local = result.local.to_json(result.yardstick) if result.local else {}
        design = csv_fields(comparison.instance, result.optimum.design)
        yield [result.budget, *figures, second, *map(local.get, _LOCAL), *design.values()]


def _summary(comparison: Comparison) -> Iterator[list[object]]:
    for result in comparison.budgets:
        for heuristic in result.heuristics:
            statistics = heuristic.statistics
            gaps = [result.yardstick.gap(getattr(statistics, key)) or (None, None) for key in _STATISTICS]
            yield [
                *(result.budget, heuristic.name, len(heuristic.runs), len(heuristic.found), len(heuristic.failed)),
                *statistics.as_availabilities().values(),
                *(end for gap in gaps for end in gap),
                *(heuristic.mean_split or (None, None)),
            ]


def _runs(comparison: Comparison) -> Iterator[list[object]]:
    for result in comparison.budgets:
        for heuristic in result.heuristics:
            for each in heuristic.runs:
                figures = [*(getattr(each.run, key) for key in _RUN), *map(each.gap_fields().get, _GAPS)]
                design = csv_fields(comparison.instance, each.run.design).values()
                yield [result.budget, heuristic.name, *figures, each.run.error, *design]


def _convergence(comparison: Comparison) -> Iterator[list[object]]:
    for result in comparison.budgets:
        for heuristic in result.heuristics:
            for each in heuristic.runs:
                yield from ([result.budget, heuristic.name, each.run.seed, *step] for step in each.run.history)
