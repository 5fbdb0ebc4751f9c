"""The plot of a front: unavailability against use, with the region where it is proved that no design lies."""

from __future__ import annotations

from matplotlib.figure import Figure

from arap_verify.escape import plot_label
from arap_verify.report.front.surface_plot import draw_surface
from arap_verify.report.plots import series_style
from arap_verify.solvers.tradeoff.proven_front import Front
from arap_verify.solvers.tradeoff.proven_surface import Surface

_MOST_MARKERS = 150


def draw_front(figure: Figure, front: Front) -> None:
    if isinstance(front, Surface):
        draw_surface(figure, front)
        return
    axes, colour = figure.subplots(), series_style(0)["color"]
    uses = [point.amount for point in front.points]
    downs = [max(point.unavailability, 1e-300) for point in front.points]
    # Each point stays the best until the next, and the last up to the limit.
    limit = front.instance.budget(front.over)
    steps, levels = [*uses, min(limit, uses[-1] + (uses[-1] - uses[0] or uses[-1]) / 2)], [*downs, downs[-1]]
    axes.step(steps, levels, where="post", color=colour, label="best design within each budget")
    if len(uses) <= _MOST_MARKERS:
        axes.plot(uses, downs, "o", color=colour, markersize=3.5)
    axes.set(
        yscale="log" if downs[0] > 10 * downs[-1] else "linear", xlabel=plot_label(front.over), ylabel="unavailability"
    )
    if uses[0] > 0 and uses[-1] > 50 * uses[0]:
        axes.set_xscale("log")
    if front.gap is not None:
        bottom, bounds = axes.get_ylim()[0] * (1 - min(front.gap, 0.9)), [level * (1 - front.gap) for level in levels]
        axes.fill_between(
            steps, bottom, bounds, step="post", color="#e6e9ed", zorder=0, label="proved to hold no design"
        )
        axes.set_ylim(bottom=bottom)
    axes.legend(loc="upper right")
