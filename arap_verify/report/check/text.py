"""A check, as terminal text."""

from __future__ import annotations

import textwrap

from arap_verify.checking import VERDICTS, CheckResult, Judgement
from arap_verify.checking.assumptions import assumed_text
from arap_verify.escape import plain
from arap_verify.report.check import design_tables, tables
from arap_verify.report.terminal import table
from arap_verify.report.wording import note_lines

_WIDTH = 116
_PER_VERDICT = 5
_DESIGNS_IN_FULL = 10


def check_text(result: CheckResult, *, everything: bool = False) -> str:
    """The verdicts come last, where the eye rests. A long file is cut to a few claims of each verdict."""
    instance, claims = result.instance, result.claims
    cut = len(claims) > tables.IN_FULL and not everything
    shown = list(range(len(claims)))
    if cut:
        groups = ([at for at in shown if claims[at].verdict == verdict][:_PER_VERDICT] for verdict in VERDICTS)
        shown = sorted(at for group in groups for at in group)
    in_full = everything or sum(claim.design is not None for claim in claims) <= _DESIGNS_IN_FULL
    blocks = [f"{plain(result.source or 'claims')} against {plain(instance.name)}\n{_wrapped(tables.reading(result))}"]
    if result.reading:
        blocks.insert(0, "\n".join(map(plain, str(result.reading).splitlines())))
    blocks += filter(None, (_details(result, claims[at], in_full) for at in shown))
    blocks += (table(*own) for own in tables.optimum_tables(result) if everything or len(own.rows) <= tables.IN_FULL)
    for sweep in result.sweeps:
        blocks += [
            f"{plain(tables.sweep_title(sweep))}\n{_wrapped(tables.SAMPLED)}",
            table(*tables.swept(sweep, shown)),
        ]
    if shown:
        blocks.append(table(*tables.verdicts(result, [claims[at] for at in shown])))
    if cut:
        blocks.append(
            f"Shown: the first {_PER_VERDICT} claims of each verdict. Use --all, --json or --out for the rest."
        )
        blocks.append(table(*tables.finding_counts(result)))
    for title, sentence, header, rows in result.front.sections() if result.front else ():
        blocks += [f"{plain(title)}\n{_wrapped(sentence)}", table(header, rows)]
    if any(claim.assumed for claim in claims):
        listed = ", ".join(assumed_text(instance, key) for key in instance.assumed)
        blocks.append(_wrapped(f"{tables.MARK} This instance assumes {listed}."))
    unread = result.unreadable if everything else result.unreadable[: tables.IN_FULL]
    remarks = [f"not judged: {row}" for row in (*unread, *result.suspects)]
    remarks += [f"note: {note}" for note in tables.notes(result)]
    if len(unread) < len(result.unreadable):
        remarks.append(f"and {len(result.unreadable) - len(unread):,} more rows that can't be read; --all lists them")
    remarks += [*note_lines(instance), tables.tally(result)]
    return "\n\n".join([*blocks, "\n".join(map(plain, remarks))])


def _details(result: CheckResult, claim: Judgement, in_full: bool) -> str | None:
    """A gap alone is left to the table of verdicts."""
    statements = tables.statements(claim)
    design = claim.design if in_full else None
    if design is None and all(found.code == "gap" for found, _ in statements):
        return None
    lines = [f"{plain(claim.label)} ({plain(claim.place)}): {claim.verdict}"]
    lines += [_wrapped(text, f"  {'x' if found.refutes else '-'} ") for found, text in statements]
    if reliance := tables.reliance(claim, result.instance):
        lines.append(_wrapped(reliance, "  "))
    if design is not None:
        if parts := design_tables.parts_in_brief(design, result.instance):
            lines.append(_wrapped(f"It fits {parts}.", "  "))
        lines += ["", textwrap.indent(table(*design_tables.constraints(design, result.instance)), "  ")]
    return "\n".join(lines)


def _wrapped(text: str, lead: str = "") -> str:
    hang = " " * len(lead)
    return textwrap.fill(plain(text), _WIDTH, initial_indent=lead, subsequent_indent=hang, break_on_hyphens=False)
