"""What a workbook shows for a number, by the format of its cell: its digits, and any unit beside them."""

from __future__ import annotations

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from arap_verify.files.cells import Faulty, Numeric

_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_PRINTED = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|([$€£¥₹])')
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)  # holds any double in full, and rounds as spreadsheets do
_LONGEST_FORMAT = 255  # characters, which is Excel's limit
_DATE = (
    "the cell holds a date or a time, which is what a spreadsheet makes of 1-5, 1:5 or 1.5 in some languages; "
    "format the cell as text or as a number, and type the value again"
)


class _Format(NamedTuple):
    """``places`` is the most decimals shown, ``zeros`` the fewest, and ``step`` what an exponent is a multiple of."""

    places: int
    zeros: int
    step: int
    percent: bool
    percent_sign: bool


def shown_number(stored: str, code: str) -> Numeric | Faulty:
    """``stored`` is the number in the file, and ``code`` the cell's format, such as 0.00% or 0.000E+00."""
    number = float(stored)
    text = f"{number:.15g}"  # a spreadsheet never shows more than 15 digits
    style = _parse(code, number < 0)
    if style == "date":
        if not _ELAPSED.search(code):
            return Faulty("a date", _DATE)
        hours = f"{number * 24:.12g}"  # a duration is stored in days, and 4:30 is no exact number of those
        return Numeric(hours, hours, "hours")
    unit, divisor = _beside_the_digits(code)
    if isinstance(style, str) or not abs(number) < 1e300:
        return Numeric(text, stored, unit, divisor)
    value = Decimal(text).scaleb(2 * style.percent, _WIDE)
    power = value.adjusted() // style.step * style.step if style.step and value else 0
    rounded = _WIDE.quantize(value.scaleb(-power, _WIDE), Decimal(f"1e{-style.places}"))
    whole, _, fraction = f"{rounded:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(style.zeros, "0")
    exponent = f"e{power}" if style.step else ""
    digits = f"{whole}{'.' if fraction else ''}{fraction}{exponent}"
    return Numeric(digits + "%" * style.percent_sign, stored, unit)


@lru_cache(maxsize=1024)
def _beside_the_digits(code: str) -> tuple[str, int]:
    """The text that a format prints, and what its trailing commas divide the number by."""
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:_LONGEST_FORMAT])[0]
    pieces = (match[1] or match[2] or match[3] or match[4] or "" for match in _PRINTED.finditer(section))
    commas = re.search(r"[0#?](,{1,3})(?![,0#?])", _LITERAL.sub("", section))
    return " ".join("".join(pieces).split()).strip("-()"), 1000 ** len(commas[1] if commas else "")


@lru_cache(maxsize=1024)
def _parse(code: str, negative: bool) -> _Format | str:
    """A format, "date", or "general" where the digits shown aren't plain decimals: fractions, conditions, scaling."""
    sections = _LITERAL.sub("", code[:_LONGEST_FORMAT]).lower().split(";")
    section = sections[1] if negative and len(sections) > 1 else sections[0]
    if re.search("[ymdhs]", section.replace("general", "")):
        return "date"
    picture = re.fullmatch(r"[^0#?.]*([0#?,]*)(?:\.([0#?]*))?(e[-+][0#]+)?[^0#?.,/]*", section)
    if not picture or not (picture[1] or picture[2]) or picture[1].endswith(",") or re.search(r"\[[<>=]", code):
        return "general"
    decimals = (picture[2] or "")[:30]
    step = max(len(picture[1]), 1) if picture[3] else 0
    return _Format(len(decimals), decimals.rfind("0") + 1, step, "%" in section, "%" in code)
