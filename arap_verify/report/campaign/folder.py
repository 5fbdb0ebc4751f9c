"""A campaign's result files. Those with a row for each run are streamed from the store."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from arap_verify.errors import InputError
from arap_verify.files.csv_output import write_csv
from arap_verify.files.output import json_text, write_text
from arap_verify.heuristics.encoding import Encoding
from arap_verify.report.campaign.latex import campaign_latex
from arap_verify.suites.campaign.results import Campaign, best_so_far
from arap_verify.suites.campaign.store import STORE, Store, open_store
from arap_verify.suites.options import RESULT_FILES

_RUNS = (
    *("instance", "subsystems", "heuristic", "seed", "status", "evaluations", "availability", "unavailability"),
    *("gap", "gap_high", "optimum", "optimum_bound", "error", "counts", "failure_rates", "repair_rates"),
)
_PARTS = ("components", "spares")
_IOHANALYZER = ("evaluations", "value", "function", "algorithm", "dimension", "run")


def write_campaign(campaign: Campaign) -> Path:
    """Write the CSV files, the LaTeX table, the summary and the page beside the store, and return the page's path.

    Args:
        campaign: what ``run_campaign`` returned.

    Raises:
        InputError: if a file can't be written, the store is gone, or another campaign is using the folder.
    """
    paths = {kind: campaign.folder / name for kind, name in RESULT_FILES.items()}
    if not (campaign.folder / STORE).exists():
        raise InputError(f"{campaign.folder / STORE} is gone, and the files are made from it; restore it")
    with open_store(campaign.folder) as store:
        if len(store) != campaign.unavailabilities.size:
            raise InputError(f"{campaign.folder / STORE} no longer holds this campaign's runs; run the campaign again")
        with_parts = any(reference.instance.format == 2 for reference in campaign.references)
        write_csv(paths["runs"], _RUNS + _PARTS if with_parts else _RUNS, _runs(campaign, store, with_parts))
        write_csv(paths["iohanalyzer"], _IOHANALYZER, _histories(campaign, store))
        write_text(paths["latex"], campaign_latex(campaign))
        write_text(paths["json"], json_text(campaign.to_json()))

        from arap_verify.report.campaign.html import campaign_html  # Matplotlib is slow to import

        write_text(paths["html"], campaign_html(campaign))
    return paths["html"]


def _runs(campaign: Campaign, store: Store, with_parts: bool) -> Iterator[list[object]]:
    """It has no column of times, so that the same campaign gives the same bytes."""
    for slot, run in store.runs(designs=True):
        reference, yardstick = campaign.references[slot.instance], campaign.yardsticks[slot.instance]
        status = "failed" if run.error else "feasible" if run.design else "no design"
        design = run.design
        vectors = (design.counts, design.failure_rates, design.repair_rates) if design else ((),) * 3
        options = design.options(reference.instance) if design and with_parts else []
        components = " ".join("/".join(map(str, option.components)) for option in options)
        yield [
            *(reference.name, reference.instance.size, campaign.heuristics[slot.heuristic], run.seed, status),
            *(None if run.error else run.evaluations, run.availability, run.unavailability),
            *(yardstick.gap(run.unavailability) or (None, None)),
            *(*yardstick, run.error),
            *(" ".join(repr(value or 0) for value in vector) for vector in vectors),
            *((components, " ".join(str(option.spares) for option in options)) if with_parts else ()),
        ]


def _histories(campaign: Campaign, store: Store) -> Iterator[tuple[object, ...]]:
    """Every run has a row at every checkpoint.

    IOHanalyzer's ``read_pure_csv`` lays runs side by side by evaluation count, and from a run's first hole onward it
    would show that run's final value.
    """
    dimensions = [len(Encoding(reference.instance).variables) for reference in campaign.references]
    for slot, run in store.runs():
        reference, points = campaign.references[slot.instance], campaign.checkpoints
        dimension = dimensions[slot.instance]
        for point, value in zip(points, best_so_far(run, points, 1.0).tolist(), strict=True):
            yield point, value, reference.name, campaign.heuristics[slot.heuristic], dimension, slot.run + 1
