"""Known claims, written in random dress. ``outcome`` reads them back, and follows the hints of a refusal.

The dress is what papers and spreadsheets put around their figures: units and scales in each place, totals, banners,
remarks, footnote marks, other benchmarks, header layouts, and the kind of file.
"""

import csv
import random
import re
import shlex
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, read_claims
from arap_verify.reading import ColumnReading, Reading
from tests.file_forms import write_workbook
from tests.files.claims.summaries import load

METHODS = ["GA", "PSO", "Tabu search", "DE [12]", "ABC", "Proposed", "Chen et al."]
OTHERS = ["Bridge", "Series-parallel system", "Overspeed protection", "Complex (bridge) system"]
REMARKS = ["", "", "as published", "30 runs", "see text", "tuned by hand", "stopped at 600 s"]
TITLES = ["Results", "Comparison with earlier work", "Table 4. Results over 50 runs", "Summary of the experiments"]
NOTES = ["Best values are in bold.", "Note: times are in seconds.", "Source: the authors' own runs."]
# Each unit, with what a printed 1 is in the instance's.
SMALL = {"×10^-4": "1e-4", "×10⁻⁵": "1e-5", "1e-3": "1e-3", "ppm": "1e-6", "×10^4": "1e-4"}
UNITS = {
    "availability": {"%": "0.01"},
    "small": SMALL,
    "rate": {"1/h": "1", "10^-3/h": "1e-3", "per million hours": "1e-6", "FIT": "1e-9", "×10⁻⁴": "1e-4"},
    "money": {"$": "1", "USD": "1", "k$": "1e3", "$000": "1e3", "thousands of dollars": "1e3", "M$": "1e6"},
    "mass": {"kg": "1", "t": "1e3", "g": "1e-3"},
}
PLACES = ["heading", "heading", "unit row", "title", "footnote", "marked footnote", "cells", "format", "unit column"]


@dataclass
class Column:
    """``key`` names the figure in ``figures``, and ``values`` are as a plain table would have them."""

    key: str
    heading: str
    quantity: str
    values: list
    is_complement: bool = False
    unit: str = ""
    place: str = ""
    cells: list = field(default_factory=list)

    @property
    def factor(self):
        return Decimal(UNITS[self.quantity].get(self.unit, 1)) if self.unit else Decimal(1)


class Dressed(NamedTuple):
    path: object
    instance: object
    expected: list


def figures(claim):
    found = {key: getattr(claim, key) for key in ("budget", "claimed", "best", "worst", "mean", "sd")}
    found |= {figure.resources[0]: figure.value for figure in claim.totals}
    if claim.design:
        found |= {f"lambda{i}": rate for i, rate in enumerate(claim.design.failure_rates, 1)}
    return {key: number.value for key, number in found.items() if number}


def dressed(seed, folder):
    rng = random.Random(seed)
    instance, labels, columns = rng.choice([_statistics, _statistics, _front, _front, _designs])(rng)
    expected = [
        {each.key: 1 - each.values[at] if each.is_complement else each.values[at] for each in columns if each.key}
        for at in range(len(labels))
    ]
    is_workbook = rng.random() < 0.4
    _choose_units(rng, columns, is_workbook)
    above, below = _prose(rng, columns)
    header, body = _grid(rng, labels, columns)
    if instance.name == "series" and rng.random() < 0.5:
        header, body = _among_other_benchmarks(rng, header, body)
    elif rng.random() < 0.25 and len(header) == 1:
        header, *body = map(list, zip(*header, *body, strict=True))
        header = [["Parameter", *header[1:]]]
    elif rng.random() < 0.4:
        body = _with_banner_or_average(rng, header, body, columns)
    rows = [*([text] for text in above), *header, *body, *([text] for text in below)]
    path = folder / f"claims.{'xlsx' if is_workbook else 'csv'}"
    if is_workbook:
        write_workbook(path, [[_stored(cell) for cell in row] for row in rows])
    else:
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=rng.choice(",,;\t")).writerows(rows)
    return Dressed(path, instance, expected)


def outcome(case):
    """read, settled (refused, and then read by the flags that it printed), refused or misread."""
    told = {}
    for _ in range(4):
        try:
            claims = list(read_claims(case.path, case.instance, columns=told))
        except InputError as error:
            claims = [error]
        faults = [str(claim) for claim in claims if not isinstance(claim, Claim)]
        faults += [
            doubt.message for claim in claims for doubt in getattr(claim, "doubts", ()) if doubt.reach == "verdict"
        ]
        if not faults:
            is_right = len(claims) == len(case.expected) and all(map(_may_be, claims, case.expected))
            return "misread" if not is_right else "settled" if told else "read"
        sure = [claim for claim in claims if isinstance(claim, Claim) and not claim.doubts]
        if any(not any(_may_be(claim, each) for each in case.expected) for claim in sure):
            return "misread"
        if not (flags := _true_flags(faults[0])) or flags.items() <= told.items():
            break
        told |= flags
    return "refused"


def _may_be(claim, expected):
    """An SD beside percentages is judged both ways."""
    return expected in map(figures, claim.readings())


def _true_flags(message):
    """Each hint says when it applies. These instances count in plain dollars and hours, which is the first case."""
    flags = {}
    for hint in message.split(". Also "):
        if quoted := re.search(r"""--column ('[^']*'|"[^"]*"|\S+)""", hint):
            heading, _, meaning = shlex.split(quoted[1])[0].rpartition("=")
            flags[heading] = meaning
    return flags


def _decimal(rng, low, high, places):
    return Decimal(rng.randint(low, high)).scaleb(-places)


def _statistics(rng):
    labels = rng.sample(METHODS, rng.randint(2, 5))
    downs = [sorted(_decimal(rng, 68400, 79000, 6) for _ in range(3)) for _ in labels]
    is_down = rng.random() < 0.3
    columns = []
    for at, key in enumerate(["best", "mean", "worst"]):
        word = rng.choice(["Average", "Mean"]) if key == "mean" else key.title()
        values = [own[at] if is_down else 1 - own[at] for own in downs]
        heading = f"{word} {rng.choice(['U', 'unreliability'])}" if is_down else word
        columns.append(Column(key, heading, "small" if is_down else "availability", values, is_down))
    if rng.random() < 0.7:
        spreads = [_decimal(rng, 11, 999, 6) for _ in labels]
        columns.append(Column("sd", rng.choice(["SD", "Std dev", "Standard deviation"]), "small", spreads))
    return load("series"), labels, columns


def _front(rng):
    size, instance = rng.randint(3, 7), load("fyffe")
    costs = sorted(map(Decimal, rng.sample(range(41, 130), size)))
    downs = sorted((_decimal(rng, 1400, 29000, 5) for _ in costs), reverse=True)
    columns = [Column("cost", rng.choice(["Cost", "Total cost"]), "money", costs)]
    if rng.random() < 0.3:
        columns.append(Column("claimed", "Unavailability", "small", downs, is_complement=True))
    else:
        columns.append(
            Column("claimed", rng.choice(["Availability", "Reliability"]), "availability", [1 - u for u in downs])
        )
    stated = [ColumnReading("Cost", "cost", "$"), ColumnReading("Weight", "weight", "kg")]
    if has_units := rng.random() < 0.85:  # as an instance from a parts table has
        instance = replace(instance, reading=Reading(source="parts.csv", columns=stated))
    if has_units and rng.random() < 0.4:
        columns.append(Column("weight", "Weight", "mass", [Decimal(rng.randint(100, 170)) for _ in costs]))
    return instance, [f"{rng.choice('PS') if not at else 'P'}{at + 1}" for at in range(size)], columns


def _designs(rng):
    labels = rng.sample(METHODS, rng.randint(1, 3))
    columns = [Column("claimed", "Availability", "availability", [_decimal(rng, 9000, 9990, 4) for _ in labels])]
    columns += [Column("", f"n{i}", "", [Decimal(rng.randint(1, 4)) for _ in labels]) for i in range(1, 5)]
    columns += [Column(f"lambda{i}", f"λ{i}", "rate", [_decimal(rng, 11, 99, 5) for _ in labels]) for i in range(1, 5)]
    columns += [Column("", f"μ{i}", "", [_decimal(rng, 51, 79, 2) for _ in labels]) for i in (3, 4)]
    return load("mixed-4"), labels, columns


def _choose_units(rng, columns, is_workbook):
    """Columns of one kind, such as best and mean, share their unit."""
    chosen = {}
    for column in columns:
        if column.quantity and (_subject(column) in chosen or rng.random() < 0.75):
            unit, place = rng.choice(list(UNITS[column.quantity])), rng.choice(PLACES)
            is_amount = column.quantity in ("money", "mass")
            if place == "format" and not is_workbook:
                place = "cells"
            if place in ("cells", "format", "unit column") and (not is_amount or " " in unit or "0" in unit):
                place = "heading"
            chosen.setdefault(_subject(column), (unit, place))
        column.unit, column.place = chosen.setdefault(_subject(column), ("", ""))
        for value in column.values:
            text = f"{(value / column.factor).normalize():f}"
            if column.place == "cells":
                text = f"${text}" if column.unit == "$" else f"{text} {column.unit}"
            column.cells.append((float(text), f'General" {column.unit}"') if column.place == "format" else text)


def _subject(column):
    if column.is_complement:
        return "unavailabilities"
    plural = {"availability": "reliabilities", "small": "standard deviations", "rate": "failure rates"}
    return (plural | {"money": "costs", "mass": "weights"}).get(column.quantity, "")


def _prose(rng, columns):
    above, below, marks = [rng.choice(TITLES)] * (rng.random() < 0.5), [], {}
    for column in columns:
        subject, unit = _subject(column), column.unit
        if column.place == "marked footnote":
            column.heading += marks.setdefault(subject, "*†‡§"[len(marks) % 4])
        if column is not next(each for each in columns if _subject(each) == subject):
            continue
        words = unit if unit.startswith(("×", "per")) else f"in {unit}"
        if column.place == "title":
            above = [f"{' '.join(above) or 'Results'} ({subject} {words})"]
        elif column.place == "footnote":
            below.append(rng.choice([f"Note: {subject} are given {words}.", f"All {subject} are {words}."]))
        elif column.place == "marked footnote":
            below.append(f"{marks[subject]} {rng.choice(['', 'Values '])}{words}")
    return above, below + [rng.choice(NOTES)] * (rng.random() < 0.3)


def _grid(rng, labels, columns):
    """The header's rows, and the body's."""
    across = [("Method" if labels[0] in METHODS else "Point", "", labels)]
    for column in columns:
        form = rng.choice(["{} ({})", "{} [{}]"]) if column.place == "heading" else "{}"
        unit = f"({column.unit})" * (column.place == "unit row")
        cells = list(column.cells)
        if column.key == "best" and not column.unit and rng.random() < 0.3:
            mark = rng.choice("*†ᵃ")  # one that a heading has too would be refused, with no one true flag
            cells[0] += "ᵃ" if any(each.heading.endswith(mark) for each in columns) else mark
        across.append((form.format(column.heading, column.unit), unit, cells))
        if column.place == "unit column":
            across.append(("Unit", "", [column.unit] * len(labels)))
    if rng.random() < 0.3:
        across.append(("Time (s)", "", [str(_decimal(rng, 10, 999, 2)) for _ in labels]))
    if rng.random() < 0.3:
        across.append(("Remarks", "", [rng.choice(REMARKS) for _ in labels]))
    headings, units, cells = zip(*across, strict=True)
    return [list(headings), *[list(units)] * any(units)], [list(row) for row in zip(*cells, strict=True)]


def _among_other_benchmarks(rng, header, body):
    names = [*rng.sample(OTHERS[:3] if rng.random() < 0.5 else OTHERS[1:], 2), rng.choice(["Series", "Series system"])]
    rng.shuffle(names)
    style, rows = rng.choice(["banner", "each row", "top", "centred"]), []
    for name in names:
        own = body if name in ("Series", "Series system") else [[row[0], *map(_nudged, row[1:])] for row in body]
        if style == "banner":
            rows += [[name, *[""] * (len(own[0]) - 1)], *own]
        else:
            shown = {"each row": range(len(own)), "top": [0], "centred": [len(own) // 2]}[style]
            rows += [[name * (at in shown), *row] for at, row in enumerate(own)]
    if style != "banner":
        header = [
            [rng.choice(["Problem", "Benchmark", "Test system"]) * (not at), *row] for at, row in enumerate(header)
        ]
    return header, rows


def _nudged(cell):
    return f"{cell}7" if cell[-1:].isdigit() else cell


def _with_banner_or_average(rng, header, body, columns):
    blanks = [""] * (len(body[0]) - 1)
    if len(body) < 3 or any(column.place in ("cells", "format", "unit column") for column in columns):
        return [["Published results", *blanks], *body]
    means = [sum(column.values) / len(body) / column.factor for column in columns]
    cells = [
        f"{mean:.6g}" if not column.key.startswith("n") else "" for mean, column in zip(means, columns, strict=True)
    ]
    return [*body, [rng.choice(["Average", "Overall", "Avg. of all"]), *cells, *blanks[len(cells) :]]]


def _stored(cell):
    """A spreadsheet keeps a number as one."""
    return float(cell) if isinstance(cell, str) and re.fullmatch(r"[0-9.]+", cell) else cell
