"""The misreadings that would pass unseen on an instance, and what rates outside its ranges say about each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arap_verify.auditing.figures import CHANCES
from arap_verify.auditing.result import AuditCheck
from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.auditing.user_code.misreadings.diagnosis import can_tell, catalogue_of, follows
from arap_verify.auditing.user_code.misreadings.record import Misreading, Misreadings
from arap_verify.problem.instance import Instance


class Diagnosis(NamedTuple):
    """One number within the ranges and beyond them, with the readings that reproduce it."""

    within: Comparison
    beyond: Comparison
    found: list[Misreadings]


_STATES = {
    "not given": "not tested, since you give no {}",
    "present": "PRESENT in yours at rates outside the ranges, though harmless within them",
    "absent": "no effect within the ranges; yours is free of it at rates outside them",
    "unknown": "can't be told from the right reading on this instance",
}


def check_blind_spots(name: str, instance: Instance, diagnoses: Sequence[Diagnosis]) -> AuditCheck:
    figures, states, details = (*CHANCES, *instance.limits), {}, []
    applicable = catalogue_of(instance).applicable
    possible = {known.code: known for figure in figures for known in reversed(applicable(instance, figure))}
    for code, known in possible.items():
        touched = [entry for entry in diagnoses if known in applicable(instance, entry.within.meaning.figure)]
        if state := _state(known, touched):
            states[code] = state
            words = _STATES[state].format(" or ".join(known.figures[:2]))
            details.append(f"{known.description.partition(': ')[0]}: {words}")
    summary = f"{len(states) or 'none'} of the {len(possible)} misreadings that could apply here would pass unseen"
    return AuditCheck(name, "note", summary, {"misreadings": states}, details)


def _state(known: Misreading, touched: Sequence[Diagnosis]) -> str | None:
    """None if the misreading would show, or has."""
    if not touched:
        return "not given"
    is_named = any(known in reading for within, _, found in touched if not within.agrees for reading in found)
    if is_named or any(can_tell(within, (known,)) for within, _, _ in touched):
        return None
    telling = [
        found for _, beyond, found in touched if can_tell(beyond, (known,)) and found and follows(beyond, found[0])
    ]
    if any(all(known in reading for reading in found) for found in telling):
        return "present"
    return "absent" if any(all(known not in reading for reading in found) for found in telling) else "unknown"
