"""A check, as a report that a referee can attach: HTML, Markdown or JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

from arap_verify.checking import CheckResult, Judgement
from arap_verify.checking.assumptions import assumed_text
from arap_verify.errors import InputError
from arap_verify.escape import markdown
from arap_verify.files.output import json_text, require_writable, write_text
from arap_verify.files.provenance import versions
from arap_verify.report.check import design_tables, tables
from arap_verify.report.table import Table
from arap_verify.report.wording import note_lines


def require_report_path(path: str | Path) -> None:
    """Refuse a path that ``write_check_report`` would, before the work is done."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError(f"can't tell the format of {path}; end its name in .html, .md or .json")
    require_writable(Path(path))


def write_check_report(result: CheckResult, path: str | Path) -> None:
    """Write a report of a check.

    Args:
        result: What ``check_claims`` returned.
        path: Its suffix names the format: .html, .md or .json.

    Raises:
        InputError: If the suffix is another, or the file can't be written.
    """
    require_report_path(path)
    write_text(path, _WRITERS[Path(path).suffix.lower()](result))


def _html(result: CheckResult) -> str:
    from arap_verify.report.page import render  # Jinja is only needed here

    shared = {"tables": tables, "design_tables": design_tables}
    return render("check.html", result=result, instance=result.instance, name=_name(result), **shared)


def _name(result: CheckResult) -> str:
    """The file's own name: a report that is passed on shouldn't tell its writer's folders."""
    return Path(result.source).name or "claims"


def _markdown(result: CheckResult) -> str:
    return "\n\n".join(_sections(result)) + "\n"


def _sections(result: CheckResult) -> Iterator[str]:
    instance = result.instance
    yield f"# Check of {markdown(_name(result))} against {markdown(instance.name)}"
    yield f"**{markdown(tables.tally(result))}.** {tables.reading(result)}"
    yield from map(markdown, note_lines(instance))
    for reading in filter(None, (instance.reading, result.reading)):
        yield f"## How {markdown(reading.source)} was read"
        yield "\n".join(f"- **{label}**: {markdown(text)}" for label, text in reading.facts())
    if result.unreadable or result.suspects or result.notes:
        yield "## Not judged" if result.unreadable or result.suspects else "## Notes"
        yield "\n".join(f"- {markdown(str(item))}" for item in (*result.unreadable, *result.suspects, *result.notes))
    if result.claims:
        yield "## Verdicts"
        yield _table(tables.verdicts(result, result.claims))
        yield "\n".join(f"- **{name}**: {tables.MEANINGS[name]}" for name, count in result.tally.items() if count)
        if any(claim.assumed for claim in result.claims):
            yield markdown(tables.MARK)
        yield markdown(tables.gap_meaning(result))
        for title, sentence, header, rows in result.front.sections() if result.front else ():
            yield from (f"## {markdown(title)}", markdown(sentence), _table(Table(header, rows)))
        yield "## Findings"
        for claim in result.claims:
            yield from _claim(result, claim)
        yield "## Optima"
        yield from map(_table, tables.optimum_tables(result))
    for sweep in result.sweeps:
        yield f"## Sweep of {markdown(tables.sweep_title(sweep))}"
        yield tables.SAMPLED
        yield _table(tables.swept(sweep, range(len(result.claims))))
    if instance.assumed:
        yield "## Assumed values"
        yield "The instance's source doesn't give these. A finding that rests on one holds for the value shown."
        yield "\n".join(f"- {markdown(assumed_text(instance, key))}" for key in instance.assumed)
    if instance.source:
        yield f"Source of the instance: {markdown(instance.source)}"
    yield "Made with " + ", ".join(f"{name} {version}" for name, version in versions().items()) + "."


def _claim(result: CheckResult, claim: Judgement) -> Iterator[str]:
    yield f"### {markdown(claim.label)} ({markdown(claim.place)}): {claim.verdict}"
    lines = [f"- `{found.code}`: {markdown(text)}" for found, text in tables.statements(claim)]
    yield "\n".join(lines) or "No finding."
    if reliance := tables.reliance(claim, result.instance):
        yield markdown(reliance)
    if claim.design is not None and len(result.claims) <= tables.IN_FULL:
        yield _table(design_tables.constraints(claim.design, result.instance))
        yield _table(design_tables.subsystems(claim.design, result.instance))


def _table(content: Table) -> str:
    header, rows, align = content
    lines = [["–" if cell is None else markdown(str(cell)) for cell in row] for row in (header, *rows)]
    lines.insert(1, ["---:" if side == ">" else "---" for side in align.ljust(len(header))[: len(header)]])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


_WRITERS: dict[str, Callable[[CheckResult], str]] = {
    ".html": _html,
    ".md": _markdown,
    ".json": lambda result: json_text(result.to_json()),
}
