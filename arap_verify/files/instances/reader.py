"""The one reader of instances."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from arap_verify.errors import InputError, located, suggestion
from arap_verify.files.bundled import bundled_models, locate
from arap_verify.files.instances.columns import is_heading
from arap_verify.files.instances.overrides import respell_override
from arap_verify.files.instances.respelling import names_in, resolve_references, respell
from arap_verify.files.instances.tabular import document_of, require_settings
from arap_verify.files.sources import Document, read_source
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import FORMAT, apply_overrides, instance_from_dict


def load_instance(source: str | Path, overrides: Mapping[str, object] | None = None) -> Instance:
    """Read a TOML, JSON, CSV, TSV or XLSX file, or a bundled model by its name.

    ``overrides`` are set before validation, so they can also supply what the file lacks. Their keys are those of
    ``--set``: ``mission_time``, ``limits.cost``, ``S7.volume``.
    """
    with located(source):
        if (path := locate(source, ".toml")) is None:
            raise InputError(f"no such file or bundled model; {suggestion(source, bundled_models())}")
        content = read_source(path, is_heading)
        places: list[str] = []
        if isinstance(content, Document):
            data = respell(content.content)
        else:
            data, places = document_of(content)
            # The bytes of a file's name needn't be Unicode.
            data = {"format": FORMAT, "name": path.stem.encode(errors="replace").decode().strip() or "table"} | data
        if overrides:
            names = names_in(data)
            data = apply_overrides(data, dict(respell_override(*item, names) for item in overrides.items()))
        if places:
            require_settings(data)
        resolve_references(data)
        return instance_from_dict(data, places)
