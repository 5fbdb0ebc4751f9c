"""A comparison as one self-contained page."""

from __future__ import annotations

from markupsafe import Markup

from arap_verify.checking.gap_split import choices_of
from arap_verify.comparing.results import Comparison
from arap_verify.report.compare import charts, design_tables, formatting
from arap_verify.report.compare.findings import caveats, headlines, warnings
from arap_verify.report.page import render


def comparison_html(comparison: Comparison, front: Markup | None = None) -> str:
    """``front`` saves drawing ``charts.front_svg`` again where the caller has it."""
    designs = [(result, list(design_tables.design_columns(result))) for result in comparison.budgets]
    return render(
        "compare.html",
        comparison=comparison,
        instance=comparison.instance,
        headlines=list(headlines(comparison)),
        warnings=list(warnings(comparison)),
        caveats=list(caveats(comparison)),
        front=front or charts.front_svg(comparison),
        charts=charts.run_svgs(comparison),
        panels=charts.PANELS,
        choices=choices_of(comparison.instance),
        formatting=formatting,
        design_tables=design_tables,
        designs=[(result, columns) for result, columns in designs if columns],
    )
