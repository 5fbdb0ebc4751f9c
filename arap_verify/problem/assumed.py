"""The keys by which ``assumed`` names an instance's values."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import fields

from arap_verify.errors import InputError, shown, suggestion
from arap_verify.problem.settings import OF_COMPONENT, OF_INSTANCE, SUBSYSTEM_KEYS
from arap_verify.problem.subsystem import PaperSubsystem, Subsystem

SCALARS = ("mission_time", "operating_time", "availability", "interconnect_scale", "paths")
GENERAL_SCALARS = ("mission_time", "availability", "paths", "structure", *OF_INSTANCE)


def paper_keys(subsystems: Iterable[PaperSubsystem], resources: Collection[str]) -> list[str]:
    keys = [*SCALARS, *(f"limits.{name}" for name in resources)]
    for subsystem in subsystems:
        keys += [f"{subsystem.name}.{field.name}" for field in fields(subsystem)]
    return keys


def general_keys(subsystems: Iterable[Subsystem], resources: Collection[str]) -> list[str]:
    keys = [*GENERAL_SCALARS, *(f"limits.{name}" for name in resources)]
    uses = [f"use.{name}" for name in resources]
    for subsystem in subsystems:
        own = [*SUBSYSTEM_KEYS, *uses]
        for component in subsystem.components:
            of_part = [*OF_COMPONENT, *component.data]
            own += [*of_part, *(f"{component.name}.{key}" for key in of_part)]
        keys += [f"{subsystem.name}.{key}" for key in own]
    return [*keys, *uses]


def checked_assumed(key: str, entries: object, known: Collection[str]) -> tuple[str, ...]:
    if not isinstance(entries, list | tuple):
        raise InputError(f'{key} is {shown(entries)}; write a list such as ["mission_time", "S7.volume"]')
    for entry in entries:
        if not isinstance(entry, str) or entry not in known:
            raise InputError(f"{key} lists {shown(entry)}, which is not a value here; {suggestion(entry, known)}")
    return tuple(entries)
