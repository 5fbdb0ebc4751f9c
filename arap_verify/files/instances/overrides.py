"""Values given by ``--set``, in the same forms as in a file."""

from __future__ import annotations

from arap_verify.errors import InputError, located, shown
from arap_verify.files.cells import text_of, trimmed
from arap_verify.files.instances.respelling import respell_key, respell_value
from arap_verify.files.instances.vocabulary import RATE_OF_TIME
from arap_verify.files.spelling import Names


def parse_override(assignment: str) -> tuple[str, object]:
    """``KEY=VALUE`` as given to ``--set``. A range is ``LOW:HIGH`` or ``[low, high]``, and one number pins it."""
    # A subsystem's name may hold an equals sign, so the key ends at the first one that follows a known key.
    cuts = [(assignment[:i].strip(), assignment[i + 1 :]) for i, sign in enumerate(assignment) if sign == "="]
    key, text = next((cut for cut in cuts if respell_key(cut[0])), cuts[0] if cuts else ("", ""))
    if not key:
        raise InputError(f"--set {shown(assignment)}: write KEY=VALUE, as in --set mission_time=70")
    return respell_override(key, text_of(trimmed(text)))


def respell_override(key: str, value: object, names: Names | None = None) -> tuple[str, object]:
    if not isinstance(key, str):
        raise InputError(f"the override {shown(key)} is not a key; write one such as 'mission_time' or 'S7.volume'")
    if (known := respell_key(key, names)) is None:
        return key, value
    owner, dot, field = known.rpartition(".")
    if field in RATE_OF_TIME and isinstance(value, int | float):
        value = [value, value]
    with located(f"--set {key}"):
        field, value = respell_value(field, value)
    return owner + dot + field, value
