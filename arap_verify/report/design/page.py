"""A design as a self-contained page: its diagram, where its downtime comes from, its limits, and the evidence."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

from arap_verify.errors import InputError
from arap_verify.files.output import require_writable, write_text
from arap_verify.report.certificate import rounded_up
from arap_verify.report.design.demand import level_rows
from arap_verify.report.design.diagram import diagram_of, percent
from arap_verify.report.design.downtime import Blame, a_year, blame_of, is_share_of_time
from arap_verify.report.design.independence import independence_warning
from arap_verify.report.design.margins import limit_rows, next_nine
from arap_verify.report.page import render
from arap_verify.report.solution import availability_text, design_rows, question, result_facts
from arap_verify.report.table import Table
from arap_verify.solvers.solution import Solution
from arap_verify.solvers.tradeoff.least_use import LeastUse
from arap_verify.solvers.tradeoff.margins import WhatIf, what_if


def write_design_page(
    result: Solution | LeastUse, path: str | Path, *, over: str | None = None, time_limit: float | None = None
) -> None:
    """Write a page that an engineer can take to a review. It solves again with each limit raised by 2% and by 10%.

    Args:
        result: of ``solve`` or ``least_use``.
        path: a file ending in .html.
        over: the limit that the title gives as the budget.
        time_limit: in seconds, for all those solves together. The default is 60.

    Raises:
        InputError: if the file has another ending, or can't be written.
    """
    require_page_path(Path(path))
    write_text(path, render("design.html", **design_context(result, over, what_if(result, time_limit))))


def require_page_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} would hold a web page; give it a name that ends in .html")
    require_writable(path)


def design_context(result: Solution | LeastUse, over: str | None, asked: WhatIf | None) -> dict[str, Any]:
    instance, design, down = result.instance, result.design, result.unavailability
    context: dict[str, Any] = {
        "result": result,
        "instance": instance,
        "title": question(result, over),
        "meaning": _meaning(result),
        "tone": {"optimal": "good", "infeasible": "bad", "unreachable": "bad"}.get(result.status, "warn"),
        "facts": result_facts(result),
        "digest": result.certificate and hashlib.sha256(result.certificate.encode()).hexdigest(),
        "limits": limit_rows(result, asked),
        "next_nine": next_nine(result, asked),
        "figures": [],
        "parts_table": None,
    }
    if design is None or down is None or result.evaluation is None:
        return context
    blame, yearly = blame_of(instance, design), is_share_of_time(instance, design)
    name = result.over if isinstance(result, LeastUse) else instance.budget_resource(over)
    figures = [("availability", availability_text(down, 4)), ("unavailability, U", f"{down:.4g}")]
    if yearly:
        figures.append(("downtime a year", a_year(down)))
    figures.append((name, f"{result.evaluation.use[name]:.7g}"))
    if instance.network is None:
        diagram = diagram_of(instance, design, blame)
    else:
        from arap_verify.report.design.graph import graph_of  # SciPy is slow to import

        diagram = graph_of(instance, instance.network, design, blame)
    return context | {
        "figures": figures,
        "yearly": yearly,
        "independence": independence_warning(instance, design),
        "diagram": diagram,
        "levels": level_rows(instance, design),
        "parts_table": _parts_table(design_rows(instance, design), blame, down if yearly else None),
    }


def _parts_table(parts: Table, blame: list[Blame], share_of_time: float | None) -> Table:
    """The terminal's table, with each subsystem's part of U. ``share_of_time`` is U, if that is a downtime."""
    header = ["chance of being down" if heading == "down" else heading for heading in parts.header]
    header += ["share", *([] if share_of_time is None else ["a year"]), "U avoided if perfect"]
    rows = []
    for row, own in zip(parts.rows, blame, strict=True):
        downtime = [] if share_of_time is None else [a_year(share_of_time * own.share)]
        rows.append([*row, percent(own.share), *downtime, percent(own.avoidable)])
    return Table(header, rows, parts.align + ">>>")


def _meaning(result: Solution | LeastUse) -> str:
    """What the status says, in a sentence."""
    word = "It is proved that" if result.evidence == "certificate" else "On the solver's word,"
    if result.status == "infeasible":
        return f"{word} no design meets the limits."
    if result.status == "unreachable":
        return f"{word} no design reaches the target within the other limits. The best that can be reached is shown."
    if result.status == "unknown":
        return "No design that answers the question was found, and none was ruled out."
    if result.gap is None:
        return "This design meets the limits. Nothing is proved about how much better another might be."
    margin = f" by more than {rounded_up(max(result.gap, 1e-6), 100)}%" * (result.gap > 0)
    if isinstance(result, LeastUse):
        return f"This design reaches the target. {word} no design that reaches it uses less {result.over}{margin}."
    return f"This design meets the limits. {word} no design within them has an unavailability that is lower{margin}."
