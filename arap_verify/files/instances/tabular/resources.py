"""The names of a parts table's resources, however its headings, limits and formulas each spell them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence

from arap_verify.errors import InputError
from arap_verify.files.instances.tabular.headings import Heading, resource_word
from arap_verify.files.spelling import squash
from arap_verify.files.tables.units import unit_of

_MONEY = re.compile("cost|price|capex|preis|kosten|prix|coût|precio|prezzo", re.IGNORECASE)


def is_about_money(word: str) -> bool:
    return _MONEY.search(word) is not None


def _is_in_money(heading: Heading) -> bool:
    return (unit := unit_of(heading.unit)) is not None and unit.kind == "money"


def default_name(word: str) -> str:
    """Floor space is floor_space, which a formula can name; and Price is cost, which budgets act on."""
    if resource_word(word) in ("cost", "weight", "volume") and squash(word) != "mass":
        return resource_word(word)
    return re.sub(r"\W+", "_", word.lower()).strip("_") or word


class ResourceNames:
    """``spelt`` holds the names that formulas and dotted keys use, which a column takes if it is one of them."""

    def __init__(self, columns: Sequence[Heading], formulas: Sequence[Heading], spelt: Collection[str]) -> None:
        words = {heading.word: heading.exact for heading in columns}
        rivals = Counter(map(resource_word, words))
        money = [heading.word for heading in columns if is_about_money(heading.word) or _is_in_money(heading)]
        is_cost_taken = "cost" in map(resource_word, [*words, *(heading.word for heading in formulas)])
        self._data: dict[str, str] = {}
        for word, exact in words.items():
            free = [name for name in spelt if name not in words]
            same = [name for name in free if squash(name) == squash(word)]
            alike = [name for name in free if resource_word(name) == resource_word(word) and len(name) > 1]
            if exact or word in spelt:
                self._data[word] = word
            elif set(money) == {word} and not (is_cost_taken or same):  # Capex, or Preis (€): budgets act on it
                self._data[word] = "cost"
            elif rivals[resource_word(word)] > 1:  # with both a cost and a price, neither stands for the other
                self._data[word] = next(iter(same), word if len(word) == 1 else squash(word))
            else:
                self._data[word] = next(iter(same + alike), default_name(word))
        if len(set(self._data.values())) < len(self._data):
            name = Counter(self._data.values()).most_common(1)[0][0]
            raise InputError(f"two columns give {name}; keep one, or name them apart")
        self._by_formula = [h.word if h.exact else default_name(h.word) for h in formulas]

    def of_column(self, heading: Heading) -> str:
        return self._data[heading.word]

    def resource(self, word: str, *, exact: bool = False) -> str:
        """The resource that a limit or a formula is for."""
        names = [*self._by_formula, *self._data.values()]
        if word in names or exact:
            return word
        for written in ({name: name for name in self._by_formula}, {name: name for name in names} | self._data):
            for spell in (squash, resource_word):
                if found := next((name for text, name in written.items() if spell(text) == spell(word)), None):
                    return found
        return default_name(word)
