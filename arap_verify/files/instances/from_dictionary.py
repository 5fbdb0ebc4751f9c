"""The last step of reading any file: set the overrides in its dictionary, and make the instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from arap_verify.errors import InputError, shown
from arap_verify.files.instances import general_overrides, respelling
from arap_verify.files.instances.nodes import respell_nodes
from arap_verify.files.instances.overrides import respell_override
from arap_verify.files.instances.temperatures import require_temperatures
from arap_verify.files.spelling import squash
from arap_verify.problem.general_schema import data_names
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import apply_overrides, instance_from_dict, stated_dict


def format_in(table: Mapping[str, object]) -> str | None:
    stated = (value for key, value in table.items() if isinstance(key, str) and squash(key) == "format")
    return next((shown(value).strip("' ").removesuffix(".0") for value in stated), None)


def instance_of_format_1(data: dict[str, Any], overrides: dict[str, object], places: Sequence[str] = ()) -> Instance:
    if format_in(overrides) == "2":
        return instance_of_format_2(stated_dict(instance_of_format_1(data, {}).to_format_2()), overrides)
    data = with_format_1_overrides(data, overrides)
    respelling.respell_paths(data)
    if (assumed := _assumed(data)) is not None:
        data["assumed"] = respelling.respell_assumed(data, assumed)
    return instance_from_dict(data, places)


def with_format_1_overrides(data: dict[str, Any], overrides: dict[str, object]) -> dict[str, Any]:
    if not overrides:
        return data
    names = respelling.names_in(data)
    return apply_overrides(data, dict(respell_override(*item, names) for item in overrides.items()))


def instance_of_format_2(data: dict[str, Any], overrides: dict[str, object]) -> Instance:
    if format_in(overrides) == "1":
        raise InputError(
            "--set format: an instance of format 2 can't be turned into format 1; leave the format as it is"
        )
    general_overrides.apply_general_overrides(data, overrides)
    respelling.respell_paths(data)
    if "joins" not in data_names(data):
        respell_nodes(data)
    if assumed := _assumed(data):
        data["assumed"] = general_overrides.respell_assumed(data, assumed)
    instance = instance_from_dict(data)
    require_temperatures(data, instance)
    return instance


def _assumed(data: Mapping[str, Any]) -> list[object] | None:
    if isinstance(assumed := data.get("assumed"), str):
        return respelling.list_in("assumed", assumed)
    return assumed if isinstance(assumed, list) else None
