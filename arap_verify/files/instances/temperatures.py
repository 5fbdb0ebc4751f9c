"""Cold and warm standby are both "standby". Where one of those words is written, the dormancy must agree with it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from arap_verify.errors import InputError, located
from arap_verify.problem.instance import Instance
from arap_verify.problem.records import subsystem_place


class Standby(str):
    """The word "standby", which remembers whether it was written as cold or as warm."""

    temperature: str

    @classmethod
    def of(cls, temperature: str) -> Standby:
        word = cls("standby")
        word.temperature = temperature
        return word


def require_temperatures(data: Mapping[str, Any], instance: Instance) -> None:
    """``instance`` was made from ``data``. A subsystem's own dormancy outranks a word that is given for all."""
    for index, (row, model) in enumerate(zip(data["subsystem"], instance.models, strict=True)):
        words = row.get("redundancy", [] if "dormancy" in row else data.get("redundancy"))
        said = {word.temperature for word in words if isinstance(word, Standby)} if isinstance(words, list) else set()
        with located(subsystem_place(index, row)):
            if "warm" in said and not model.rules.dormancy:
                raise InputError(
                    "warm standby needs dormancy, the share of the running failure rate at which a waiting spare "
                    "fails; add dormancy = 0.1 or the like, or give --set dormancy=..."
                )
            if "cold" in said and model.rules.dormancy:
                raise InputError(
                    f"cold spares don't fail, but dormancy is {model.rules.dormancy:g}; "
                    "write redundancy = 'standby', or set dormancy = 0 here"
                )
