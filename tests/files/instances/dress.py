"""A known parts list, written as an engineer might: units and scales in any place, totals, banners and remarks."""

import math
import random
from dataclasses import dataclass, field
from fractions import Fraction

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment

from arap_verify import InputError, load_instance
from tests.file_forms import joined

# Each unit's size in hours, per hour, dollars or kilograms, and the ways to write it.
UNITS = {
    "time": {
        1: "h|hours|hrs",
        24: "days|d",
        730: "months",
        8760: "years|yr|y",
        1000: "kh|1000 h|10^3 h|thousand hours",
    },
    "rate": {
        1: "1/h|per hour|h^-1|failures/h",
        Fraction(1, 8760): "per year|1/yr|failures per year",
        Fraction(1, 10**6): "per million hours|FPMH|10^-6/h|1E-6/h|per 10^6 h|×10⁻⁶ h⁻¹",
        Fraction(1, 10**9): "FIT|per 10^9 hours",
        Fraction(1, 10**5): "%/1000 h",
    },
    "money": {1: "$|USD|dollars", 1000: "k$|$000|kUSD|thousands of dollars|$k", 10**6: "M$|USD million"},
    "mass": {1: "kg", 1000: "t|tonnes", Fraction(1, 1000): "g|grams"},
}
HEADINGS = {
    "mttf": ("time", "MTBF|MTTF|Mean time between failures"),
    "mttr": ("time", "MTTR|Repair time"),
    "rate": ("rate", "Failure rate|λ"),
    "cost": ("money", "Cost|Price|Unit price"),
    "weight": ("mass", "Weight|Mass"),
}
PLACES = ["bracket", "suffix", "row", "column", "cells", "format", "title", "footnote", "note", "comment", "remark"]
NAMES = ["Pump", "Valve", "Flow total", "Limit switch", "Drive", "Chiller", "PLC", "Check sum", "Standby generator"]
BANNERS = ["MECHANICAL", "Electrical:", "CONTROLS", "-- Utilities --"]
TOTALS = ["Total", "TOTAL:", "Total system", "Grand total", "Overall", "Sum", "System", "Whole skid", "Σ", ""]
HARMLESS = [
    *("lead time 6 weeks", "a good fit", "in stock", "10-year warranty", "quote 4711 of May", "price as of 2024"),
    *("Series 500 frame", "spare parts kit included", "the vendor's second offer", "IP65", "rated 15 kW", ""),
]
TITLES = ["Pump station B: parts list", "Table 3. Candidate equipment", "Rev C, page 1 of 2", "Prices exclude VAT"]


@dataclass
class Known:
    """``parts`` has, for each subsystem, its types: dictionaries in hours, dollars and kilograms."""

    parts: dict
    counts: dict
    needed: dict
    limits: dict
    mission: int | None

    def essence(self):
        return [
            (self.counts[name], self.needed[name], [self._of_part(part) for part in types])
            for name, types in self.parts.items()
        ]

    def _of_part(self, part):
        life = part["mttr"] / part["mttf"] if "mttr" in part else self.mission * (part.get("rate") or 1 / part["mttf"])
        return [float(life), *(float(part[name] / limit) for name, limit in self.limits.items())]


def essence_of(instance):
    """What decides the optimum, whatever units the instance is in."""
    resources = sorted(instance.limits, key=lambda name: name != "cost")

    def of_part(part):
        rate = part.failure_rate or 1 / part.mttf
        life = rate * (part.mttr or instance.mission_time)
        return [life, *(part.data[name] / instance.limits[name] for name in resources)]

    assert (instance.availability == "steady-state") == bool(instance.subsystems[0].components[0].mttr)
    return [(tuple(s.count), s.needed or 1, list(map(of_part, s.components))) for s in instance.subsystems]


def is_same(one, other):
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(is_same, one, other))
    return math.isclose(one, other, rel_tol=1e-9)


def known_list(draw):
    lives = draw.choice([("mttf", "mttr"), ("mttf",), ("rate",)])
    resources = draw.choice([("cost",), ("cost", "weight")])
    figures = {
        "mttf": lambda: Fraction(2190 * draw.randint(3, 90)),
        "mttr": lambda: Fraction(6 * draw.randint(1, 20)),
        "rate": lambda: Fraction(draw.randint(2, 900), 10**7),
        "cost": lambda: Fraction(50 * draw.randint(7, 900)),
        "weight": lambda: Fraction(draw.randint(5, 400), 2),
    }
    parts = {
        name: [{key: figures[key]() for key in (*lives, *resources)} for _ in range(draw.choice([1, 1, 2, 3]))]
        for name in draw.sample(NAMES, draw.randint(2, 6))
    }
    needed = {name: draw.choice([1, 1, 1, 2]) for name in parts}
    counts = {name: (k + 1,) * 2 if draw.random() < 0.3 else (k, draw.randint(3, 5)) for name, k in needed.items()}
    limits = {key: 3 * sum(types[0][key] for types in parts.values()) for key in resources}
    return Known(parts, counts, needed, limits, None if "mttr" in lives else 4380 * draw.randint(1, 6))


@dataclass
class Column:
    """A cell is text, a number, or a number with its format. ``upper`` and ``lower`` are other rows of the header."""

    heading: str
    cells: list
    lower: str = ""
    upper: str = ""
    note: str = ""
    total: object = ""


@dataclass
class Dress:
    draw: random.Random
    known: Known
    is_workbook: bool
    columns: list = field(default_factory=list)
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)
    remarks: list = field(default_factory=list)

    def pick(self, choices):
        return self.draw.choice(choices.split("|"))

    def unit(self, kind):
        size = self.draw.choice(list(UNITS[kind]))
        return size, self.pick(UNITS[kind][size])

    def add_figures(self, key, values):
        kind, heading = HEADINGS[key][0], self.pick(HEADINGS[key][1])
        place = self.draw.choice([p for p in PLACES if self.is_workbook or p not in ("format", "note")])
        size, unit = self.unit(kind)
        varies = place in ("column", "cells", "format", "remark")
        own = [self.unit(kind) if varies and self.draw.random() < 0.3 else (size, unit) for _ in values]
        if place == "cells":  # "3 1000 h" is no way to write it
            own = [
                (size, "per year" if kind == "rate" else UNITS[kind][size].split("|")[0])
                if text[0] in "1×"
                else (size, text)
                for size, text in own
            ]
            own = [(Fraction(1, 8760), text) if text == "per year" else (size, text) for size, text in own]
        numbers = [float(value / size) for value, (size, _) in zip(values, own, strict=True)]
        column = Column(heading, numbers)
        if not varies:
            column.total = {"mttf": 1 / sum(1 / x for x in numbers), "mttr": ""}.get(key, sum(numbers))
        self.columns.append(column)
        sentence = f"{heading} {self.pick('in|is given in|values are in')} {unit}".replace("in per", "per")
        if place == "bracket":
            column.heading = self.pick(f"{heading} ({unit})|{heading} [{unit}]")
        elif place == "suffix":
            column.heading = self.pick(f"{heading}, {unit}|{heading} in {unit}").replace("in per", "per")
        elif place == "row":
            column.lower = self.pick(f"{unit}|[{unit}]|({unit})")
        elif place == "column":
            self.columns.append(Column(self.pick(f"{heading} unit|Unit of {heading}|Units"), [text for _, text in own]))
        elif place == "cells":
            column.cells = [f"{number:.15g} {text}" for number, (_, text) in zip(numbers, own, strict=True)]
        elif place == "format":
            column.cells = [(number, f'General" {text}"') for number, (_, text) in zip(numbers, own, strict=True)]
        elif place in ("title", "comment"):
            self.draw.choice([self.above, self.below]).append([sentence if place == "title" else f"# {sentence}"])
        elif place == "footnote":
            mark = "*†‡§"[sum(row[0][0] in "*†‡§" for row in self.below)]
            column.heading += mark
            self.below.append([f"{mark} {self.pick(f'{unit}|in {unit}|{sentence}')}".replace("in per", "per")])
        elif place == "note":
            column.note = f"in {unit}".replace("in per", "per")
        else:
            for remarks, (_, text) in zip(self.remarks, own, strict=True):
                remarks.append(f"{heading} in {text}".replace("in per", "per"))

    def add_counts(self, names):
        known, firsts = self.known, [at == 0 or names[at - 1] != name for at, name in enumerate(names)]
        style = self.pick("needed|vote|remark")
        ends = [
            [known.counts[name][end] if first else "" for name, first in zip(names, firsts, strict=True)]
            for end in (0, 1)
        ]
        if (layout := self.pick("two|range|group")) == "range":
            self.columns.append(Column("Qty", [low and f"{low} to {high}" for low, high in zip(*ends, strict=True)]))
        elif layout == "two":
            self.columns += [Column("Min qty", ends[0]), Column("Max qty", ends[1])]
        else:
            self.columns += [Column("min", ends[0], upper="Quantity"), Column("max", ends[1], upper="Quantity")]
        cells = []
        for name, first, remarks in zip(names, firsts, self.remarks, strict=True):
            k, (low, high) = known.needed[name], known.counts[name]
            votes = f"{k}oo{high}|{k} out of {high}|N+1|{high} x {100 // k}%" if low == high else f"{k}ooN"
            cells.append("" if not first else k if style == "needed" else self.pick(votes))
            if style == "remark" and first and k > 1:
                remarks.append(self.pick(f"{cells[-1]}|{cells[-1]} voting|two must be running"))
        if style != "remark":
            self.columns.append(
                Column(self.pick("Required|k|Min running" if style == "needed" else "Voting|Architecture"), cells)
            )

    def settings(self):
        rows = [["Availability", "steady-state"]]
        if self.known.mission:
            size, unit = self.draw.choice([(1, "h"), (8760, "years"), (730, "months")])
            rows = [self.setting("Mission time", self.known.mission / size, unit)]
        for key, limit in self.known.limits.items():
            size, unit = self.unit(HEADINGS[key][0])
            name = self.pick("Budget|Max cost|Cost limit" if key == "cost" else "Max weight|Weight limit")
            rows.append(self.setting(name, float(limit / size), unit))
        return rows

    def setting(self, name, value, unit):
        return self.draw.choice([[f"{name} ({unit})", value], [name, value, unit], [name, f"{value:.15g} {unit}"]])

    def rows(self):
        draw, parts = self.draw, self.known.parts
        names = [name for name, types in parts.items() for _ in types]
        types = [part for each in parts.values() for part in each]
        self.remarks = [[] for _ in names]
        once = draw.random() < 0.5
        labels = ["" if once and at and names[at - 1] == name else name for at, name in enumerate(names)]
        self.columns = [
            Column(self.pick("Subsystem|Function"), labels),
            Column("Model", [f"M{j}" for j in range(len(names))]),
        ]
        for key in types[0]:
            self.add_figures(key, [part[key] for part in types])
        self.add_counts(names)
        if any(self.remarks) or draw.random() < 0.5:
            cells = ["; ".join(filter(None, [*own, draw.choice(HARMLESS)])) for own in self.remarks]
            self.columns.append(Column(self.pick("Notes|Remarks|Further information"), cells))
        body = [list(cells) for cells in zip(*(column.cells for column in self.columns), strict=True)]
        if draw.random() < 0.3:
            starts = [at for at, name in enumerate(names) if at == 0 or names[at - 1] != name]
            for at, banner in reversed(list(zip(starts[::2], BANNERS, strict=False))):
                body.insert(at, [banner])
        if draw.random() < 0.4 and any(column.total for column in self.columns):
            body.append([draw.choice(TOTALS), *(column.total for column in self.columns[1:])])
        header = [[column.heading for column in self.columns]]
        if any(uppers := [column.upper for column in self.columns]):
            header.insert(0, [upper if upper != uppers[at - 1] else "" for at, upper in enumerate(uppers)])
        if any(lowers := [column.lower for column in self.columns]):
            header.append(lowers)
        self.above[:0] = [[draw.choice(TITLES)]] * draw.randint(0, 1)
        settings = self.settings()
        top, bottom = (settings, []) if draw.random() < 0.5 else ([], settings)
        return [*self.above, *top, [], *header, *body, [], *bottom, *self.below]


def dressed(seed, folder):
    """The known list of this seed, and a file that holds it."""
    draw = random.Random(seed)
    dress = Dress(draw, known_list(draw), is_workbook=draw.random() < 0.5)
    rows = dress.rows()
    if not dress.is_workbook:
        separator = draw.choice(",,;\t")
        text = [[_as_text(cell, separator) for cell in row] for row in rows]
        (path := folder / f"{seed}.csv").write_text(joined(text, separator), encoding="utf-8")
        return dress.known, path
    workbook = openpyxl.Workbook()
    notes = {column.heading: column.note for column in dress.columns if column.note}
    for line, row in enumerate(rows, 1):
        for index, cell in enumerate(row, 1):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            written = workbook.active.cell(line, index, _raised(value) if value != "" else None)
            written.number_format = code
            if value in notes and len(row) > 3:
                written.comment = Comment(notes[value], "")
    workbook.save(path := folder / f"{seed}.xlsx")
    return dress.known, path


def outcome(case):
    known, path = case
    try:
        return "read" if is_same(essence_of(load_instance(path)), known.essence()) else "misread"
    except InputError:
        return "refused"


def _as_text(cell, separator):
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if separator == ";" and text[:1].isdigit():
        text = text.replace(".", ",")
    return text


def _raised(value):
    """In a workbook, the exponent of 10^6 is raised text."""
    before, caret, after = value.partition("10^") if isinstance(value, str) else ("", "", "")
    if not caret:
        return value
    size = 2 if after[0] == "-" else 1
    runs = [before + "10", TextBlock(InlineFont(vertAlign="superscript"), after[:size]), after[size:]]
    return CellRichText([run for run in runs if run])
