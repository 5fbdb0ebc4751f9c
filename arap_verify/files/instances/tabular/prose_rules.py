"""What titles, footnotes, remarks and names say about how the system works.

A plain vote and the steady state are applied. Anything else of the kind must agree with what was read, or is refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.tabular.cues import COUNT, Cue, Values, cues_in, is_denied, is_repaired, number_in
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.votes import Vote, apply_vote, vote_in
from arap_verify.files.tables.directions import quoted

_SENTENCE_END = re.compile(r"[;\n]|\. (?=[A-Z])")
_STEADY = re.compile(r"steady[ -]?state|long[ -](?:run|term)(?: average)? availability|stationary", re.IGNORECASE)
# "2 required" may be what to buy, but "two must be running" can mean only one thing.
_MUST_RUN = re.compile(
    rf"(?:at least |min(?:imum)?\.? (?:of )?|any )?{COUNT}(?: [a-z]+){{0,2}}"
    r" (?:must|ha(?:s|ve) to|shall|(?:are )?(?:required|needed) to)"
    r" (?:be (?:running|working|operating|operational|up|online|available|in service)|run|work|operate)"
    r"(?: at all times| (?:to|for) [a-z ]+)?",
    re.IGNORECASE,
)
# These two keep the search linear in the size of the table.
_LONGEST_TEXT = 10_000  # characters that are searched
_MOST_NAMED = 50  # a word in the names of more subsystems, such as "stage", names none of them


class ProseRules:
    """``content`` is the instance once ``--set`` has had its say. It is changed only if it ``is_general``: format 2."""

    def __init__(self, content: Values, log: Log, *, is_general: bool) -> None:
        self._content, self._log, self._is_general = content, log, is_general
        self._subsystems: dict[str, Values] = {row["name"]: row for row in content["subsystem"]}
        self._by_word: dict[str, list[Values]] = {}
        for name, row in self._subsystems.items():
            for word in _words(str(name)):
                self._by_word.setdefault(word, []).append(row)

    def apply(self, subsystem_at: Mapping[int, int], *, states_format: bool) -> None:
        """``subsystem_at`` has the index of the subsystem of each line."""
        for aside in self._log.asides:
            indexes = dict.fromkeys(subsystem_at[line] for line in aside.lines if line in subsystem_at)
            own = [self._content["subsystem"][index] for index in indexes]
            with self._log.at(aside.place):
                if aside.kind == "name":
                    self._take_vote(aside.text, aside, own)
                elif aside.kind == "remark":
                    for sentence in _SENTENCE_END.split(aside.text[:_LONGEST_TEXT]):
                        self._read(sentence.strip(), aside, own)
                elif not states_format:
                    self._take_steady_state(aside.text, aside)

    def _read(self, text: str, aside: Aside, own: list[Values]) -> None:
        groups = (self._by_word.get(word, ()) for word in _words(text))
        named = {row["name"]: row for rows in groups if len(rows) <= _MOST_NAMED for row in rows}
        about = own or list(named.values())
        self._take_vote(text, aside, about)
        self._take_steady_state(text, aside)
        must_run = self._is_general and len(about) == 1 and _MUST_RUN.fullmatch(text.strip(" .*"))
        if must_run and "needed" not in about[0]:
            self._apply(Vote(text, number_in(must_run), None), about[0], aside, may_change=True)
        is_relation = len({*named, *(row["name"] for row in own[:2])}) > 1 and bool(named)
        for cue, found in cues_in(text):
            if {"any": True, "part": bool(about), "relation": is_relation}[cue.scope]:
                self._require_agreement(cue, found, aside, about)

    def _take_vote(self, text: str, aside: Aside, about: Sequence[Values]) -> None:
        vote = vote_in(text)
        if vote is None or (aside.kind == "name" and text.isalpha()):  # a part may be named Duplex
            return
        if not about and any(row.get("needed", 1) == vote.needed for row in self._subsystems.values()):
            return
        # Beside the name of its subsystem, a vote is still plain: "Sensors: 2oo3".
        own_words = {word for row in about for word in _words(str(row["name"]))}
        alone = vote_in(" ".join(word for word in text.split() if not own_words.intersection(_words(word))))
        is_plain = aside.kind == "name" or bool(alone and alone.plain and (len(about) == 1 or aside.lines))
        for subsystem in about or self._subsystems.values():
            self._apply(vote, subsystem, aside, may_change=self._is_general and is_plain)

    def _apply(self, vote: Vote, subsystem: Values, aside: Aside, *, may_change: bool) -> None:
        try:
            if change := apply_vote(vote, subsystem, may_change=may_change):
                self._log.note(change)
        except InputError as error:
            sets = " ".join(f"--set {quoted(subsystem['name'] + key)}" for key in (".needed=K", ".count=LOW:HIGH"))
            raise InputError(f"{error}; state what is meant with {sets}, and then give {aside.flag}") from None

    def _take_steady_state(self, text: str, aside: Aside) -> None:
        found = None if "availability" in self._content else _STEADY.search(text)
        if found and not is_denied(found) and any(map(is_repaired, self._subsystems.values())):
            self._content["availability"] = "steady-state"
            self._log.note(f"availability is that of the steady state, as {aside.place} says")

    def _require_agreement(self, cue: Cue, found: re.Match[str], aside: Aside, about: Sequence[Values]) -> None:
        """Text that names no subsystem may be about any, and so agrees if one does."""
        if any(cue.agrees(found, subsystem, self._content) for subsystem in about or self._subsystems.values()):
            return
        name = about[0]["name"] if len(about) == 1 else "SUBSYSTEM"
        fix = f"state that with --set {quoted(cue.fix.format(name=name))}" if cue.fix else "mend the table"
        if not cue.fix and aside.lines and aside.flag.endswith(("keep", "keep'", 'keep"')):
            fix += f" or leave the row out with {'skip'.join(aside.flag.rsplit('keep', 1))}"
        raise InputError(
            f"{shown(aside.text)} may say {cue.topic}; {fix}; or, if it changes nothing, give {aside.flag}"
        )


def _words(text: str) -> Iterator[str]:
    return (word.removesuffix("s") for word in re.findall(r"[^\W\d_]{3,}", text.casefold()))
