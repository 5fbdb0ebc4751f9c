"""Instance files."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path

import tomli_w

from arap_verify.errors import InputError, located, suggestion
from arap_verify.files.bundled import bundled_models, locate
from arap_verify.files.output import json_text, write_text
from arap_verify.files.text import read_text
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import apply_overrides, instance_from_dict, instance_to_dict


def load_instance(source: str | Path, overrides: Mapping[str, object] | None = None) -> Instance:
    """Read a file or a bundled model; ``overrides`` are set before validation."""
    with located(source):
        if (path := locate(source, ".toml")) is None:
            raise InputError(f"no such file or bundled model; {suggestion(source, bundled_models())}")
        text = read_text(path)
        try:
            data = json.loads(text) if path.suffix.lower() == ".json" else tomllib.loads(text)
        except ValueError as error:
            raise InputError(str(error)) from None
        return instance_from_dict(apply_overrides(data, overrides) if overrides else data)


def save_instance(instance: Instance, path: str | Path) -> None:
    """Write the format that the suffix names."""
    data = instance_to_dict(instance)
    write_text(path, json_text(data) if Path(path).suffix.lower() == ".json" else tomli_w.dumps(data))


def parse_override(assignment: str) -> tuple[str, object]:
    """``KEY=VALUE`` as given to ``--set``."""
    key, equals, value = assignment.partition("=")
    if not equals:
        raise InputError(f"--set {assignment}: write KEY=VALUE, as in --set mission_time=70")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except ValueError:
        return key.strip(), value.strip()
