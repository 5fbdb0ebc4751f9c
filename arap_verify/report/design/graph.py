"""The design of a network as inline SVG: its nodes, and each link with its parts and its share of the downtime."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from arap_verify.problem.arrays import Floats
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.network import Network
from arap_verify.report.design.diagram import Diagram, cut_to_width, part_lines, percent
from arap_verify.report.design.downtime import Blame
from arap_verify.report.design.graph_layout import positions
from arap_verify.report.page import render

_MOST_NODES, _MOST_LINKS = 60, 120
_LINK, _MARGIN, _BOW = 170, 70, 80  # pixels: a fitted link's length, the border, and the gap between parallel links
_LETTER, _BOLD_LETTER, _LABEL_HEIGHT = 6.8, 8.0, 32  # pixels, at the sizes of type in graph.html
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73)  # where on its link a label may stand, the best first


def graph_of(instance: Instance, network: Network, design: Design, blame: Sequence[Blame]) -> Diagram | None:
    """None if it would be too large to read."""
    fitted = [count > 0 for count in design.counts]
    if len(network.nodes) > _MOST_NODES or sum(fitted) > _MOST_LINKS:
        return None
    crowding = max(sum(fitted) / len(network.nodes) / 1.3, 1)  # a dense network needs more room for its labels
    points = positions(len(network.nodes), network.links, fitted) * _LINK * crowding
    points += _MARGIN - points.min(axis=0)
    nodes: list[dict[str, Any]] = []
    for k, name in enumerate(network.nodes):
        text = cut_to_width(name, 14)
        width = max(_BOLD_LETTER * len(text) + 16, 28)
        nodes.append(
            {"at": points[k], "name": name, "text": text, "width": width, "is_terminal": k in network.terminals}
        )

    curves = _curves(network, points, fitted)
    taken = [(node["at"], node["width"]) for node in nodes]
    rows = zip(instance.models, design.options(instance), design.failure_rates, design.repair_rates, strict=True)
    links: list[dict[str, Any]] = []
    for i, (model, option, *rates) in enumerate(rows):
        if not fitted[i]:
            continue
        lines = part_lines(model, option, *rates)
        if len(model.types) > 1:
            parts = " + ".join(lines[: len(option.fitted)])
        else:
            parts = f"{option.total} parts" if option.total > 1 else ""
        share = percent(blame[i].share)
        texts = [cut_to_width(model.name, 16), f"{cut_to_width(parts, 18)}, {share}" if parts else share]
        width = _LETTER * max(map(len, texts)) + 8
        at = _clear_place(curves[i], width, taken)
        taken.append((at, width))
        tip = f"{model.name}: {', '.join(lines)}"
        links.append(
            {"curve": curves[i], "at": at, "width": width, "texts": texts, "tip": tip, "share": blame[i].share}
        )
    left_out = [curve for curve, is_fitted in zip(curves, fitted, strict=True) if not is_fitted]
    left_out = left_out if len(left_out) <= _MOST_LINKS else []

    width, height = points.max(axis=0) + _MARGIN
    most = max((own.share for own in blame), default=0) or 1
    svg = render("graph.html", nodes=nodes, links=links, left_out=left_out, most=most, width=width, height=height)
    caption = f"The system is up while links that are up connect {network.terminals_text}, drawn dark."
    caption += " Dotted links are left out of this design." * bool(left_out)
    return Diagram(Markup(svg), caption, "Each link's width and figure give its share")


def _curves(network: Network, points: Floats, fitted: Sequence[bool]) -> list[Floats]:
    """Each link's two ends with a control point between them. Links between the same nodes bow to either side."""
    seen: Counter[tuple[int, ...]] = Counter()
    curves = {}
    for i in sorted(range(len(fitted)), key=lambda i: not fitted[i]):
        pair = tuple(sorted(network.links[i]))
        start, end = points[list(pair)]
        across = (end - start)[::-1] * (1, -1) / max(float(np.linalg.norm(end - start)), 1e-9)
        bow = _BOW * ((seen[pair] + 1) // 2) * (-1) ** seen[pair]
        curves[i] = np.array([start, (start + end) / 2 + bow * across, end])
        seen[pair] += 1
    return [curves[i] for i in range(len(fitted))]


def _clear_place(curve: Floats, width: float, taken: Sequence[tuple[Floats, float]]) -> Floats:
    """The place on the curve where a label covers the least of the labels and nodes that are there."""

    def covered(place: Floats) -> float:
        area = 0.0
        for at, other_width in taken:
            across, upward = np.abs(place - at)
            area += max((width + other_width) / 2 - across, 0) * max(_LABEL_HEIGHT - upward, 0)
        return area

    places: list[Floats] = [np.array([(1 - t) ** 2, 2 * t * (1 - t), t**2]) @ curve for t in _ALONG]
    return min(places, key=covered)
