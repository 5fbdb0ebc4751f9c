"""What one heading of a parts table says, taken by itself."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from arap_verify.files import spelling
from arap_verify.files.cells import Faulty, text_of
from arap_verify.files.instances import vocabulary
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import spellings, squash, words_of
from arap_verify.files.tables.statements import mark_on
from arap_verify.files.tables.units import figure_and_unit, unit_of
from arap_verify.problem import settings

LIVES = ("reliability", "unreliability", "availability", "failure_rate", "mttf", "weibull_scale")
RATES, TIMES = settings.keys_where(unit="rate"), (*settings.keys_where(unit="time"), "mission_time")
OF_PART = tuple(dict.fromkeys([*LIVES, *settings.OF_COMPONENT]))
OF_SUBSYSTEM = tuple(settings.OF_SUBSYSTEM)
RANGES = tuple(dict.fromkeys([*LIVES, *settings.keys_where(kind="range")]))
# Columns of names, from the whole to the part. Which one holds the subsystems depends on which others there are.
NAMES = ("subsystem", "name", "type", "choice", "label")
IN_OWN_UNITS = ("data", "capacity")  # their figures stay in the unit of their column
CHANCES = ("reliability", "unreliability", "availability")

_KEYS = spellings(
    {
        "subsystem": "system sub subsys stage block function assembly module position slot group section station i",
        "name": "component part item equipment unit device element",
        "type": "kind category",
        "choice": "model option variant alternative candidate version grade design_alternative design_choice j",
        "label": "description part_number part_no pn sku tag id code vendor supplier manufacturer make brand",
        "remark": "note notes comment comments remark remarks source data_source reference ref no nr row index "
        "item_no serial date year revision rev url link location area zone room building discipline",
        "kind": "repairable",
        "unreliability": "failure_probability probability_of_failure prob_of_failure unavailability",
        "availability": "avail",
    }
    | {setting.key: f"{setting.spellings} {setting.headings}" for setting in settings.SETTINGS if setting.reserved}
)
_LATER_KEYS = spellings({s.key: f"{s.spellings} {s.headings}" for s in settings.SETTINGS if not s.reserved})
_RESOURCES = spellings({"cost": "c price budget purchase_price purchase_cost", "weight": "w mass", "volume": "v vol"})
_OF_ONE = re.compile(r"^(?:unit|component|part|item)(?=.)|(?<=.)(?:perunit|peritem|perpart|percomponent|each|name)$")
_EACH = re.compile("(?<=...)(?:per(?:unit|item|part|piece|component)|each)$")
_FORMULA = re.compile(r"use(?:\.| of |[ _])(.+)|(.+?)[ _](?:formula|use)", re.IGNORECASE | re.DOTALL)
_LIMIT = re.compile(
    r"(?:limits?|max(?:imum)?\.?|available|budget)(?: (?:on|of|for))?[ _.]+(?:total )?(.+)"
    r"|(?:total )?(.+?)(?:[ _]+(?:limit|max|maximum|budget|cap|available|constraint)| *(?:<=|≤))",
    re.IGNORECASE | re.DOTALL,
)
_BUDGET = re.compile("(?:total|max|maximum|available|system)*budget(?:limit|cap|max|available)?")
_ITS_OWN_UNIT = {"fit": "FIT", "fits": "FIT", "fitrate": "FIT", "fpmh": "FPMH", "afr": "per year"}
_WIDE_SIGNS = str.maketrans("（）［］％", "()[]%")
_BRACKETED = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_WORD_START = re.compile(r"(?<=[ _,@])(?=\S)|(?=[/$€£%×·])|(?<=[^\W\d])(?=[x*] ?10)")
_LAST_WORDS = re.compile(r"(?:[ _,@]+(?:in|at|over|for))?[ _,@-]*$")
_LEADING_POWER = re.compile(r"(10 ?(?:\^ ?-?[0-9]+|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)) ?[×x·*]? ?(.+)")
# The words of a longer heading. Any other word may make it something else, as in "MTBF target".
_NEUTRAL = words_of(
    "a the of per each to be for in at one no number unit units component components part parts item items subsystem "
    "stage system mean average avg predicted estimated est expected field vendor rated nominal base constant value "
    "mission total nos every"
)
_OF_COUNTS = words_of("qty quantity count n installed fitted allowed permitted parallel redundancy copies range")
_OF_NEED = words_of("k required req reqd needed need must running working operating operate operation up duty")
_WHEN = re.compile(r"(?<=y|e) (?:over|during|for) (?:the )?(?:mission|season|campaign|period|voyage|run)$")
_YEARLY = words_of("annual annualised annualized yearly")


class Heading(NamedTuple):
    """``key`` is a key of the format, one of NAMES, "remark", "use", "limit", "mission_time", or else "data".

    ``word`` is the heading without its unit; for "use" and "limit", the resource that it names. ``end`` is low or high
    for one end of a range. An ``exact`` word is spelt as the instance is to spell it. ``told`` tells that the user gave
    the meaning, ``unit_told`` the unit too, and ``is_budget`` that a limit was called a budget.
    """

    key: str
    word: str
    unit: str = ""
    end: str | None = None
    exact: bool = False
    told: bool = False
    unit_told: bool = False
    is_budget: bool = False


def is_same_setting(one: Heading, other: Heading) -> bool:
    return one.key == other.key and (one.key != "limit" or resource_word(one.word) == resource_word(other.word))


def is_quoted(cell: str) -> bool:
    """A JSON string is the way to write a name that would be taken for something else."""
    return len(cell) > 1 and cell[0] == cell[-1] == '"'


def loose_name(name: str) -> str:
    """Two names with the same loose name were probably meant as one."""
    return re.sub(r"[\s\0-\x1f]", "", unicodedata.normalize("NFKC", name).casefold()).strip("*.:")


def key_near(word: str, keys: Sequence[str], likeness: float = 0.75) -> str | None:
    """The key that ``word`` may be a slip for. The default likeness lets one letter in four be wrong."""
    return next(iter(difflib.get_close_matches(word[:100], keys, n=1, cutoff=likeness)), None)


def resource_word(word: str) -> str:
    """The same for every way to name a resource: Unit Price is cost, and Floor_space is floorspace."""
    plain = squash(word)
    bare = _OF_ONE.sub("", plain)
    if (meant := _RESOURCES.get(bare[:-1])) and len(bare) > 3 and _RESOURCES.get(bare[-1]) == meant:  # unit cost C
        return meant
    known = _RESOURCES.get(plain) or _RESOURCES.get(bare) or _RESOURCES.get(bare.removesuffix("ij"))
    return known or _EACH.sub("", plain) or word


@lru_cache(maxsize=4096)
def heading_of(cell: str) -> Heading:
    if isinstance(cell, Faulty):
        return Heading("data", str(cell))
    if is_quoted(cell):
        text = text_of(cell)
        return _dotted(text) or Heading("data", text, exact=True)
    if cell.startswith("#"):
        return Heading("remark", cell)
    if len(cell) > spelling.LONGEST_HEADING:
        return Heading("data", cell)
    if dotted := _dotted(*spelling.split_unit(cell)):
        return dotted
    stem, unit = split_heading(cell)
    if own := _ITS_OWN_UNIT.get(squash(stem)):
        given = unit_of(unit, "rate")
        return Heading("failure_rate", stem, unit if given and given.kind == "rate" else f"{unit} {own}".strip())
    return _known(stem, unit) or _of_resource(stem, unit) or Heading("data", stem, unit)


@lru_cache(maxsize=4096)
def loosely(heading: Heading) -> Heading | None:
    """A longer heading, by its words: "Predicted MTBF", "Annual failure rate", "Max units installed"."""
    if heading.key != "data" or heading.exact:
        return None
    words = re.findall(r"[^\W_]+", _WHEN.sub("", heading.word.casefold()))
    ends = [end for word in words if len(word) > 2 and (end := vocabulary.end_key(word))]
    if len(words) > 8 or len(ends) > 1:
        return None
    own = [word for word in words if word not in _NEUTRAL and not (len(word) > 2 and vocabulary.end_key(word))]
    if set(own) <= _OF_COUNTS | _OF_NEED and (own or ends or words[:2] == ["number", "of"]):
        is_need = bool(_OF_NEED.intersection(own)) and ends != ["high"]
        return heading._replace(key="needed") if is_need else heading._replace(key="count", end=next(iter(ends), None))
    unit = f"{heading.unit} per year".strip() if _YEARLY.intersection(own) else heading.unit
    key = _key(" ".join(word for word in own if word not in _YEARLY)) or _key(" ".join(words))
    return Heading(key, heading.word, unit) if key in OF_PART and not ends else None


def as_later_setting(heading: Heading) -> Heading:
    """A setting that is not reserved is first taken for data. This is for where no limit and no formula names it."""
    key = _LATER_KEYS.get(squash(heading.word)) or _LATER_KEYS.get(_OF_ONE.sub("", squash(heading.word), count=1))
    return heading._replace(key=key) if key and heading.key == "data" and not heading.exact else heading


def is_unit(text: str) -> bool:
    """A number alone is none, though 1000 or 1e-6 may be a scale where a unit is expected."""
    return unit_of(text, "time") is not None and not is_number(text)


def kind_for(key: str) -> str:
    """The kind of unit that a key must have, where it must."""
    return "rate" if key in RATES else "time" if key in TIMES else ""


def _dotted(text: str, unit: str = "") -> Heading | None:
    owner, _, name = text.partition(".")
    key = {"use": "use", "limits": "limit", "data": "data"}.get(owner)
    return Heading(key, name, unit, exact=True) if key and name else None


def split_heading(cell: str) -> tuple[str, str]:
    """A name and its unit: ``MTBF (h)``, ``MTBF in hours``, ``cost_usd``, ``λ ×10⁻⁶ (1/h)``, ``R at 1 year (%)``.

    What stands in brackets is taken for the unit, whatever it is, unless it only names the same thing again.
    """
    text = " ".join(mark_on(cell)[0].translate(_WIDE_SIGNS).rstrip(":*").split())
    stem = " ".join(_BRACKETED.sub(" ", text).split())
    if not stem:
        return text, ""
    stem, trailing = _without_unit(stem)
    key = _key(stem)
    in_brackets = [part.strip() for inside in _BRACKETED.findall(text) for part in re.split("[,;] ", inside)]
    parts = [part for part in in_brackets if not (key and _key(part) == key) and (key, part) != ("reliability", "t")]
    return stem, ", ".join(filter(None, [trailing, *parts]))


def _without_unit(stem: str) -> tuple[str, str]:
    if _key(stem):
        return stem, ""
    if leading := _LEADING_POWER.fullmatch(stem):
        return leading[2], leading[1]
    for start in _WORD_START.finditer(stem):
        word, text = _LAST_WORDS.sub("", stem[: start.start()]), stem[start.start() :].replace("_", " ")
        key, unit = _key(word), unit_of(text)
        if key in CHANCES and (time := figure_and_unit(text, "time")[1]) and time.kind == "time":
            return word, text
        # A lone letter, as in type_a, is a unit only after a word that is known to have one; and r_1 has a number.
        is_sure = len(text) > 1 or not text.isalpha() or key in TIMES or resource_word(word) == "power"
        is_sure = is_sure or stem[: start.start()].endswith((", ", " in "))
        is_numbered = text.isdigit() and len(text) < 3
        is_a_word = text.casefold() in ("min", "demand")  # as in "qty min" and "max demand"
        if word and unit and is_sure and not is_numbered and unit.kind != "pieces" and not is_a_word:
            return word, text.removeprefix("in ")
    return stem, ""


def _key(text: str) -> str | None:
    """A name may be followed by its symbol, as in "Failure rate λ"."""
    name, symbol = [*re.split(r"[ _,]+(?=[^ _,]+$)", text, maxsplit=1), ""][:2]
    if key := _whole_key(text):
        return key
    key = _whole_key(name) if symbol else None
    return key if key in OF_PART and _whole_key(symbol) == key else None


def _whole_key(text: str) -> str | None:
    word = squash(text).removesuffix("persubsystem").removesuffix("persystem").removesuffix("perstage")
    if key := _KEYS.get(word):
        return key
    if word in ("t", "missiontime", "mission", "missionlength", "missionduration", "operatingtime"):
        return "mission_time"
    if word in ("kij", "kj"):  # as papers on standby head the Erlang shape
        return "shape"
    symbol = re.fullmatch(r"(r|n|k|lambda|mu)(?:ij|i|j)", word)
    return _KEYS.get(symbol[1] if symbol else _OF_ONE.sub("", word, count=1))


def _known(stem: str, unit: str) -> Heading | None:
    if key := _key(stem):
        is_minutes = key in TIMES and unit == "min"
        if key in RANGES and (end := vocabulary.end_key(unit)) and not is_minutes:
            return Heading(key, stem, end=end)
        return Heading(key, stem, unit)
    if squash(stem) in ("min", "max", "minimum", "maximum"):
        return Heading("count", stem, unit, vocabulary.end_key(stem))
    if _key(re.sub("(?i)available|allowed", "", stem)) == "count":
        return Heading("count", stem, unit, "high")
    for end, rest in vocabulary.range_ends(stem):
        if (key := _key(rest)) in RANGES and len(squash(stem)) > 2:
            return Heading(key, stem, unit, end)
    return None


def _of_resource(stem: str, unit: str) -> Heading | None:
    if formula := _FORMULA.fullmatch(stem):
        return Heading("use", formula[1] or formula[2], unit)
    if _BUDGET.fullmatch(squash(stem)):
        return Heading("limit", "budget", unit)
    if limit := _LIMIT.fullmatch(stem):
        return Heading("limit", limit[1] or limit[2], unit, is_budget="budget" in stem.casefold())
    return None
