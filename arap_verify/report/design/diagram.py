"""The block diagram of a design as inline SVG: each box names its parts, and shows its share of the downtime."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from arap_verify.escape import plain
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.report.design.demand import demand_text, installed
from arap_verify.report.design.downtime import Blame
from arap_verify.report.design.layout import BOX_WIDTH, VOTE_RADIUS, blocks_of, drawing_of
from arap_verify.report.page import render
from arap_verify.report.wording import counted

_LINE, _NAME_AND_BAR = 15, 44  # pixels of a box's height: for each line of parts, and for all else in diagram.html
_NAME_LETTERS, _LINE_LETTERS = 17, 22  # what fits across a box, at that template's two sizes of type
_MOST_TYPES = 3


class Diagram(NamedTuple):
    """``key`` starts the sentence that says how the shares of the downtime are drawn."""

    svg: Markup
    caption: str
    key: str = "Each bar is that subsystem's share"


def diagram_of(instance: Instance, design: Design, blame: Sequence[Blame]) -> Diagram | None:
    """None if it would be too large to read."""
    if (block := blocks_of(instance)) is None:
        return None
    rows = zip(instance.models, design.options(instance), design.failure_rates, design.repair_rates, strict=True)
    lines = [part_lines(*row) for row in rows]
    height = _NAME_AND_BAR + _LINE * max(map(len, lines))
    drawing = drawing_of(block, height)
    copies = Counter(box.subsystem for box in drawing.boxes)
    boxes = [
        {
            "x": box.x,
            "y": box.y,
            "name": cut_to_width(instance.names[box.subsystem], _NAME_LETTERS),
            "lines": [cut_to_width(line, _LINE_LETTERS) for line in lines[box.subsystem]],
            "tip": f"{instance.names[box.subsystem]}: {', '.join(lines[box.subsystem])}",
            "share": blame[box.subsystem].share,
            "percent": percent(blame[box.subsystem].share),
            "is_repeated": copies[box.subsystem] > 1,
        }
        for box in drawing.boxes
    ]
    sizes = {"width": BOX_WIDTH, "height": height, "line": _LINE, "radius": VOTE_RADIUS}
    caption = (
        "The system is up while a route from the first dot to the last passes only through subsystems that are up."
    )
    if instance.flow:
        caption = "A series delivers the least of its members, and a parallel their sum. "
        caption += f"The demand is {demand_text(instance)}."
    caption += " A circle marked k/n needs k of its n branches." * bool(drawing.votes)
    caption += " Dashed boxes with one name are one subsystem, drawn more than once." * (max(copies.values()) > 1)
    return Diagram(Markup(render("diagram.html", drawing=drawing, boxes=boxes, **sizes)), caption)


def percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.001 else f"{100 * share:.1f}%"


def part_lines(model: SubsystemModel, option: Option, failure: float | None, repair: float | None) -> list[str]:
    if not option.total:
        return ["left out"]
    first = model.types[option.first_type]
    if len(model.types) == 1 and first.name in ("", "1", "T1", model.name):
        lines = [counted(option.total, "component")]
    else:
        lines = [f"{option.components[j]} × {model.types[j].name}" for j in option.fitted]
    if len(lines) > _MOST_TYPES:
        lines[_MOST_TYPES - 1 :] = [f"and {len(lines) - _MOST_TYPES + 1} more types"]
    rules = [f"{model.rules.needed} needed"] * (model.rules.needed > 1)
    if option.spares:
        rules.append(f"{option.spares} warm" if model.rules.dormancy else f"{option.spares} in standby")
    if model.rules.common_cause and option.total > 1:
        rules.append(f"β {model.rules.common_cause:g}")
    rules += [f"capacity {installed(model, option)}"] * model.has_capacities
    rates = [f"λ {failure:.3g}"] if failure else []
    if failure and not first.repairable:
        rates = [f"r {first.life(failure).up:.5f}"]
    rates += [f"μ {repair:.3g}"] if repair else []
    return lines + [", ".join(words) for words in (rules, rates) if words]


def cut_to_width(text: str, room: int) -> str:
    """Cut to the width of a box. A wide character takes two places, and a capital a little more than one."""
    text, used = plain(text), 0.0
    for k, char in enumerate(text):
        used += 2 if unicodedata.east_asian_width(char) in "WF" else 1.6 if char in "MWmw" else 1 + char.isupper() / 4
        if used > room:
            return text[: k - 1] + "…"
    return text
