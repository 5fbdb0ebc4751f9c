"""What is said of a misreading."""

from __future__ import annotations

from typing import NamedTuple


class Misreading(NamedTuple):
    """One ``form`` of the mistake ``code``. Two that alter the same ``part`` of the equations exclude each other."""

    code: str
    form: str
    part: str
    figures: tuple[str, ...]
    description: str


Misreadings = tuple[Misreading, ...]
"""Those that one author makes together; none for the right reading."""


def forms_of(code: str, part: str, figures: tuple[str, ...], title: str, /, **forms: str) -> list[Misreading]:
    return [Misreading(code, form, part, figures, f"{title}: {detail}") for form, detail in forms.items()]
