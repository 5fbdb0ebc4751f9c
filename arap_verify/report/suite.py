"""What ``generate`` prints."""

from __future__ import annotations

from arap_verify.escape import plain
from arap_verify.report.terminal import table
from arap_verify.suites.folder import SOLU, Entry, Suite

_MOST_ROWS = 30


def suite_text(suite: Suite) -> str:
    """In a long suite, those that need a look come first."""
    entries, total = list(suite.entries), len(suite.entries)
    if total > _MOST_ROWS:
        entries.sort(key=lambda entry: entry.status == "optimal" and all(entry.checks.values()))
    header = ["instance", "subsystems", "unavailability", "proved to", "status", "checks"]
    lines = [table(header, map(_row, entries[:_MOST_ROWS]), "<>>>")]
    if total > _MOST_ROWS:
        lines.append(f"... and {total - _MOST_ROWS:,} more")
    lines += ["", f"{suite.proved:,} of {total:,} proved optimal; see {plain(str(suite.folder / SOLU))}"]
    if suite.proved < total:
        lines.append(
            "The rest are marked =best= and =bestdual=. Run again with a longer --time-limit or a finer --gap."
        )
    return "\n".join(lines)


def _row(entry: Entry) -> list[object]:
    doubts = [f"{name}: {'no' if held is False else 'undecided'}" for name, held in entry.checks.items() if not held]
    return [
        entry.name,
        entry.subsystems,
        None if entry.unavailability is None else f"{entry.unavailability:.7e}",
        None if entry.gap is None else f"{entry.gap:.1e}",
        entry.status,
        ", ".join(doubts) or "all hold",
    ]
