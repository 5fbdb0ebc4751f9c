"""A proven front as files: a table, JSON, a plot, a page and its certificate."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from arap_verify.errors import InputError
from arap_verify.files.csv_output import write_csv
from arap_verify.files.output import json_text, replacing, require_writable, write_text
from arap_verify.solvers.tradeoff.proven_front import Front

_PLOTS = (".svg", ".png", ".pdf")
_ENDINGS = (".csv", ".json", ".html", *_PLOTS)
_IN_A_FOLDER = ("front.csv", "front.json", "front.svg", "front.html", "front.cert.json")


def write_front(front: Front, path: str | Path) -> list[Path]:
    """Write one file, of the kind that its name ends in, or all kinds into a folder. Returns what was written.

    Args:
        front: the result of ``front``. With no point there is no plot, and with no proof no certificate.
        path: a .csv, .json, .cert.json, .html, .svg, .png or .pdf file; or a folder, whose name has no such ending.

    Raises:
        InputError: if a file has another ending, or can't be written.
    """
    written = []
    for file in front_paths(Path(path)):
        if _write(front, file):
            written.append(file)
        elif file != Path(path):
            file.unlink(missing_ok=True)  # or the folder would hold this file of an earlier front
    return written


def front_paths(path: Path) -> list[Path]:
    """The files that ``path`` stands for. Raises InputError unless each can be written."""
    is_folder = path.is_dir() or not path.suffix[1:].isalpha()
    if not is_folder and path.suffix.lower() not in _ENDINGS:
        raise InputError(
            f"can't write a front to {path}; end its name in one of {', '.join(_ENDINGS)}, or name a folder"
        )
    files = [path / name for name in _IN_A_FOLDER] if is_folder else [path]
    for file in files:
        require_writable(file)
    return files


def _write(front: Front, path: Path) -> bool:
    ending = path.suffix.lower()
    if path.name.lower().endswith(".cert.json"):
        if front.certificate:
            write_text(path, front.certificate)
        return bool(front.certificate)
    if ending == ".json":
        write_text(path, json_text(front.to_json()))
    elif ending == ".csv":
        _write_table(front, path)
    elif ending == ".html":
        from arap_verify.report.front.page import front_context  # Matplotlib is slow to import
        from arap_verify.report.page import render

        write_text(path, render("front.html", **front_context(front)))
    elif front.points:
        from arap_verify.report.front.plot import draw_front
        from arap_verify.report.plots import save_figure

        with replacing(path) as scratch:
            save_figure(partial(draw_front, front=front), scratch, ending[1:])
    return ending not in _PLOTS or bool(front.points)


def _write_table(front: Front, path: Path) -> None:
    """``check`` reads it back."""
    from arap_verify.report.compare.design_tables import csv_fields

    instance, others = front.instance, [name for name in front.instance.limits if name not in front.traded]
    header = [*front.traded, "availability", "unavailability", *others, *csv_fields(instance, None)]
    rows = (
        [
            *(*front.amounts_of(point), point.availability, point.unavailability),
            *(point.evaluation.use[name] for name in others),
            *csv_fields(instance, point.design).values(),
        ]
        for point in front.points
    )
    write_csv(path, header, rows)
