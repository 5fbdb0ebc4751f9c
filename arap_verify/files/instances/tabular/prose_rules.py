"""What titles, footnotes, remarks and names say about how the system works.

A plain vote and the steady state are applied. Anything else of the kind must agree with what was read, or is refused.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.votes import NUMBER_WORDS, Vote, apply_vote, vote_in
from arap_verify.files.tables.directions import quoted
from arap_verify.files.tables.table import STRUCK_OUT
from arap_verify.problem.settings import REPAIR_KEYS

Values = dict[str, Any]  # of a subsystem or of the instance, in the schema's keys
_COUNT = rf"(?<![\w.,+-])([1-9]|1[0-2]|both|{'|'.join(NUMBER_WORDS)})(?![\w%+/-]|[.,][0-9])"
_NOT_OF_PARTS = r"(?! ?(?:%|[kMm]?[WVAgmh]\b|(?:hour|day|week|wk|month|year|yr|shift|bar|kg|quote|time|min)s?\b))"
_MANY = rf"{_COUNT}{_NOT_OF_PARTS}"
_STEADY = re.compile(r"steady[ -]?state|long[ -](?:run|term)(?: average)? availability|stationary", re.IGNORECASE)
_MUST_RUN = re.compile(
    rf"(?:at least |min(?:imum)?\.? (?:of )?|any )?{_COUNT}(?: [a-z]+){{0,2}}"
    r" (?:must|ha(?:s|ve) to|shall|(?:are )?(?:required|needed) to)"
    r" (?:be (?:running|working|operating|operational|up|online|available|in service)|run|work|operate)"
    r"(?: at all times| (?:to|for) [a-z ]+)?",
    re.IGNORECASE,
)
_DENIED = re.compile(r"(?:\bno|\bnot|\bnever|without|\bnon)\W+(?:\w+\W+){0,2}$", re.IGNORECASE)
_FOLLOWED_BY_NO = re.compile(r"\w*\W+(?:is |are )?(?:not?|none)\b", re.IGNORECASE)


class _Cue(NamedTuple):
    """``agrees`` is given the match, a subsystem and the instance. ``{name}`` in ``fix`` is the subsystem's."""

    pattern: str
    topic: str
    agrees: Callable[[re.Match[str], Values, Values], bool]
    fix: str
    may_be_denied: bool = True


def _number(found: re.Match[str]) -> int:
    word = next(filter(None, found.groups())).casefold()
    return int(word) if word.isdigit() else NUMBER_WORDS.get(word, 2)


def _ends(subsystem: Values) -> list[object]:
    count = subsystem.get("count")
    return [*(count if isinstance(count, list | tuple) else [count]), subsystem.get("needed", 1)]


def _own(key: str, subsystem: Values, instance: Values) -> Any:
    return subsystem.get(key, instance.get(key))


def _is_repaired(subsystem: Values) -> bool:
    return any(part.keys() & REPAIR_KEYS for part in subsystem.get("component", [subsystem]))


def _never(*_: object) -> bool:
    return False


_CUES = (
    _Cue(
        rf"{_MANY}(?: \w+){{0,3}} (?:required|needed|necessary|must|ha(?:s|ve) to|shall|duty|running)\b"
        rf"|\b(?:needs?|requires?|required|needed)\b:?(?: (?:at least|a minimum of|min\.?|any|:))* {_MANY}",
        "how many parts must be up",
        lambda found, subsystem, _: (
            _number(found) in _ends(subsystem)[-1:]
            or ("fit" in found.string.casefold() and _number(found) in _ends(subsystem))
        ),
        "{name}.needed=K",
    ),
    _Cue(
        rf"\b(?:at (?:least|most)|m(?:in|ax)(?:imum)?\.?(?: of| qty| quantity)?|up to|(?:no|not) more than|only|exactly"
        rf"|(?:room|space) for|limited to|fixed at):? {_MANY}(?! (?:type|model|option|vendor|supplier|alternative|of))"
        rf"|{_MANY} (?:\w+ )?(?:only|max(?:imum)?|min(?:imum)?|at most|at least)\b",
        "how many parts there may be",
        lambda found, subsystem, _: _number(found) in _ends(subsystem),
        "{name}.count=LOW:HIGH",
        may_be_denied=False,
    ),
    _Cue(
        r"\b[0-9]{2} ?% (?:capacity|duty|of (?:the )?(?:load|demand|flow|duty))|\bhalf (?:the )?(?:load|capacity|duty)"
        r"|\ball (?:\w+ )?(?:must (?:run|work|be up)|required to)",
        "how many parts must be up",
        lambda _, subsystem, __: "needed" in subsystem,
        "{name}.needed=K",
    ),
    _Cue(
        r"(?<!hot )(?<!hot-)\bstand[ -]?by\b(?! (?:power|generator|diesel|battery|supply))"
        r"|\b(?:cold|warm)[ -](?:spare|reserve|redundan)",
        "the kind of redundancy",
        lambda _, subsystem, instance: _own("redundancy", subsystem, instance) is not None,
        "{name}.redundancy=standby",
    ),
    _Cue(
        r"\b(?:in parallel (?:with|to)|parallel to|redundant (?:with|to)|back(?:s )?-?up (?:for|to)|backs up"
        r"|bypass(?:es| for)|alternative to|either\b.{1,60}\bor|not (?:essential|critical|required|needed)|optional)\b",
        "how the subsystems are connected",
        lambda _, __, instance: bool({"structure", "paths"} & instance.keys()),
        "structure=...",
        may_be_denied=False,
    ),
    _Cue(
        r"\bmix(?:ed|ing)? (?:of )?(?:types|models|is|allowed|permitted)|\b(?:be|types) mixed",
        "whether types may be mixed",
        lambda _, subsystem, instance: _own("mixing", subsystem, instance) is not None,
        "mixing=true",
    ),
    _Cue(
        r"\b(?:non-?repairable|not (?:be )?repair(?:able|ed)|no repair|never repaired)",
        "whether a part is repaired",
        lambda _, subsystem, __: not _is_repaired(subsystem),
        "{name}.mttr=none",
        may_be_denied=False,
    ),
    _Cue(
        rf"(?:{_COUNT}|single|shared) (?:repair|maintenance) (?:crew|team|technician|man)",
        "how many parts are repaired at once",
        lambda _, subsystem, __: "crews" in subsystem or not _is_repaired(subsystem),
        "crews=N",
    ),
    _Cue(
        r"\b(?:discontinued|obsolete|superseded|withdrawn|cancell?ed|rejected|do not use|don't use|out of scope"
        r"|no longer|not (?:available|approved|qualified|allowed|permitted|in scope|to be used|used|fitted)"
        r"|for (?:reference|information) only"
        rf"|^excluded?$|^ignore|^deleted?$)|{re.escape(STRUCK_OUT)}",
        "whether a part counts",
        _never,
        "",
    ),
    _Cue(
        r"\b(?:weibull|common[ -](?:cause|mode)|(?:beta|β)[ -]factor|proof[ -]test|duty cycle|derat(?:e|ing)"
        r"|(?:pack|box|set|lot|pair)s? of [0-9]+|multipl(?:y|ied) by|divided? by|[0-9] ?% (?:discount|surcharge))",
        "something that a table of parts can't hold",
        _never,
        "",
    ),
)
_PATTERNS = [re.compile(cue.pattern, re.IGNORECASE) for cue in _CUES]


def apply_rules(
    asides: Sequence[Aside],
    content: Values,
    name_at: Mapping[int, str],
    log: Log,
    *,
    is_general: bool,
    states_format: bool,
) -> None:
    """``content`` is the instance once ``--set`` has had its say, and ``name_at`` the subsystem of each line."""
    subsystems = {row["name"]: row for row in content["subsystem"]}
    by_word: dict[str, list[Values]] = {}
    for name, row in subsystems.items():
        for word in _words(str(name)):
            by_word.setdefault(word, []).append(row)
    for aside in asides:
        if aside.kind == "comment":
            if not states_format:
                _take_steady_state(aside.text, aside, content, log)
            continue
        own = [subsystems[name] for name in dict.fromkeys(map(name_at.get, aside.lines)) if name in subsystems]
        for sentence in [aside.text] if aside.kind == "name" else re.split(r"[;\n]|\. ", aside.text[:10_000]):
            named = {row["name"]: row for word in _words(sentence) for row in by_word.get(word, ())}
            with log.at(aside.place):
                _take_vote(sentence, aside, own or list(named.values()), subsystems, log, may_change=is_general)
                if is_general and aside.kind != "name" and len(about := own or list(named.values())) == 1:
                    _take_need(sentence, aside, about[0], log)
                if aside.kind != "name":
                    _take_steady_state(sentence, aside, content, log)
                    _require_agreement(sentence, aside, own or list(named.values()), content)


def _words(text: str) -> Iterator[str]:
    return (word.removesuffix("s") for word in re.findall(r"[^\W\d_]{3,}", text.casefold()))


def _take_vote(
    text: str, aside: Aside, about: Sequence[Values], subsystems: Mapping[str, Values], log: Log, *, may_change: bool
) -> None:
    vote = vote_in(text)
    if vote is None or (aside.kind == "name" and (vote.text == text and text.isalpha())):
        return
    # Beside the name of its subsystem, a vote is still plain: "Sensors: 2oo3".
    own_words = {word for row in about for word in _words(str(row["name"]))}
    rest = " ".join(word for word in re.split(r"\s+", text) if not own_words.intersection(_words(word)))
    is_plain = aside.kind == "name" or (
        (found := vote_in(rest)) is not None and found.plain and (len(about) == 1 or bool(aside.lines))
    )
    if not about and any(row.get("needed", 1) == vote.needed for row in subsystems.values()):
        return
    for subsystem in about or subsystems.values():
        try:
            log.note(f"{aside.place}: {apply_vote(vote, subsystem, may_change=may_change and is_plain)}")
        except InputError as error:
            name = subsystem["name"]
            sets = f"--set {quoted(f'{name}.needed=K')} --set {quoted(f'{name}.count=LOW:HIGH')}"
            raise InputError(f"{error}; state what is meant with {sets}, and then give {aside.flag}") from None


def _take_steady_state(text: str, aside: Aside, content: Values, log: Log) -> None:
    found = None if "availability" in content else _STEADY.search(text)
    if found and not _is_denied(found) and any(map(_is_repaired, content["subsystem"])):
        content["availability"] = "steady-state"
        log.note(f"availability is that of the steady state, as {aside.place} says")


def _take_need(text: str, aside: Aside, subsystem: Values, log: Log) -> None:
    """ "2 required" may be what to buy, but "two must be running" can mean only one thing."""
    if "needed" not in subsystem and (found := _MUST_RUN.fullmatch(text.strip(" .*"))):
        vote = Vote(text, _number(found), None)
        log.note(f"{aside.place}: {apply_vote(vote, subsystem, may_change=True)}")


def _is_denied(found: re.Match[str]) -> bool:
    text = found.string
    return bool(
        _DENIED.search(text[max(found.start() - 40, 0) : found.start()]) or _FOLLOWED_BY_NO.match(text, found.end())
    )


def _require_agreement(text: str, aside: Aside, about: Sequence[Values], content: Values) -> None:
    """Text that names no subsystem may be about any, and so agrees if one does."""
    for cue, pattern in zip(_CUES, _PATTERNS, strict=True):
        for found in pattern.finditer(text):
            is_of_no_part = cue.topic == "whether a part counts" and not (about or aside.setting)
            if (cue.may_be_denied and _is_denied(found)) or is_of_no_part:
                continue
            if not any(cue.agrees(found, subsystem, content) for subsystem in about or content["subsystem"]):
                name = about[0]["name"] if len(about) == 1 else "SUBSYSTEM"
                fix = (
                    f"--set {quoted(cue.fix.format(name=name))}"
                    if cue.fix
                    else "the table's own figures, or --row ROW=skip"
                )
                raise InputError(
                    f"{shown(aside.text)} may say {cue.topic}; state that with {fix}, or, if it changes nothing, give "
                    f"{aside.flag}"
                )
