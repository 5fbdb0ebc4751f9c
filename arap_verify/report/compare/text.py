"""A comparison as terminal text."""

from __future__ import annotations

from arap_verify.comparing.results import Comparison
from arap_verify.errors import in_full
from arap_verify.escape import plain
from arap_verify.report.compare import formatting
from arap_verify.report.compare.findings import caveats, headlines, warnings
from arap_verify.report.terminal import table
from arap_verify.report.wording import assumed_values


def comparison_text(comparison: Comparison) -> str:
    """The optima, then the paper's Table 2 with the optimum and the gaps."""
    instance, seeds = comparison.instance, comparison.seeds
    blocks = [f"{plain(instance.name)}: optima", table(*formatting.optima_table(comparison.budgets))]
    if key := formatting.optima_key(comparison.budgets):
        blocks.append("\n".join(map(plain, key)))
    budget = formatting.budget_title(comparison.budgets[0])
    header = (budget, "method", "found", *formatting.STATISTICS, *formatting.gap_titles(instance))
    rows: list[list[str | None]] = []
    for result in comparison.budgets:
        if result.optimum.infeasible:
            continue
        best = formatting.availability(result.optimum.unavailability, result)
        rows.append([in_full(result.budget), formatting.optimum_label(result), "", best, *[""] * (len(header) - 4)])
        for heuristic in result.heuristics:
            cells = formatting.statistics_cells(heuristic, result) + formatting.gap_cells(heuristic, result)
            rows.append(["", heuristic.name, f"{len(heuristic.found)}/{len(seeds)}", *cells])
    if rows:
        seeded = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
        blocks.append(f"Availabilities over {seeded}. A gap is (U − U*)/U*, where U = 1 − availability.")
        blocks.append(table(header, rows, "><" + ">" * (len(header) - 2)))
    lines = [*headlines(comparison), *warnings(comparison), *caveats(comparison)]
    if instance.assumed:
        lines.append(f"Assumed: {assumed_values(instance)}.")
    return "\n\n".join([*blocks, "\n".join(map(plain, lines))])
