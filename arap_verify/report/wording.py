"""Words and figures that several reports share."""

from __future__ import annotations

from decimal import Context, Decimal

from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import value_of


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rounded(value: float, digits: int, rounding: str) -> float:
    """To so many significant digits, in the direction that keeps a printed bound true."""
    return float(Context(prec=digits, rounding=rounding).plus(Decimal(repr(value))))


def labelled_notes(instance: Instance) -> list[tuple[str, str]]:
    """Each of ``Instance.notes`` as its label, "warning" or "note", and its text."""
    return [
        ("warning" if note.startswith("warning: ") else "note", note.removeprefix("warning: "))
        for note in instance.notes()
    ]


def note_lines(instance: Instance) -> list[str]:
    return [f"{label}: {text}" for label, text in labelled_notes(instance)]


def note_sentences(instance: Instance) -> list[str]:
    return [f"{label.capitalize()}: {text}." for label, text in labelled_notes(instance)]


def assumed_values(instance: Instance) -> str:
    return ", ".join(f"{key} = {value_of(instance, key)}" for key in instance.assumed)
