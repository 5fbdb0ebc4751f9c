"""The last step of reading any file: set the overrides in its dictionary, and make the instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.instances.lists import list_in, respell_nodes, respell_paths
from arap_verify.files.instances.overrides import respell_assumed, set_overrides
from arap_verify.files.instances.temperatures import require_temperatures
from arap_verify.files.spelling import squash
from arap_verify.problem.general_schema import data_names
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_from_dict, stated_dict


def format_in(table: Mapping[str, object]) -> str | None:
    stated = (value for key, value in table.items() if isinstance(key, str) and squash(key) == "format")
    return next((shown(value).strip("' ").removesuffix(".0") for value in stated), None)


def instance_of(
    data: dict[str, Any], overrides: Mapping[str, object], format: int, places: Sequence[str] = ()
) -> Instance:
    """``data`` is in the schema's keys for that format, and is changed. ``places`` has the row of each subsystem."""
    wanted = format_in(overrides)
    if (format, wanted) == (2, "1"):
        raise InputError(
            "--set format: an instance of format 2 can't be turned into format 1; leave the format as it is"
        )
    if (format, wanted) == (1, "2"):
        return instance_of(stated_dict(instance_of(data, {}, 1, places).to_format_2()), overrides, 2)
    set_overrides(data, overrides, format)
    respell_paths(data)
    if format == 2 and "joins" not in data_names(data):
        respell_nodes(data)
    assumed = data.get("assumed")
    entries = list_in("assumed", assumed) if isinstance(assumed, str) else assumed
    if isinstance(entries, list):
        data["assumed"] = respell_assumed(data, entries, format)
    instance = instance_from_dict(data, places)
    if format == 2:
        require_temperatures(data, instance)
    return instance
