"""Keys and headings as people spell them: in any case, in Greek or LaTeX, with a unit in brackets."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from arap_verify.errors import InputError, shown

_GREEK = str.maketrans({"λ": "lambda", "μ": "mu", "α": "alpha", "β": "beta", "σ": "sigma"})
_MARKUP = re.compile(r"</?su[bp]>|\\(?:mathrm|text|cdot)")
_UNIT = re.compile(r"(.*?\S) *(?:[(\[]([^()\[\]]*)[)\]]|(%))", re.DOTALL)
_SCALE = re.compile(
    r"(?:[×*·]|\\times|\bx) *10|10 *(?:\^|\*\*|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])|\b1e[-+]?\d|\bfit\b|million", re.IGNORECASE
)
_TIMES = {
    spelling: unit
    for unit, spellings in {
        "seconds": "s sec second seconds",
        "minutes": "min minute minutes",
        "hours": "h hr hrs hour hours",
        "days": "d day days",
        "years": "y yr year years",
    }.items()
    for spelling in spellings.split()
}
_OTHER_UNITS = frozenset(["", "kg", "g", "lb", "t", "l", "m3", "cm3", "dm3", "usd", "eur", "gbp", "units"])
LONGEST_HEADING = 200
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")


def squash(text: str) -> str:
    """What is left of a word when its case, spacing, punctuation and markup are set aside: λ_{7} is lambda7."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).casefold().translate(_GREEK)
    return re.sub(r"[\W_]+", "", _MARKUP.sub("", text.lower()))


def spellings(table: dict[str, str]) -> dict[str, str]:
    """From each key's other spellings, parted by spaces, to a look-up of the key by any squashed spelling."""
    return {squash(spelling): key for key, others in table.items() for spelling in (key, *others.split())}


def words_of(text: str) -> frozenset[str]:
    return frozenset(text.split())


def split_unit(heading: str) -> tuple[str, str]:
    """``MTTF (h)`` as MTTF and h. The unit is empty where there is none."""
    parts = _UNIT.fullmatch(heading) if len(heading) <= LONGEST_HEADING else None
    return (parts[1], (parts[2] or parts[3] or "").strip()) if parts else (heading, "")


def time_unit(unit: str) -> str | None:
    """``hours`` for h, 1/h, per hour and h^-1."""
    return _TIMES.get(re.sub(r"^(?:1|per|failuresper|repairsper)|1$", "", squash(unit)))


def is_unit(unit: str) -> bool:
    return squash(unit) in _OTHER_UNITS or time_unit(unit) is not None


def is_scaled(heading: str) -> bool:
    return _SCALE.search(heading) is not None


def unscaled(heading: str) -> str:
    """What a heading names, less its scale: SD in SD (×10^-5) and in 10^5 SD."""
    stem = re.sub(r"^\W*10\W*[0-9⁰¹²³⁴⁵⁶⁷⁸⁹]+", "", heading)
    return re.split(r"[(\[×*·/]|\\times|x *10", stem)[0]


def scale_error(heading: str) -> InputError:
    """Papers head a column α×10^5 or α (×10^-5) and mean the same by both, so neither can be trusted."""
    return InputError(
        f"the heading {shown(heading)} has a scale, which may multiply or divide the values; "
        "take it out, and write each value in full, as in 2.33e-5"
    )


class Names:
    """Finds a subsystem by its name, or by a spelling that differs in case or spaces and fits no other name."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            key = self._key(name)
            self._loose[key] = None if key in self._loose else name

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._loose.get(self._key(text))

    @staticmethod
    def _key(text: str) -> str:
        return "".join(text.casefold().split())
