"""Keys and headings as people spell them: in any case, in Greek or LaTeX, with a unit in brackets."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

_GREEK = str.maketrans({"λ": "lambda", "μ": "mu", "α": "alpha", "β": "beta", "σ": "sigma"})
_MARKUP = re.compile(r"</?su[bp]>|\\(?:mathrm|text|cdot)")
_UNIT = re.compile(r"(.*?\S) *(?:[(\[]([^()\[\]]*)[)\]]|(%))", re.DOTALL)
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
