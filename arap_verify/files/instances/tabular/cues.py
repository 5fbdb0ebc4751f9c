"""Phrases by which prose speaks of how the system works, each with the test of whether it agrees with what was read."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from arap_verify.files.instances.tabular.votes import NUMBER_WORDS, counts_of
from arap_verify.files.tables.table import STRUCK_OUT
from arap_verify.problem.settings import REPAIR_KEYS

Values = dict[str, Any]  # of a subsystem or of the instance, in the schema's keys
Agrees = Callable[[re.Match[str], Values, Values], bool]  # given the phrase, a subsystem and the instance

COUNT = rf"(?<![\w.,+-])([1-9]|1[0-2]|both|single|{'|'.join(NUMBER_WORDS)})(?![\w%+/-]|[.,][0-9])"
_OF_SOMETHING_ELSE = (
    r" ?(?:%|°|[kMm]?[WVAgmh]\b|(?:hour|day|week|wk|month|year|yr|shift|bar|kg|quote|time|type|model|option|vendor"
    r"|supplier|alternative|source|bidder|choice)s?\b)"
)
HOW_MANY = rf"{COUNT}(?!{_OF_SOMETHING_ELSE})"  # a count that may be of parts
_AFTER_A_NO = re.compile(r"(?:\bno|\bnot|\bnever|without|\bnon)\W+(?:\w+\W+){0,2}$", re.IGNORECASE)
_BEFORE_A_NO = re.compile(r"\w*\W+(?:is |are )?(?:not?|none)\b", re.IGNORECASE)


class Cue(NamedTuple):
    """``fix`` is the ``--set`` that states it, in which ``{name}`` is the subsystem's.

    ``scope`` is "any"; or "part", for text about a part; or "relation", for text that ties two subsystems together.
    A phrase that ``may_be_denied`` counts for nothing after a "no" or a "not".
    """

    topic: str
    pattern: str
    agrees: Agrees = lambda *_: False
    fix: str = ""
    scope: str = "any"
    may_be_denied: bool = False


def number_in(found: re.Match[str]) -> int:
    word = next(filter(None, found.groups())).casefold()
    return int(word) if word.isdigit() else (NUMBER_WORDS | {"single": 1, "both": 2})[word]


def is_repaired(subsystem: Values) -> bool:
    return any(part.keys() & REPAIR_KEYS for part in subsystem.get("component", [subsystem]))


def _counts(subsystem: Values) -> tuple[float, float]:
    """A missing count is a fault of its own, and so agrees with any bound."""
    return counts_of(subsystem) or (math.inf, 0)


def _is_stated(*keys: str) -> Agrees:
    return lambda _, subsystem, instance: any(key in subsystem or key in instance for key in keys)


def _repeats_only(found: re.Match[str], values: list[object]) -> bool:
    """Whether each figure in the text is one of these values, and there is such a value."""
    figures = re.findall(r"(?<![\w.])([0-9]*\.?[0-9]+) ?(%?)", found.string)
    stated = [float(f"{digits}e-2" if percent else digits) for digits, percent in figures]
    return any(values) and all(figure in values for figure in stated)


def _has_share(key: str) -> Agrees:
    return lambda found, subsystem, instance: _repeats_only(found, [subsystem.get(key, instance.get(key))])


def _is_weibull(found: re.Match[str], subsystem: Values, _: Values) -> bool:
    parts = subsystem.get("component", [subsystem])
    return _repeats_only(found, [part.get(key) for part in parts for key in ("weibull_shape", "weibull_scale")])


_NEEDED, _COUNTS = "how many parts must be up", "how many parts there may be"
CUES = (
    Cue(
        _NEEDED,
        rf"{HOW_MANY}(?: \w+){{0,3}} (?:required|needed|necessary|must|ha(?:s|ve) to|shall|duty|running|working)\b"
        rf"|\b(?:(?:needs?|requires?|required|needed)\b:?(?: (?:at least|a minimum of|min\.?|any|:))* |k ?= ?)"
        rf"{HOW_MANY}",
        lambda found, subsystem, _: number_in(found) == subsystem.get("needed", 1),
        "{name}.needed=K",
        may_be_denied=True,
    ),
    Cue(
        _NEEDED,
        r"\b[0-9]{2} ?(?:%|percent) (?:capacity|duty|each|of (?:the )?(?:load|demand|flow|duty))|\bmajority\b"
        r"|\b(?:rated|sized)(?: at| for)? [0-9]{2} ?%|\bhalf (?:the )?(?:load|capacity|duty)|\btriple[ -]modular"
        r"|\ball (?:\w+ )?(?:must (?:run|work|be up)|required to)",
        _is_stated("needed"),
        "{name}.needed=K",
    ),
    Cue(
        _NEEDED,  # shorthand that stands alone: 2/3, 50%, x2, 1W+1S
        r"^\W*(?:[1-8] ?/ ?[2-9]|[0-9]{2} ?%|half|x ?[2-9]|[2-9] ?x|[1-9] ?[a-z] ?[+/] ?[1-9] ?[a-z]|d ?/ ?s)\W*$",
        _is_stated("needed"),
        "{name}.needed=K",
        scope="part",
    ),
    Cue(
        _COUNTS,
        rf"\b(?:at most|max(?:imum)?\.?(?: of| qty| quantity)?|up to|not? more than|not exceed|only|limited to"
        rf"|(?:room|space) for):? {HOW_MANY}(?! (?:\w+ )?(?:is |are )?(?:need|requir|must|run|work))"
        rf"|{HOW_MANY} (?:\w+ )?(?:only|max(?:imum)?|at most)\b",
        lambda found, subsystem, _: _counts(subsystem)[1] <= number_in(found),
        "{name}.count=LOW:HIGH",
    ),
    Cue(
        _COUNTS,
        rf"\b(?:at least|min(?:imum)?\.?(?: of| qty| quantity)?):? {HOW_MANY}"
        rf"|{HOW_MANY} (?:\w+ )?(?:minimum|at least)\b",
        lambda found, subsystem, _: _counts(subsystem)[0] >= number_in(found),
        "{name}.count=LOW:HIGH",
    ),
    Cue(
        _COUNTS,
        rf"\b(?:exactly|fixed at|n ?=):? ?{HOW_MANY}(?! (?:of|is chosen))",
        lambda found, subsystem, _: _counts(subsystem)[0] >= number_in(found) >= _counts(subsystem)[1],
        "{name}.count=LOW:HIGH",
    ),
    Cue(
        _COUNTS,
        r"\b(?:cannot|can't|must|no|not)\b(?: \w+){0,3} (?:duplicat|doubled|redundan|a second\b)"
        r"|\b(?:dual|pair) required",
        lambda _, subsystem, __: _counts(subsystem)[0] > 1 or _counts(subsystem)[1] <= 1,
        "{name}.count=LOW:HIGH",
        scope="part",
    ),
    Cue(
        "the kind of redundancy",
        r"(?<!hot )(?<!hot-)\bstand[ -]?by\b(?! (?:power|generator|diesel|battery|supply))|\bunpowered\b"
        r"|\b(?:cold|warm)[ -](?:spare|reserve|redundan)",
        _is_stated("redundancy"),
        "{name}.redundancy=standby",
        may_be_denied=True,
    ),
    Cue(
        "how the subsystems are connected",
        r"\b(?:in parallel (?:with|to)|parallel to|redundant (?:with|to)|back(?:s )?-?up (?:for|to)|backs up"
        r"|bypassed|alternative to|instead of|not (?:essential|critical|required|needed)"
        r"|non-?(?:essential|critical)|optional)\b",
        _is_stated("structure", "paths", "terminals"),
        "structure=...",
        scope="part",
    ),
    Cue(
        "how the subsystems are connected",
        r"\b(?:parallel|either|^or|bypass(?:es)?|replaces|requires|only with|redundant)\b",
        _is_stated("structure", "paths", "terminals"),
        "structure=...",
        scope="relation",
    ),
    Cue(
        "whether types may be mixed",
        r"\bmix(?:ed|ing)? (?:of )?(?:types|models|is|allowed|permitted)|\b(?:be|types) mixed",
        _is_stated("mixing"),
        "mixing=true",
        may_be_denied=True,
    ),
    Cue(
        "whether a part is repaired",
        r"\b(?:non-?repairable|not (?:be )?repair(?:able|ed)|no repair|never repaired)",
        lambda _, subsystem, __: not is_repaired(subsystem),
        "{name}.mttr=none",
    ),
    Cue(
        "how many parts are repaired at once",
        rf"(?:{COUNT}|shared) (?:repair|maintenance) (?:crew|team|technician|man)",
        lambda _, subsystem, __: "crews" in subsystem or not is_repaired(subsystem),
        "crews=N",
    ),
    Cue(
        "whether a part counts",
        r"\b(?:discontinued|obsolete|superseded|withdrawn|cancell?ed|rejected|inactive|eol|end of life|no longer"
        r"|do not use|don't use|out of scope|not (?:available|approved|qualified|allowed|permitted|in scope|to be used"
        r"|used|fitted|applicable|compliant)|for (?:reference|information) only|^excluded?$|^ignore|^deleted?$)\b"
        rf"|{re.escape(STRUCK_OUT)}",
        scope="part",
        may_be_denied=True,
    ),
    Cue(
        "that a figure is not that of one part",
        rf"\b(?:price[sd]?|costs?|weights?|mass|mtbf|mttf)(?: is| are)? (?:for|covers?) (?:{HOW_MANY}(?<!one)(?<!1)"
        r"|(?:the|a) pair)|\b(?:pack|box|set|lot|pair)s? of [2-9]|\b(?:multipl(?:y|ied)|divided?) by\b|\bfree issue"
        r"|(?:\b(?:add|plus|less) |^\W*\+ ?)[$€£]?[0-9]|[0-9] ?% (?:discount|surcharge|of the time)|\bno cost\b",
    ),
    Cue(
        "that a life is Weibull",
        r"\bweibull\b",
        _is_weibull,
        "{name}.weibull_shape=SHAPE",
        may_be_denied=True,
    ),
    Cue(
        "that parts fail from a common cause",
        r"\b(?:common[ -](?:cause|mode)|(?:beta|β)[ -]factor)",
        _has_share("common_cause"),
        "{name}.common_cause=BETA",
        may_be_denied=True,
    ),
    Cue(
        "how fast spares fail as they wait",
        r"\bwarm[ -](?:stand[ -]?by|spare|reserve|redundan)|\bdormancy\b",
        _has_share("dormancy"),
        "{name}.dormancy=SHARE",
        may_be_denied=True,
    ),
    Cue(
        "that spares don't fail as they wait",
        r"\bcold[ -](?:stand[ -]?by|spare|reserve|redundan)",
        lambda _, subsystem, instance: not subsystem.get("dormancy", instance.get("dormancy")),
        "{name}.dormancy=0",
        may_be_denied=True,
    ),
    Cue(
        "something that a table of parts can't hold",
        r"\b(?:proof[ -]test|duty cycle|derat(?:e|ing))"
        r"|\btotal (?:number of |count of )?(?:units|parts|components)\b\D{1,30}[0-9]|\bsame (?:vendor|supplier) must",
        may_be_denied=True,
    ),
)


@lru_cache(maxsize=1024)
def cues_in(text: str) -> list[tuple[Cue, re.Match[str]]]:
    found = ((cue, match) for cue in CUES for match in re.finditer(cue.pattern, text, re.IGNORECASE))
    return [(cue, match) for cue, match in found if not (cue.may_be_denied and is_denied(match))]


def is_denied(found: re.Match[str]) -> bool:
    before = found.string[max(found.start() - 40, 0) : found.start()]
    return bool(_AFTER_A_NO.search(before) or _BEFORE_A_NO.match(found.string, found.end()))
