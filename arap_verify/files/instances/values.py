"""An instance's values, from the text that people write for them in a file or after ``--set``."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction

from arap_verify.errors import located
from arap_verify.files.cells import Numeric
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.temperatures import Standby
from arap_verify.files.numbers import Notation
from arap_verify.files.spelling import spellings, squash
from arap_verify.problem.settings import (
    SETTINGS,
    keys_where,
)
from arap_verify.problem.values import positive, value_range

RANGES = keys_where(kind="range")
_TEXTS = (*vocabulary.PROSE_KEYS, "structure", "paths", "assumed", *keys_where(kind="text"))
WORDS = ("availability", *keys_where(kind="truth"), *keys_where(kind="word"))

_TRUTHS = dict.fromkeys(("true", "yes", "y", "on", "1", "allowed"), True) | dict.fromkeys(
    ("false", "no", "n", "off", "0", "notallowed"), False
)
_WORDS_OF = {setting.key: spellings(dict(setting.words)) for setting in SETTINGS}
_TEMPERATURE = re.compile(r"\b(hot|cold|warm)[ _-]*(?:stand[ -]?by|spares?)\b", re.IGNORECASE)
_SIGNS = str.maketrans("−–×·⋅÷", "--***/")
_NOTATION = Notation()  # text in a document has no neighbours that could settle what 1,000 means


def value_for(key: str, value: object, notation: Notation = _NOTATION) -> object:
    """What ``value`` means under one of the format's keys. What isn't recognised is left for the schema to name."""
    if key == "demand":
        return _demand(value, notation)
    if key in _TEXTS:
        return str(value) if isinstance(value, str) else value
    with located(key):
        if key in WORDS:
            return _word(key, value)
        if key in RANGES and isinstance(value, str):
            low, high = notation.ends(value)
            return low if low == high else [low, high]
    if key in RANGES and isinstance(value, list | tuple):
        return [amount_for(key, end, notation) for end in value]
    return amount_for(key, value, notation)


def paper_entry(key: str, value: object) -> tuple[str, object]:
    """As ``value_for``, in format 1. There a range always has two ends, and a mean time becomes a rate."""
    if key in ("limits", "subsystem"):
        return key, value
    if key == "kind":
        return key, (vocabulary.word_for(key, value) or value) if isinstance(value, str) else value
    meant = value_for(key, value)
    if key in RANGES and isinstance(value, str) and not isinstance(value, Numeric) and not isinstance(meant, list):
        meant = [meant, meant]
    if key in vocabulary.RATE_OF_TIME:
        times = value_range(key, meant, positive)
        return vocabulary.RATE_OF_TIME[key], [float(1 / Fraction(repr(time))) for time in reversed(times)]
    return key, meant


def curve_pairs(text: str) -> list[tuple[str, str]]:
    """The levels and the shares of a demand curve such as ``100:3 60:7``. There are none in any other text."""
    words = re.split(r"[;\s]+|,(?=\s|[^:,\s]*:)", re.sub(r"\s*:\s*", ":", text).strip())
    pairs = [word.split(":") for word in words if word]
    return [(level, share) for level, share in pairs] if all(len(pair) == 2 for pair in pairs) else []


def _demand(value: object, notation: Notation) -> object:
    if isinstance(value, str) and (pairs := curve_pairs(value)):
        value = [{"level": level, "share": share} for level, share in pairs]
    if not isinstance(value, list):
        return amount_for("demand", value, notation)
    return [
        {key: amount_for("demand", each, notation) for key, each in entry.items()} if isinstance(entry, dict) else entry
        for entry in value
    ]


def amount_for(name: str, value: object, notation: Notation = _NOTATION) -> object:
    """A limit or a datum, whatever its name is."""
    with located(name):
        return notation.number(value) if isinstance(value, str) else value


def formula_for(resource: str, value: object) -> object:
    """A number with no quotes stays one, to be refused: it is more likely the figure of one component than of all n."""
    if isinstance(value, Numeric):
        return amount_for(resource, value)
    return typed_formula(value) if isinstance(value, str) else value


def typed_formula(text: str) -> str:
    """With the signs that print and word processors have, as a keyboard has them."""
    return text.removeprefix("=").translate(_SIGNS)


def yes_or_no(text: str) -> bool | None:
    return _TRUTHS.get(squash(text))


def _word(key: str, value: object) -> object:
    if key == "redundancy" and isinstance(value, list | tuple):
        return [word for item in value for word in (_strategies(item) if isinstance(item, str) else [item])]
    if not isinstance(value, str):
        return value
    if key == "redundancy":
        return _strategies(value) or value
    if key in keys_where(kind="truth"):
        return _TRUTHS.get(squash(value), str(value))
    bare = re.sub(r"(?i)\(.*\)|availability", "", value)  # steady-state availability (long run)
    known = vocabulary.word_for(key, bare) if key == "availability" else _WORDS_OF[key].get(squash(value))
    return known or str(value)


def _strategies(text: str) -> list[str]:
    """``active standby``, ``A/S``, ``cold standby`` or ``["active", "standby"]``."""
    text = unicodedata.normalize("NFKC", text)
    words = re.findall(r"[^\W_]+", re.sub(r"(?i)stand[ -]by", "standby", _TEMPERATURE.sub(r"\1", text)))
    words = [word for word in words if word.lower() not in ("or", "and", "redundancy")]
    known = _WORDS_OF["redundancy"] | {"cold": Standby.of("cold"), "warm": Standby.of("warm")}
    return [known.get(word.lower(), word) for word in words]
