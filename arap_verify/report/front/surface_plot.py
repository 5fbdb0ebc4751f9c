"""The plot of a front over two resources: a map of the best U within each pair of budgets, and slices through it."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from arap_verify.escape import plot_label
from arap_verify.problem.arrays import Floats
from arap_verify.report.plots import INK, series_style
from arap_verify.solvers.tradeoff.proven_surface import Surface

_CELLS = 600  # along each axis of the map, which is about one for each pixel
_MARGIN = 0.04  # of each range, beyond the points
_SLICES = 4
_INK_OF_DOTS = 3000  # square points, for all the dots of a larger front together
_FEW_POINTS = 300  # up to which each has a marker with an outline


def draw_surface(figure: Figure, surface: Surface) -> None:
    points = surface.figures.copy()
    points[:, 2] = np.maximum(points[:, 2], 1e-300)
    is_wide = bool(points[:, 2].max() > 10 * points[:, 2].min())
    map_axes, slice_axes = figure.subplots(1, 2, width_ratios=(5, 4))
    _draw_map(figure, map_axes, surface, points, is_wide)
    _draw_slices(slice_axes, surface, points, is_wide)


def _budgets(uses: Floats, limit: float) -> Floats:
    """They end at the limit, since nothing is proved beyond it."""
    margin = _MARGIN * (np.ptp(uses) or uses.max() or 1)
    return np.linspace(uses.min() - margin, min(uses.max() + margin, limit), _CELLS)


def _draw_map(figure: Figure, axes: Axes, surface: Surface, points: Floats, is_wide: bool) -> None:
    firsts, seconds, downs = points.T
    across, upward = map(_budgets, (firsts, seconds), map(surface.instance.budget, surface.resources))
    best = np.full((_CELLS, _CELLS), np.inf)
    np.minimum.at(best, (np.searchsorted(upward, seconds), np.searchsorted(across, firsts)), downs)
    best = np.minimum.accumulate(np.minimum.accumulate(best, axis=0), axis=1)
    image = axes.imshow(
        np.ma.masked_invalid(best),
        origin="lower",
        aspect="auto",
        extent=(across[0], across[-1], upward[0], upward[-1]),
        norm=(LogNorm if is_wide else Normalize)(downs.min(), downs.max()),
        cmap="viridis",
        interpolation="nearest",
    )
    if len(points) <= _FEW_POINTS:
        axes.scatter(firsts, seconds, s=12, color="white", edgecolors=INK, linewidths=0.5)
    else:
        area = max(_INK_OF_DOTS / len(points), 0.8)
        axes.scatter(firsts, seconds, s=area, color="white", alpha=0.7, linewidths=0, rasterized=True)
    axes.grid(visible=False)
    axes.set(xlabel=plot_label(surface.resources[0]), ylabel=plot_label(surface.resources[1]))
    axes.set_title("least unavailability within both budgets", loc="left")
    figure.colorbar(image, ax=axes, pad=0.02)


def _draw_slices(axes: Axes, surface: Surface, points: Floats, is_wide: bool) -> None:
    """Each is a front over the first resource. Its limit on the second is what some point uses."""
    limits = np.unique(np.quantile(points[:, 1], np.linspace(0.1, 1, _SLICES), method="higher"))
    end = _budgets(points[:, 0], surface.instance.budget(surface.resources[0]))[-1]
    for k, limit in enumerate(limits):
        uses, _, downs = points[points[:, 1] <= limit].T
        best = np.minimum.accumulate(downs)
        improves = np.diff(best, prepend=np.inf) < 0
        axes.step(
            [*uses[improves], end],
            [*best[improves], best[-1]],
            where="post",
            color=series_style(k)["color"],
            label=plot_label(f"{surface.resources[1]} ≤ {limit:.6g}"),
        )
    axes.set(xlabel=plot_label(surface.resources[0]), ylabel="unavailability", yscale="log" if is_wide else "linear")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)
