"""What a printed improvement compares. A table doesn't say, so each pair that it may mean is listed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from arap_verify.files.claims.claim import Claim, Comparison, Unreadable
from arap_verify.files.printed import Printed
from arap_verify.files.spelling import squash

_MOST_REFERENCES = 50  # the highest are kept, so that a long table isn't compared pair by pair


def with_comparisons(claims: Iterable[tuple[Claim | Unreadable, object]]) -> Iterator[Claim | Unreadable]:
    """Each claim comes with its record's ``peers``. Those that have some are held back until their table ends."""
    held: list[tuple[Claim | Unreadable, object]] = []
    for claim, peers in claims:
        if peers is None and isinstance(claim, Claim):
            yield from _linked(held)
            held = []
        if held or peers is not None:
            held.append((claim, peers))
        else:
            yield claim
    yield from _linked(held)


def _linked(held: list[tuple[Claim | Unreadable, object]]) -> Iterator[Claim | Unreadable]:
    rivals: dict[object, list[Claim]] = defaultdict(list)
    for claim, peers in held:
        if isinstance(claim, Claim) and _values(claim):
            rivals[_setting(claim, peers)].append(claim)
    # The claim that can't be read may be the one that the others are compared with.
    doubtful = {peers for claim, peers in held if isinstance(claim, Unreadable)}
    references = {setting: _references(claims) for setting, claims in rivals.items()}
    for claim, peers in held:
        if isinstance(claim, Claim) and claim.improvements and not doubtful & {peers, None}:
            others = [other for other in references.get(_setting(claim, peers), ()) if other is not claim]
            pairs = tuple(pair for other in others for pair in (*_pairs(other, claim), *_pairs(claim, other)))
            # The last claim in a row may carry a figure that compares two others.
            if isinstance(peers, tuple):
                pairs += tuple(pair for new in others for old in others if new is not old for pair in _pairs(new, old))
            if all(each.readings[0].value == 0 for each in claim.improvements):
                pairs += tuple(_pairs(claim, claim))
            is_gain = claim.improvements[0].readings[0].value >= 0
            pairs = tuple(sorted(pairs, key=lambda pair: (pair.new.value >= pair.old.value) != is_gain))
            improvements = (replace(each, comparisons=_named(each.heading, pairs)) for each in claim.improvements)
            yield replace(claim, improvements=tuple(improvements))
        else:
            yield claim


def _named(heading: str, pairs: tuple[Comparison, ...]) -> tuple[Comparison, ...]:
    """Only those with the claim that a heading such as "MPI over GA" names."""
    if not (rival := re.search("(?:vs|over)(.+)", squash(heading))):
        return pairs
    return tuple(pair for pair in pairs if squash(pair.old_label).startswith(rival[1]))


def _references(claims: list[Claim]) -> list[Claim]:
    """The paper's own result has no improvement beside it, or one of 0. With none such, it is outside the table."""
    plain = [claim for claim in claims if all(each.readings[0].value == 0 for each in claim.improvements)]
    return sorted(plain, key=lambda claim: -_values(claim)[0].value)[:_MOST_REFERENCES]


def _setting(claim: Claim, peers: object) -> object:
    return peers, claim.budget and claim.budget.value, tuple(limit.value.value for limit in claim.limits)


def _values(claim: Claim) -> list[Printed]:
    statistics = (None, None) if claim.statistics_of else (claim.best, claim.mean)
    return [value for value in (claim.claimed, *statistics) if value is not None]


def _pairs(new: Claim, old: Claim) -> Iterator[Comparison]:
    """The headline values, and then the means."""
    if not (_values(new) and _values(old)):
        return
    first, second = _values(new)[0], _values(old)[0]
    yield Comparison(new.label, first, old.label, second)
    if new.mean and old.mean and (new.mean, old.mean) != (first, second):
        yield Comparison(new.label, new.mean, old.label, old.mean)
