"""The instances of a campaign, from folders, files and the names of bundled models."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from arap_verify import caps
from arap_verify.comparing.budgets import distinct_budgets
from arap_verify.designs.feasibility import infeasibility
from arap_verify.errors import InputError, in_full, shown, suggestion
from arap_verify.escape import file_name
from arap_verify.files.bundled import bundled_models, locate
from arap_verify.files.certificates import SUFFIX
from arap_verify.files.instances.reader import read_instance
from arap_verify.files.instances.writer import SUFFIXES
from arap_verify.files.tables.directions import Directions
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.suites.folder import MANIFEST
from arap_verify.suites.options import STANDARD
from arap_verify.suites.standard_suite import standard_recipes

Sources = str | Path | Iterable[str | Path]
_PROSE = ("name", "description", "source", "assumed")


class Member(NamedTuple):
    """An instance of the suite. ``certificate`` is the file that lies beside it, unless the instance was changed."""

    instance: Instance
    certificate: Path | None


def source_paths(sources: Sources) -> list[Path]:
    paths = [Path(sources)] if isinstance(sources, str | Path) else [Path(source) for source in sources]
    if not paths:
        raise InputError("there is no instance to run on; give a folder, a file or the name of a bundled model")
    return paths


def read_suite(
    sources: Sequence[Path],
    overrides: Mapping[str, object] | None,
    budgets: Iterable[float] | str | None,
    over: str | None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
) -> dict[str, Member]:
    """Each instance under its file's name, less the suffix. With ``budgets``, once for each, as NAME-OVER-BUDGET."""
    if over is not None and budgets is None:
        raise InputError(f"over is {shown(over)}, but there is no budget for it; give budgets, or leave it out")
    wanted = None if budgets is None else distinct_budgets(budgets)
    paths = [path for source in sources for path in _instance_files(source)]
    caps.require_within(len(paths) * len(wanted or [None]), caps.SUITE_INSTANCES, "instances")
    suite: dict[str, Member] = {}
    directions = Directions(columns, rows)  # each need only fit one of the tables
    for path in paths:
        instance, certificate = read_instance(path, overrides, directions), path.with_suffix(SUFFIX)
        is_changed = bool(overrides or (instance.reading and (columns or rows)))
        members = {path.stem: Member(instance, certificate if certificate.exists() and not is_changed else None)}
        if wanted is not None:
            prefix = f"{path.stem}-{file_name(instance.budget_resource(over))}"
            members = {f"{prefix}-{in_full(each)}": Member(instance.with_budget(each, over), None) for each in wanted}
        for name, member in members.items():
            if name in suite:
                raise InputError(f"two instances are named {name}; rename or leave out {path}")
            if reason := infeasibility(member.instance):
                raise InputError(f"{path}: no heuristic can succeed on it, since {reason}; mend or remove it")
            suite[name] = member
    directions.require_all_found()
    return suite


def missing_from_standard(folder: Path) -> list[str]:
    """If ``generate`` began the standard suite in ``folder``, the instances that aren't there."""
    with suppress(OSError, ValueError, TypeError, LookupError, RecursionError):
        if json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["settings"]["suite"] == STANDARD:
            return [recipe.name for recipe in standard_recipes() if not (folder / f"{recipe.name}.toml").exists()]
    return []


def instance_digest(instance: Instance) -> str:
    """Of its values alone, so that a new comment or description changes nothing."""
    data = {key: value for key, value in instance_to_dict(instance).items() if key not in _PROSE}
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _instance_files(source: Path) -> list[Path]:
    if not source.is_dir():
        if path := locate(source, ".toml"):
            return [path]
        made = f"make it with: arap-verify generate --suite {STANDARD} --out {STANDARD}"
        fix = made if str(source) == STANDARD else suggestion(source, bundled_models())
        raise InputError(f"{source} is not a folder, a file or a bundled model; {fix}")
    paths = [
        path
        for path in sorted(source.iterdir(), key=lambda path: path.name)
        if path.suffix.lower() in SUFFIXES
        and not (path.name.startswith((".", "~$")) or path.name.endswith(SUFFIX) or path.name == MANIFEST)
    ]
    if not paths:
        raise InputError(f"{source} holds no instance; fill it with generate, or with {', '.join(SUFFIXES)} files")
    return paths
