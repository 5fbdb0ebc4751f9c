"""The charts of a comparison. Logarithmic axes are linear ones over log10, which Matplotlib lays out much sooner."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator, PercentFormatter
from numpy.typing import ArrayLike

from arap_verify.checking.gap_split import choices_of
from arap_verify.comparing.results import BudgetResult, Comparison, HeuristicResult
from arap_verify.errors import in_full
from arap_verify.escape import plot_label
from arap_verify.problem.arrays import Floats
from arap_verify.report.compare.formatting import LEAST_SHOWN, budget_title, percent
from arap_verify.report.plots import INK, MUTED, series_style, svg

Item = TypeVar("Item")
PANELS = 8
_DOTS = 50  # the most runs drawn for one heuristic at one budget


def front_svg(comparison: Comparison) -> Markup | None:
    """None where no design was found at any budget."""
    results = _measurable(comparison)
    title = f"Pareto front of {comparison.instance.name}, with the heuristics under it"
    return svg(partial(_front, results), title, (9, 3.9)) if results else None


def run_svgs(comparison: Comparison) -> dict[str, Markup]:
    """The charts of spread, split and convergence, for at most PANELS budgets; none where no run found a design."""
    results = _evenly([r for r in _measurable(comparison) if any(h.found for h in r.heuristics)], PANELS)
    if not results:
        return {}
    rows = math.ceil(len(results) / 4)
    charts = {
        "spread": svg(partial(_spread, results), "The gap of each run", (9, 3.4)),
        "convergence": svg(partial(_convergence, results), "The gap as evaluations are spent", (9, 1.1 + 2.1 * rows)),
    }
    if not comparison.instance.is_discrete:
        title = f"The mean gap, split into {choices_of(comparison.instance)} and rates"
        charts["split"] = svg(partial(_split, results), title, (9, 3.2))
    return charts


def _front(results: Sequence[BudgetResult], figure: Figure) -> None:
    axes, budgets = figure.subplots(), np.array([result.budget for result in results])
    best, bound = (_nines(values) for values in zip(*(result.yardstick for result in results), strict=True))
    proved = all(result.optimum.status == "optimal" for result in results)
    # A ring, so that a heuristic which reaches the optimum shows inside it.
    ring: dict[str, Any] = {"marker": "o", "markersize": 10, "markerfacecolor": "white"}
    axes.plot(budgets, best, color=INK, **ring, label="proven optimum" if proved else "best known")
    if any(result.bracketed and result.yardstick.bound for result in results):
        axes.plot(budgets, bound, color=MUTED, marker="_", markersize=12, linestyle=":", label="bound")
    # With one budget the axis has no width of its own, so it is given some, and the heuristics stand side by side.
    half_width = 0.08 * budgets[0] if len(results) == 1 else 0
    bars_width = np.ptp(budgets) * len(results[0].heuristics) / 220  # each bar is about 1/220 of the axis
    for index, own, shift in _series(results):
        high, low, median = (_nines(getattr(h.statistics, key) for h in own) for key in ("best", "worst", "median"))
        style, x = series_style(index), budgets + half_width * shift
        axes.vlines(x + bars_width * shift, low, high, color=style["color"], linewidth=3, alpha=0.35)
        axes.plot(x, median, **style, linewidth=1, linestyle="--", label=f"{_label(own[0])}: median, best to worst")
    if np.diff(budgets).min(initial=math.inf) > np.ptp(budgets) / 12:  # their labels then have room
        axes.set_xticks(budgets)
    if len(results) == 1:
        axes.axhline(best[0], color=INK, zorder=1)
        axes.set_xlim(budgets[0] - half_width, budgets[0] + half_width)
    axes.set(xlabel=plot_label(budget_title(results[0])), ylabel="availability in nines, −log₁₀ U")
    _legend(figure, axes)


def _spread(results: Sequence[BudgetResult], figure: Figure) -> None:
    axes = figure.subplots()
    for index, own, shift in _series(results):
        x, y, style, width = [], [], series_style(index), 0.55 / len(results[0].heuristics)
        for place, heuristic in enumerate(own):
            gaps = [each.gap.low for each in heuristic.found if each.gap]
            if gaps:
                centre, drawn = place + 0.8 * shift, _evenly(gaps, _DOTS)
                # Steps of the golden ratio scatter the dots sideways, evenly and with no random numbers.
                x += [centre + 0.8 * width * ((0.5 + 0.618 * k) % 1 - 0.5) for k in range(len(drawn))]
                y += _log_gaps(drawn).tolist()
                median = _log_gaps([np.median(gaps)] * 2)
                axes.plot([centre - width / 2, centre + width / 2], median, color=INK, linewidth=1)
        axes.plot(x, y, **style, linestyle="", markersize=4, markeredgewidth=0, alpha=0.7, label=_label(own[0]))
    _budget_axis(axes, results)
    _gap_axis(axes)
    axes.set_ylabel("gap")
    _legend(figure, axes)


def _split(results: Sequence[BudgetResult], figure: Figure) -> None:
    axes, width = figure.subplots(), 0.7 / len(results[0].heuristics)
    for index, own, shift in _series(results):
        counts, rates = np.array([heuristic.mean_split or (0, 0) for heuristic in own]).T
        x, colour = np.arange(len(results)) + 0.8 * shift, series_style(index)["color"]
        totals = counts + rates
        counts, rates = np.where(totals < LEAST_SHOWN, 0, [counts, rates] / np.maximum(totals, LEAST_SHOWN))
        axes.bar(x, counts, width, color=colour, label=f"{_label(own[0])}: {choices_of(results[0].optimum.instance)}")
        axes.bar(x, rates, width, counts, color=colour, alpha=0.35, label=f"{_label(own[0])}: rates")
        for place, height, total, heuristic in zip(x, counts + rates, totals.tolist(), own, strict=True):
            if heuristic.found:
                axes.text(place, height + 0.03, str(percent(total)), ha="center", rotation=90, fontsize="small")
    _budget_axis(axes, results)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylabel="share of the mean gap", ylim=(0, 1.4), yticks=[0, 0.5, 1])
    _legend(figure, axes)


def _convergence(results: Sequence[BudgetResult], figure: Figure) -> None:
    columns = min(4, len(results))
    panels = figure.subplots(math.ceil(len(results) / 4), columns, sharex=True, sharey=True, squeeze=False).ravel()
    for position, (axes, result) in enumerate(zip(panels, results, strict=False)):
        for index, heuristic in enumerate(result.heuristics):
            evaluations, (low, median, high) = _quartiles(heuristic, result)
            x, colour = np.log10(evaluations), series_style(index)["color"]
            axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
            axes.plot(x, median, color=colour, label=_label(heuristic))
        axes.set_title(plot_label(f"{budget_title(result)} {in_full(result.budget)}"))
        axes.tick_params(labelbottom=position + columns >= len(results))
    for unused in panels[len(results) :]:
        unused.set_visible(False)
    _gap_axis(panels[0])
    panels[0].xaxis.set_major_locator(MultipleLocator(1))
    panels[0].xaxis.set_major_formatter(lambda power, _: _short(10**power))
    figure.supxlabel("evaluations", fontsize="medium")
    figure.supylabel("gap", fontsize="medium")
    _legend(figure, panels[0])


def _quartiles(heuristic: HeuristicResult, result: BudgetResult) -> tuple[Floats, Floats]:
    """Evaluation counts, and at each the quartiles over the runs of log10 gap; NaN until enough have a design."""
    runs = [each.run for each in heuristic.found]
    if not runs or not result.yardstick.best:
        return np.ones(0), np.ones((3, 0))
    end = max(run.evaluations for run in runs)
    grid, gaps = np.geomspace(min(30, end / 10 + 0.9), end, 60), []
    for run in runs:
        spent, values = np.array(run.history).T
        gaps.append(np.append(np.inf, values / result.yardstick.best - 1)[np.searchsorted(spent, grid, side="right")])
    with np.errstate(invalid="ignore"):
        quartiles = _log_gaps(np.quantile(gaps, [0.25, 0.5, 0.75], axis=0))
    return grid, np.where(np.isfinite(quartiles), quartiles, np.nan)


def _measurable(comparison: Comparison) -> list[BudgetResult]:
    return [result for result in comparison.budgets if result.yardstick.gap(result.yardstick.best)]


def _series(results: Sequence[BudgetResult]) -> Iterator[tuple[int, Sequence[HeuristicResult], float]]:
    """Each heuristic's number, its result at each budget, and its sideways shift, between −½ and ½."""
    count = len(results[0].heuristics)
    for index in range(count):
        yield index, [result.heuristics[index] for result in results], (index + 0.5) / count - 0.5


def _evenly(items: list[Item], most: int) -> list[Item]:
    """At most ``most`` of the items, the first and last among them."""
    return [items[round(place)] for place in np.linspace(0, len(items) - 1, min(most, len(items)))]


def _nines(unavailabilities: Iterable[float | None]) -> Floats:
    return -np.log10([value or math.nan for value in unavailabilities])


def _log_gaps(gaps: ArrayLike) -> Floats:
    return np.asarray(np.log10(np.maximum(gaps, LEAST_SHOWN)))


def _short(number: float) -> str:
    for size, unit in ((10**6, "M"), (10**3, "k")):
        if number >= size:
            return f"{number / size:g}{unit}"
    return f"{number:.3g}"


def _label(heuristic: HeuristicResult) -> str:
    return plot_label(heuristic.name if len(heuristic.name) <= 24 else f"…{heuristic.name[-23:]}")


def _budget_axis(axes: Axes, results: Sequence[BudgetResult]) -> None:
    margin = 0.5 + max(0, 3 - len(results)) / 2
    axes.set_xticks(range(len(results)), [in_full(result.budget) for result in results])
    axes.set(xlabel=plot_label(budget_title(results[0])), xlim=(-margin, len(results) - 1 + margin))
    axes.grid(False, axis="x")


def _gap_axis(axes: Axes) -> None:
    low, high = axes.dataLim.intervaly if np.isfinite(axes.dataLim.intervaly).all() else (-1, 0)
    shown = axes.get_ylim()
    axes.set_ylim(min(shown[0], math.floor(low) - 0.1), max(shown[1], math.floor(high) + 1.1))
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.yaxis.set_major_formatter(lambda power, _: str(percent(10.0 ** round(power))))


def _legend(figure: Figure, axes: Axes) -> None:
    handles, labels = axes.get_legend_handles_labels()
    entry = max(map(len, labels)) + 5  # in letters, with its marker; about 105 fit across the figure
    columns = max(1, min(len(labels), 105 // entry))
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)
