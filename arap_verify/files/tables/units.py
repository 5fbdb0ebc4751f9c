"""Units, by one grammar: ``[scale] [base] [per [scale] base]``.

A scale is a power of ten, a word such as "million", a prefix or a percent sign. So k$, $000, "thousands of dollars",
%/1000 h and ×10⁻⁶ h⁻¹ need no entries of their own.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from arap_verify.files.cells import Faulty, Numeric
from arap_verify.files.spelling import words_of

# Each kind of quantity has bases, and each base its size in the first one and its other spellings.
_BASES: dict[str, dict[str, tuple[Fraction | int, str]]] = {
    "time": {
        "hours": (1, "h hr"),
        "seconds": (Fraction(1, 3600), "s sec"),
        "minutes": (Fraction(1, 60), "min mins"),
        "days": (24, "d"),
        "weeks": (168, "wk"),
        "months": (730, "mo mth"),
        "years": (8760, "y yr annum"),
    },
    "mass": {
        "kg": (1, "kilogram kilo"),
        "g": (Fraction(1, 1000), "gram"),
        "t": (1000, "tonne"),
        "lb": (Fraction("0.45359237"), ""),
    },
    "volume": {
        "m3": (1, "cbm"),
        "l": (Fraction(1, 1000), "litre liter dm3"),
        "cm3": (Fraction(1, 10**6), "cc ml"),
        "ft3": (Fraction("0.3048") ** 3, "cuft"),
    },
    "area": {"m2": (1, "sqm"), "cm2": (Fraction(1, 10**4), ""), "ft2": (Fraction("0.3048") ** 2, "sqft")},
    "length": {"m": (1, "metre meter"), "cm": (Fraction(1, 100), ""), "mm": (Fraction(1, 1000), ""), "km": (1000, "")},
    "power": {"W": (1, "watt")},
    "energy": {"Wh": (1, "")},
}
_CODES = "CHF NOK SEK DKK kr PLN CZK MXN ZAR KRW AED SAR RUB"
# These have no fixed ratio to one another, so two of them are only ever compared.
_INCOMMENSURABLE = {
    "money": dict.fromkeys(_CODES.split(), "")
    | {"AUD": "a$", "CAD": "c$", "NZD": "nz$", "SGD": "s$", "HKD": "hk$", "BRL": "r$"}
    | {"USD": "$ us$ dollar", "EUR": "€ euro", "GBP": "£", "JPY": "¥ yen", "INR": "₹ rs rupee", "CNY": "rmb yuan"},
    "usage": {"cycles": "", "demands": "", "operations": "", "starts": "", "miles": ""},
    "pieces": {"pcs": "pc piece ea each unit item part component"},
    "lot": {"pairs": "", "sets": "", "packs": "", "boxes": "box", "lots": "", "dozen": ""},
    "other": {"VA": "", "A": "amp", "Ah": "", "U": "ru", "tons": ""},
}
_NAMED_RATES = {"fit": Fraction(1, 10**9), "fits": Fraction(1, 10**9), "fpmh": Fraction(1, 10**6)}  # per hour
_SCALES = {
    **dict.fromkeys(("k", "thousand"), Fraction(10**3)),
    **dict.fromkeys(("million", "mio", "mn", "mln"), Fraction(10**6)),
    **dict.fromkeys(("billion", "bn"), Fraction(10**9)),
    **dict.fromkeys(("%", "percent", "pct"), Fraction(1, 100)),
    **{"hundred": Fraction(100), "lakh": Fraction(10**5), "crore": Fraction(10**7)},
    **{"‰": Fraction(1, 1000), "ppm": Fraction(1, 10**6)},
}
_PREFIXES = {"k": 10**3, "kilo": 10**3, "m": 10**6, "mega": 10**6, "g": 10**9}
_ALSO_PREFIXED = ("kh", "khr", "khrs", "khours", "mh", "mhr", "mhrs", "gh", "kva", "mva")  # ms and mA are milli
_SILENT = words_of("in of us x × * · ( ) [ ] .")
_QUALIFIERS = words_of("operating running calendar metric")  # before a base; "min running" is no unit
_EVENTS = words_of("1 f failure failures repair repairs event events faults")
_YEARLY = ("pa", "annual", "annually", "yearly")
_TOKEN = re.compile(
    r"(?:10 ?(?:\^|\*\*) ?[({]? ?[-+]?[0-9]{1,2}[)}]?|10-[0-9]{1,2}|(?:1(?:\.0+)?|10)?e[-+]?[0-9]{1,2})(?![0-9])"
    r"|'?000(?:'?s)?(?![0-9])|[0-9]+(?:[,' ][0-9]{3}(?![0-9]))*(?:\.[0-9]+)?(?:'?s\b(?<=000s))?"
    r"|\b(?:us|a|c|nz|s|hk|r)\$|p\.a\.?|[^\W\d_]+(?:\^?[23](?![0-9]))?|\^? ?[({]?-1[)}]?(?![0-9])|\S",
    re.IGNORECASE,
)
_POWER = re.compile(r"10(?:\^|\*\*|(?=-))[({]?([-+]?[0-9]+)[)}]?|(?:1(?:\.0+)?|10)?e([-+]?[0-9]+)")
_BESIDE_A_NUMBER = re.compile(
    r"(?P<before>[^\d\s.,()\[\]+−–-]{1,4}(?:\.? )?)?(?P<number>[-−+.(\[]*[0-9].*?[0-9⁰¹²³⁴⁵⁶⁷⁸⁹\])]|[0-9])"
)
_STILL_THE_NUMBER = re.compile(r"(?!1/)[0-9]|[×x*·.,^]|[eE][-+]?[0-9]")
_LONGEST = 100  # characters of a unit, or of a number with its unit


class Unit(NamedTuple):
    """A figure in this unit stands for ``scale`` times as many of ``base``; for a rate, as many per ``base``.

    ``kind`` is that of a base, or "rate", or "number" for a scale alone. ``text`` is the unit as it was written.
    """

    kind: str
    base: str = ""
    scale: Fraction = Fraction(1)
    text: str = ""

    @property
    def is_percent(self) -> bool:
        return "%" in self.text or re.search("percent|pct", self.text.casefold()) is not None

    def factor_to(self, other: Unit) -> Fraction | None:
        """What turns a figure in this unit into one in ``other``. None where there is no such number."""
        sizes = _BASES.get("time" if self.kind == "rate" else self.kind, {})
        if self.kind != other.kind or (self.base != other.base and not sizes):
            return None
        ratio = Fraction(sizes[self.base][0]) / sizes[other.base][0] if sizes else Fraction(1)
        return self.scale / other.scale * (1 / ratio if self.kind == "rate" else ratio)

    def completed_by(self, other: Unit | None) -> Unit:
        """A bare scale takes its base from ``other``, and a unit with no scale takes a bare one: k and $ are k$."""
        if other is None or (self.kind == "number") == (other.kind == "number"):
            return self
        scale, unit = (self, other) if self.kind == "number" else (other, self)
        if unit.scale == 1 or scale.is_percent != unit.is_percent:
            return unit._replace(scale=unit.scale * scale.scale, text=f"{scale.text} {unit.text}")
        return unit._replace(scale=scale.scale) if scale is self else self


HOURS, PER_HOUR = Unit("time", "hours", text="hours"), Unit("rate", "hours", text="1/h")


def tokens_of(text: str) -> list[str]:
    """Words, numbers, powers of ten and signs. A raised exponent becomes one with ^."""
    if not text.isascii():
        raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: f"^{power[0]} ", text)
        text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", raised)).replace("’", "'")
    return _TOKEN.findall(text.replace("_", " "))


@lru_cache(maxsize=4096)
def unit_of(text: str, wanted: str = "") -> Unit | None:
    """None if ``text`` is no unit. ``wanted`` is the kind that is expected, which settles what a lone letter means.

    A rate may be given by its bare time, as in λ (h).
    """
    if len(text) > _LONGEST or (unit := unit_in(tokens_of(text), wanted)) is None:
        return None
    if wanted == "rate" and unit.kind == "time":
        # (10⁶ h) is per million hours, and (10⁻⁶ h) a loose way to write the same.
        unit = unit._replace(kind="rate", scale=min(unit.scale, 1 / unit.scale))
    return unit._replace(text=text)


def unit_in(tokens: Sequence[str], wanted: str = "") -> Unit | None:
    """The unit that all of ``tokens`` make."""
    words = [word for token in tokens for word in _spelt_out(token) if word not in _SILENT]
    words = [*(word for word in words[:-1] if word not in _QUALIFIERS), *words[-1:]]
    if words[-1:] == ["-1"] and len(words) > 1:  # h⁻¹
        words = [*words[:-2], "per", words[-2]]
    cut = words.index("per") if "per" in words else len(words)
    counts_events = cut < len(words) or bool(_NAMED_RATES.keys() & words)
    above = [word for word in words[:cut] if not (counts_events and word in _EVENTS)]
    unit = _quantity(above, wanted)
    if unit is None or cut == len(words):
        return unit if words else None
    below = words[cut + 1 :]
    per = _quantity(below[: below.index("per")] if below[-2:-1] == ["per"] and _is_each(below[-1]) else below, "time")
    if per is None or not below:
        return None
    if per.kind == "pieces" and per.scale == 1:
        return unit if unit.base or unit.scale != 1 else per
    if per.kind == "time" and unit.kind == "number":
        return Unit("rate", per.base, unit.scale / per.scale) if per.scale >= 1 else None
    # A price for a pair or for a hundred is no figure of one part, whereas a cost for each year is.
    kind = "lot" if per.kind in ("lot", "pieces", "number") else "usage" if unit.kind == "number" else "other"
    return Unit(kind, f"{unit.base}/{per.base}", unit.scale / per.scale)


@lru_cache(maxsize=4096)
def may_be_in_a_unit(token: str) -> bool:
    """False for most words of prose, which spares trying every run of them."""
    signs = {"per", "-1", *_SILENT, *_QUALIFIERS, *_EVENTS}
    return all(word in signs or _scale(word) or _base(word, "") for word in _spelt_out(token))


def figure_and_unit(cell: str, wanted: str = "") -> tuple[str, Unit | None]:
    """``$4,000``, ``12 kg`` or ``€1.2M`` as its number and its unit. A cell with no unit comes back whole.

    The unit of a workbook's number is the text that its format prints, and of the kind "unknown" if that is none.
    """
    if isinstance(cell, Numeric):
        return cell, (unit_of(cell.unit, wanted) or Unit("unknown", cell.unit, text=cell.unit)) if cell.unit else None
    if isinstance(cell, Faulty) or len(cell) > _LONGEST or not cell.strip("0123456789.,-+eE%: "):
        return cell, None
    # A number may hold letters, as 2e-5 and "1 to 5" do, and a unit digits, as "per 1000 h" does.
    for end in range(1, len(cell) + 1):
        after = cell[end:].strip()
        if _STILL_THE_NUMBER.match(after):
            continue
        if parts := _BESIDE_A_NUMBER.fullmatch(cell[:end]):
            text = " ".join(filter(None, [(parts["before"] or "").strip(), after]))
            unit = unit_of(text, wanted or ("money" if parts["before"] else ""))
            if unit and text != "%" and parts["number"] != "000" and (unit.kind == "money" or not parts["before"]):
                return parts["number"], unit
    return cell, None


def _spelt_out(token: str) -> list[str]:
    word = token.casefold().replace(" ", "")
    if word.replace(".", "") in _YEARLY:
        return ["per", "years"]
    if word.strip("^(){}") == "-1":
        return ["-1"]
    return ["per" if word == "/" else word.replace("^", "") if word[0].isalpha() else word]


def _is_each(word: str) -> bool:
    return (base := _base(word, "")) is not None and base.kind == "pieces"


def _quantity(words: Sequence[str], wanted: str) -> Unit | None:
    """Any scales, and at most one base."""
    if len(words) > 1:  # "$ each" is $, and "k units" a thousand
        words = [word for word in words if not _is_each(word)] or words[:1]
    is_money = wanted == "money" or any((base := _base(word, "")) and base.kind == "money" for word in words)
    unit = Unit("number")
    for word in words:
        if scale := (Fraction(10**6) if is_money and word in ("m", "mm") else _scale(word)):
            unit = unit._replace(scale=unit.scale * scale)
        elif (base := _base(word, wanted)) and unit.base in ("", base.base):
            unit = base._replace(scale=unit.scale * base.scale)
        else:
            return None
    return unit


def _scale(word: str) -> Fraction | None:
    if power := _POWER.fullmatch(word):
        return Fraction(10) ** int(power[1] or power[2])
    if re.fullmatch(r"'?000(?:'?s)?", word):
        return Fraction(1000)
    # Any other number is refused: "per 106 h" is 10⁶ hours that have lost their raised digit.
    if re.fullmatch(r"10{0,12}|8760|0\.0*1", digits := re.sub(r"[,']|s$", "", word)):
        return Fraction(digits)
    return _SCALES.get(word) or (_SCALES.get(word[:-1]) if len(word) > 3 and word[-1] == "s" else None)


_SPELLINGS = {
    spelling.casefold(): Unit(kind, base)
    for kind, bases in [
        *((kind, {base: others for base, (_, others) in sized.items()}) for kind, sized in _BASES.items()),
        *_INCOMMENSURABLE.items(),
    ]
    for base, others in bases.items()
    for spelling in (base, base.removesuffix("s") if len(base) > 3 else base, *others.split())
} | {name: Unit("rate", "hours", scale) for name, scale in _NAMED_RATES.items()}


@lru_cache(maxsize=4096)
def _base(word: str, wanted: str) -> Unit | None:
    if word == "a" and wanted in ("time", "rate"):
        return Unit("time", "years")
    if unit := _SPELLINGS.get(word) or (_SPELLINGS.get(word[:-1]) if len(word) > 2 and word[-1] == "s" else None):
        return unit
    for prefix, scale in _PREFIXES.items():
        unit = _base(word[len(prefix) :], "") if word.startswith(prefix) and word != prefix else None
        if unit and unit.scale == 1 and (unit.kind in ("money", "power", "energy") or word in _ALSO_PREFIXED):
            return unit._replace(scale=Fraction(scale))
    return None
