"""Every remark of a table, quoted beside what was assumed of the subsystems that it stands against.

The rules for prose know only some words, so no rule may decide that a remark isn't worth showing. Nor is one refused
for holding a quantity: "3 phase" and "a pair of gaskets included" look just as "needs a pair" does. Those get a
warning.
"""

from __future__ import annotations

import re
from collections.abc import Container, Mapping, Sequence
from functools import cache, lru_cache, partial

from arap_verify.errors import listed, shown
from arap_verify.files.instances.tabular.cues import HOW_MANY, cues_in, number_in
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.votes import vote_in
from arap_verify.files.tables.directions import quoted
from arap_verify.files.tables.units import unit_of
from arap_verify.problem.instance import Instance
from arap_verify.reading import QuotedRemark

_MOST_PLACES = 8  # that are kept for one text, so that a remark in every row of a huge table stays short
_MOST_NAMED = 3  # subsystems in one sentence, and ways in which they are read


def quoted_remarks(
    instance: Instance, subsystem_at: Mapping[int, int], log: Log, *, with_comments: bool
) -> tuple[QuotedRemark, ...]:
    """Each distinct text once. ``subsystem_at`` has the index of the subsystem of each line.

    Only the first few are printed, so those with a quantity lead, and single words, which are mostly names, come last.
    """
    by_text: dict[str, list[Aside]] = {}
    for aside in (*filter(_is_unexplained, log.asides), *log.unsearched):
        if with_comments or aside.kind != "comment":
            by_text.setdefault(str(aside.text), []).append(aside)
    assumed_of = cache(partial(_assumed, instance))
    everything = tuple(range(instance.size))
    remarks = []
    for text, asides in by_text.items():
        places = list(dict.fromkeys(aside.place for aside in asides))
        is_general = not all(aside.lines for aside in asides)
        about = () if is_general else _subsystems_of(asides, subsystem_at)
        remarks.append(QuotedRemark(text, tuple(places[:_MOST_PLACES]), len(places), assumed_of(about or everything)))
    return tuple(sorted(remarks, key=lambda remark: (not _holds_a_quantity(remark.text), " " not in remark.text)))


def warn_of_quantities(instance: Instance, subsystem_at: Mapping[int, int], unstated: Container[int], log: Log) -> None:
    """One warning for all remarks that may say how many parts must be up, in subsystems where that is ``unstated``."""
    doubted: dict[int, Aside] = {}
    for aside in filter(_is_unexplained, log.asides):
        for index in _subsystems_of([aside], subsystem_at):
            if index in unstated and not _has_demand(instance, index) and _holds_a_quantity(aside.text):
                doubted.setdefault(index, aside)
    if doubted:
        names, first = [instance.names[index] for index in doubted], next(iter(doubted.values()))
        others = f"; likewise for {listed(names[1:], _MOST_NAMED)}" if names[1:] else ""
        log.warn(
            f"{first.place}: {shown(first.text)} holds a quantity that was not understood, and {names[0]} is solved "
            f"with 1 part needed; if more must be up, give --set {quoted(f'{names[0]}.needed=K')}, and if it changes "
            f"nothing, {first.flag}{others}"
        )


def _is_unexplained(aside: Aside) -> bool:
    """A name is shown with the design, and a row's vote that says nothing else has been applied or refused."""
    vote = vote_in(aside.text) if aside.lines else None
    return aside.kind != "name" and not (vote and vote.plain)


def _subsystems_of(asides: Sequence[Aside], subsystem_at: Mapping[int, int]) -> tuple[int, ...]:
    return tuple(sorted({subsystem_at[line] for aside in asides for line in aside.lines if line in subsystem_at}))


def _has_demand(instance: Instance, index: int) -> bool:
    return instance.demand is not None or instance.models[index].rules.demand is not None


@lru_cache(maxsize=1024)
def _holds_a_quantity(text: str) -> bool:
    """A count above one, or a word for a lot, such as "pair", that no cue accounts for."""
    counts = [found for found in re.finditer(HOW_MANY, text, re.IGNORECASE) if number_in(found) > 1]
    lots = [word for word in re.finditer(r"[^\W\d_]{3,}", text) if (unit := unit_of(word[0])) and unit.kind == "lot"]
    return any(
        not any(phrase.start() <= quantity.start() < phrase.end() for _, phrase in cues_in(text))
        for quantity in counts + lots
    )


def _assumed(instance: Instance, indexes: tuple[int, ...]) -> str:
    """How these subsystems work in the instance, which is what a remark would most likely have changed."""
    names_by_rules: dict[str, list[str]] = {}
    names = instance.names
    for index in indexes:
        rules = instance.models[index].rules
        needed = f"{rules.needed} part{'' if rules.needed == 1 else 's'} needed"
        up_when = "enough capacity needed" if _has_demand(instance, index) else needed
        names_by_rules.setdefault(f"{up_when} and {' or '.join(rules.redundancy)} redundancy", []).append(names[index])
    if len(names_by_rules) == 1 and len(indexes) == len(names) > 1:
        return f"every subsystem is read with {next(iter(names_by_rules))}"
    sentences = [
        f"{listed(alike, _MOST_NAMED)} {'is' if len(alike) == 1 else 'are'} read with {how}"
        for how, alike in names_by_rules.items()
    ]
    return listed(sentences, _MOST_NAMED, joint="; ")
