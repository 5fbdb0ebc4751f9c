"""What prose says about units: a title, a footnote, a remark beside a row, a cell of a column of units.

The text is scanned for three things: subjects, which the caller knows; units, by their grammar; and figures. A reader
applies a plain statement, such as "MTBF in years". It refuses any other that disagrees with what it has read.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, takewhile
from typing import Generic, NamedTuple, TypeVar

from arap_verify.files.spelling import words_of
from arap_verify.files.tables.units import Unit, may_be_in_a_unit, tokens_of, unit_in

Subject = TypeVar("Subject")

LONGEST_PHRASE = 7  # tokens of a subject or a unit: a choice, with room for "failures per million operating hours"
_LONGEST_TEXT = 2_000  # characters that are scanned at once, since the work on a sentence is quadratic
_LONGEST_LINK = 3  # pieces between a subject and its figure: "was cut to"
_BREAKS = frozenset(";.\n|-")
_SOFT_BREAKS = frozenset(",()[]")
# Words that a plain statement may hold besides its subjects and its unit.
_FILLER = words_of(
    "all the a an is are be and & in of for as at : = * † ‡ # ^ note notes nb unit units value values figure figures "
    "number numbers data given expressed quoted stated shown listed measured reported specified noted indicated "
    "unless otherwise where here this these its their each column columns table row rows below above throughout "
    "item items part parts component components currency"
)
_HEDGES = words_of("not no never was were originally previously converted convert except some if but instead than")
_LINKS = words_of("is are be = : of to now at by over for")
_INTRODUCERS = words_of("in per / ( [ : = × x by")
_DIVIDING = re.compile("divid|multiplied|scaled", re.IGNORECASE)
_MARK = r"\[\^[\w-]+\]|[*∗†‡§]+|[¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ]|\^\(?[0-9a-z*†‡]\)?|[(\[](?:[Nn]ote )?[1-9a-e][)\]]"
_LEADING_MARK = re.compile(rf"(?:({_MARK})|(?:[Nn]ote ?)?([1-9a-e])[).:] )[ :]*(.*)", re.DOTALL)
_TRAILING_MARK = re.compile(rf"(.*?\S) ?({_MARK})(?=$| ?[(\[])(.*)", re.DOTALL)
_TAKES_A_POWER = re.compile(r"(?:(?<![0-9.])10|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹^]|\b[cdk]?m|\bft)$")
_RAISED = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ∗", "123456789abcdef*")


class Statement(NamedTuple, Generic[Subject]):
    """A unit, or a ``figure``, that some text gives for its ``subjects``, of which there may be none.

    It is ``plain`` if it says nothing else, so that it can be applied. "MTBF in furlongs" has the kind "unknown".
    """

    subjects: tuple[Subject, ...]
    unit: Unit | None
    plain: bool
    figure: str = ""
    clause: str = ""


class _Piece(NamedTuple, Generic[Subject]):
    """``role`` is subject, unit, figure, filler, word, soft or break."""

    role: str
    text: str
    subject: Subject | None = None
    unit: Unit | None = None


def statements_in(text: str, subject_of: Callable[[str], Subject | None]) -> list[Statement[Subject]]:
    """``subject_of`` is given each run of a few words, and says what it names."""
    found: list[Statement[Subject]] = []
    for start in range(0, len(text), _LONGEST_TEXT):
        pieces = _pieces(tokens_of(text[start : start + _LONGEST_TEXT].replace("\n", ";")), subject_of)
        for is_break, sentence in groupby(pieces, lambda piece: piece.role == "break"):
            if not is_break:
                found += _of_sentence(list(sentence))
    return found


def is_hedged(text: str) -> bool:
    """Whether it may deny what it says, or say it of only a part."""
    return not _HEDGES.isdisjoint(re.findall(r"[a-z]+", text.casefold().replace("were", "").replace("was", "")))


def footnote_of(text: str) -> tuple[str, str]:
    """The mark that a footnote starts with, and its text. The mark is empty where there is none."""
    parts = _LEADING_MARK.fullmatch(text)
    return (_plain_mark(parts[1] or parts[2]), parts[3]) if parts and parts[3] else ("", text)


def mark_on(cell: str) -> tuple[str, str]:
    """A heading or a figure without its footnote mark, and the mark. (d) may be a mark or a unit, and so it stays."""
    parts = _TRAILING_MARK.fullmatch(cell) if len(cell) < 200 else None
    if parts and parts[2].startswith("[^"):  # Markdown's, which can be no power and no unit
        return parts[1] + parts[3], _plain_mark(parts[2])
    if parts is None or ((mark := _plain_mark(parts[2])).isdigit() and _TAKES_A_POWER.search(parts[1])):
        return cell, ""
    return cell if mark.isalpha() and parts[2][0] in "([" else parts[1] + parts[3], mark


def _plain_mark(mark: str) -> str:
    return mark.translate(_RAISED).strip("^()[]").casefold().removeprefix("note ")


def _pieces(tokens: Sequence[str], subject_of: Callable[[str], Subject | None]) -> Iterator[_Piece[Subject]]:
    at = 0
    while at < len(tokens):
        piece, length = _piece_at(tokens, at, subject_of)
        yield piece
        at += length


def _piece_at(
    tokens: Sequence[str], at: int, subject_of: Callable[[str], Subject | None]
) -> tuple[_Piece[Subject], int]:
    word, before = tokens[at].casefold(), tokens[at - 1].casefold() if at else ""
    if word in _BREAKS or word in _SOFT_BREAKS:
        is_hyphen = word == "-" and before.isdigit()  # a 10-year mission
        return _Piece("filler" if is_hyphen else "break" if word in _BREAKS else "soft", word), 1
    if word == "a" and at > 1 and before in "([" and tokens[at + 1 : at + 2] in ([")"], ["]"]):
        return _Piece("unit", word, unit=Unit("time", "years", text="years")), 1  # annum, and no article
    length, unit = _unit_at(tokens, at)
    for size in range(min(LONGEST_PHRASE, len(tokens) - at), length, -1):
        phrase = tokens[at : at + size]
        if all(token[0].isalpha() for token in phrase) and (subject := subject_of(" ".join(phrase))) is not None:
            return _Piece("subject", " ".join(phrase), subject), size
    following = tokens[at + length] if at + length < len(tokens) else ""
    if unit and unit.kind == "money" and following[:1].isdigit():  # $400
        return _Piece("figure", following, unit=unit), length + 1
    is_scale = unit and not 0.01 < unit.scale < 1000 and (before in _INTRODUCERS or not at)  # in 1000 h
    if word[0].isdigit() and not is_scale and not (unit and unit.kind == "rate" and word == "1"):
        skip = 2 if tokens[at + 1 : at + 2] == ["-"] else 1
        length, unit = _unit_at(tokens, at + skip)
        return _Piece("figure", word, unit=unit), skip + length if unit else 1
    if unit and _stands_as_a_unit(tokens[at : at + length], before, is_all=length == len(tokens)):
        return _Piece("unit", _joined(tokens[at : at + length]), unit=unit), length
    return _Piece("filler" if word in _FILLER else "word", word), 1


def _unit_at(tokens: Sequence[str], at: int) -> tuple[int, Unit | None]:
    """The longest unit that starts here."""
    if at < len(tokens) and tokens[at].casefold() not in ("in", "of", "(", "[", ".", "a"):
        for size in range(len([*takewhile(may_be_in_a_unit, tokens[at : at + LONGEST_PHRASE])]), 0, -1):
            run = tokens[at : at + size]
            is_whole = run[-1].casefold() not in ("in", "of", "x", "a", *".([*") and run.count(")") == run.count("(")
            if is_whole and "." not in run and (unit := unit_in(run)) and unit.kind != "pieces":
                text = _joined(run)  # a power's token takes in the bracket that closes its clause
                return size, unit._replace(text=text if "(" in text else text.removesuffix(")"))
    return 0, None


def _stands_as_a_unit(tokens: Sequence[str], before: str, *, is_all: bool) -> bool:
    """Many a unit is an everyday word too: "fit", "second", "set", or the s of "vendor's"."""
    is_unmistakable = any(not token.isalpha() or (token.isupper() and len(token) > 2) for token in tokens)
    is_plural = len(tokens[-1]) > 3 and tokens[-1].endswith("s")
    return is_all or is_unmistakable or is_plural or before in _INTRODUCERS or "per" in tokens


def _joined(tokens: Sequence[str]) -> str:
    return re.sub(r" ?([/^]) ?|(?<=\b[kM]) (?=[$€£])|(?<=[$€£×]) ", r"\1", " ".join(tokens))


def _of_sentence(pieces: list[_Piece[Subject]]) -> Iterator[Statement[Subject]]:
    """A unit is that of the subjects before it; with none before, of those that follow it, as in "hours for MTTR"."""
    has_hedge = any(piece.text in _HEDGES or _DIVIDING.match(piece.text) for piece in pieces)
    start = 0  # where the subjects that still lack a unit begin
    for at, piece in enumerate(pieces):
        clause_start, clause_end = _clause_around(pieces, at)
        subjects = [i for i in range(start, at) if pieces[i].role == "subject"]
        # "MTBF, MTTR (h)" runs over its commas, and "Cost study, all in years" doesn't.
        subjects = [i for i in subjects if i >= clause_start or not _has_words(pieces[i:clause_start])]
        clause = " ".join(each.text for each in pieces[min([clause_start, *subjects]) : clause_end])
        if piece.role == "unit":
            later = [i for i in range(at, clause_end) if pieces[i].role == "subject"]
            is_shared = any(each.role == "unit" for each in pieces[at + 1 : clause_end])
            named = subjects or ([] if is_shared else later)
            rest = next((i for i in later if subjects), clause_end)
            is_plain = not has_hedge and not _has_words(pieces[subjects[0] if subjects else clause_start : rest])
            yield Statement(_subjects(pieces, named), piece.unit, is_plain, clause=clause)
            start = at + 1
        elif piece.role == "figure" and subjects and at - subjects[-1] - 1 <= _LONGEST_LINK:
            if at == subjects[-1] + 1 or pieces[at - 1].text in _LINKS:
                yield Statement(_subjects(pieces, subjects[-1:]), piece.unit, False, piece.text, clause)
                start = at + 1
        elif at == clause_end - 1 and _ends_in_a_strange_unit(pieces[clause_start:clause_end]):
            yield Statement(_subjects(pieces, subjects), Unit("unknown", text=piece.text), False, clause=clause)


def _ends_in_a_strange_unit(clause: Sequence[_Piece[Subject]]) -> bool:
    return len(clause) > 1 and (clause[-2].text, clause[-1].role) == ("in", "word") and not _has_words(clause[:-2])


def _clause_around(pieces: Sequence[_Piece[Subject]], at: int) -> tuple[int, int]:
    start, end = at, at + 1
    while start and pieces[start - 1].role != "soft":
        start -= 1
    while end < len(pieces) and pieces[end].role != "soft":
        end += 1
    return start, end


def _has_words(pieces: Sequence[_Piece[Subject]]) -> bool:
    return any(piece.role in ("word", "figure") for piece in pieces)


def _subjects(pieces: Sequence[_Piece[Subject]], places: Sequence[int]) -> tuple[Subject, ...]:
    return tuple(dict.fromkeys(subject for at in places if (subject := pieces[at].subject) is not None))
