"""Values that are put in words: "between 1 and 4", "18 months (no repair)", "the budget is $40,000"."""

from __future__ import annotations

import re
from collections.abc import Iterator

from arap_verify.files.cells import Faulty
from arap_verify.files.instances.tabular.votes import NUMBER_WORDS, vote_in
from arap_verify.files.numbers import is_number
from arap_verify.files.tables.statements import mark_on
from arap_verify.files.tables.units import figure_and_unit

_RANGE = re.compile(r"[\[(]? *[0-9.,]+ *(?:[-–:~,;]|\.\.|to) *[0-9.,]+ *[\])]?")
_N = rf"([0-9]{{1,4}}|{'|'.join(NUMBER_WORDS)})(?![0-9])"
_LEAST = r"(?:at least|min(?:imum)?\.?(?: of)?|from|between)"
_MOST = r"(?:at most|max(?:imum)?\.?(?: of)?|up to|not? more than|≤)"
_COUNTS = re.compile(
    rf"(?<![\w.])(?:{_LEAST}:? ?)?{_N}(?: ?(?:[-–]|\.\.) ?| to | and | ?(?:≤|<=) ?n ?(?:≤|<=) ?"
    rf"|,? (?:and |but )?{_MOST}:? ?){_N}"
    rf"|{_MOST}:? ?{_N}",
    re.IGNORECASE,
)
_OF_EACH = re.compile(
    r"(?: [a-z]+){0,4}? (?:(?:per|(?:in|for) (?:each|every)) (?:sub-?system|stage|function|position|item)"
    r"|(?:of |on )?each)\b",
    re.IGNORECASE,
)
_EACH_HAS = re.compile(
    r"(?i)\b(?:each|every) (?:sub-?system|stage|function|position) (?:[a-z]+ )?(?:has|have|holds?) $"
)
_CLAUSES = re.compile(r"[;|•·\n]|[.,] (?![0-9]{3}\b)| and (?=\D+ \D)| [-–—] ")
_LINKED = re.compile(r"(?i)(?:the |a )?(\D+?)(?: is| of)?(?: ?[=:≤] ?| ?<= ?| )((?:[A-Z]{0,3} ?[$€£¥₹]? ?)[0-9].*)")
_LONGEST_AMOUNT = 5  # words, as in "US$ 4.2 million"


def is_amount(cell: str) -> bool:
    """A number or a range, with or without a unit. A workbook's faulty cell was meant as one."""
    if isinstance(cell, Faulty) or is_number(cell):
        return True
    number = figure_and_unit(mark_on(cell)[0], "time")[0]
    return is_number(number) or (len(number) < 100 and _RANGE.fullmatch(number) is not None)


def is_year(figure: str) -> bool:
    """From 1980 to 2049. 2000 is more often a round amount."""
    return re.fullmatch("19[89][0-9]|20[0-4][0-9]", figure) is not None and figure != "2000"


def amount_and_remark(text: str) -> tuple[str, str]:
    """The longest amount that ``text`` starts with, and the words after it. With none, the text comes back whole."""
    words = text.split(" ", _LONGEST_AMOUNT)
    for size in range(0 if is_amount(text) else len(words) - 1, 0, -1):
        amount, rest = " ".join(words[:size]).rstrip(",;"), " ".join(words[size:])
        if is_amount(amount) and not words[size - 1].endswith(("in", "of")) and re.match(r"\(?[^\W\d]{2}", rest):
            return amount, rest
    return text, ""


def counts_and_remark(text: str) -> tuple[str, str | None, str] | None:
    """A range of counts in words: its cell, "high" if it has only that end, and the words after it."""
    found = None if is_amount(text) or vote_in(text) else _COUNTS.match(text)
    return found and (*_counts(found), text[found.end() :].strip())


def counts_for_each(text: str) -> Iterator[tuple[str, str | None]]:
    """The ranges that prose gives for every subsystem, as in "up to 4 units per subsystem"."""
    for found in _COUNTS.finditer(text[:2_000]):
        if _OF_EACH.match(text, found.end()) or _EACH_HAS.search(text, 0, found.start()):
            yield _counts(found)


def _counts(found: re.Match[str]) -> tuple[str, str | None]:
    ends = [str(NUMBER_WORDS.get(end.casefold(), end)) for end in found.groups() if end]
    return ":".join(ends), "high" if len(ends) == 1 else None


def keys_and_amounts(text: str) -> Iterator[tuple[str, str]]:
    """Each clause of prose that is some words and then an amount."""
    for clause in _CLAUSES.split(text[:2_000]):
        if parts := _LINKED.fullmatch(clause.strip(" .()*#")):
            amount = amount_and_remark(parts[2].strip())[0]
            if is_amount(amount) and not is_year(amount):
                is_bound = re.match(" ?(?:≤|<=)", parts.string[parts.end(1) :]) is not None
                key = parts[1].strip(" :").rpartition(": ")[2]
                yield f"{key} limit" if is_bound else key, amount
