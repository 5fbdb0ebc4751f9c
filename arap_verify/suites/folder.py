"""A suite on disk: NAME.toml and NAME.cert.json for each instance, suite.solu, and the manifest suite.json."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from arap_verify.errors import InputError, located, shown
from arap_verify.files.certificates import SUFFIX, check_suite_certificate
from arap_verify.files.instances import load_instance, save_instance
from arap_verify.files.output import guarding_inputs, json_text, require_writable, write_text
from arap_verify.files.text import read_text
from arap_verify.problem.instance import Instance
from arap_verify.suites.options import PROVED_GAP, SAME_DESIGN
from arap_verify.suites.recipes import Recipe, SolvedDraw

MANIFEST, SOLU = "suite.json", "suite.solu"
FORMAT, VERSION = "arap-verify suite", 1
_ELSEWHERE = "choose another folder, or empty this one"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One instance. ``status`` is ``optimal`` only with a checked certificate, and else ``feasible`` or ``unknown``.

    ``checks`` has True for each that is proved, False for each that is refuted, and None where time ran out.
    """

    name: str
    subsystems: int
    status: str
    unavailability: float | None
    unavailability_bound: float | None
    gap: float | None
    attempt: int
    checks: dict[str, bool | None]


@dataclass(frozen=True)
class Suite:
    """What ``generate`` made.

    Args:
        folder: where its files are.
        settings: all that the instances depend on.
        entries: each instance's name, status, optimum and checks.
    """

    folder: Path
    settings: dict[str, Any]
    entries: tuple[Entry, ...]

    @property
    def proved(self) -> int:
        return sum(entry.status == "optimal" for entry in self.entries)

    def to_json(self) -> dict[str, Any]:
        head = {"format": FORMAT, "version": VERSION, "settings": self.settings, "objective": "unavailability"}
        return head | {"instances": [asdict(entry) for entry in self.entries]}

    def save_index(self) -> None:
        write_text(self.folder / MANIFEST, json_text(self.to_json()))
        write_text(self.folder / SOLU, "".join(line for entry in self.entries for line in _solu_lines(entry)))


def _solu_lines(entry: Entry) -> Iterator[str]:
    if entry.status == "optimal":
        yield f"=opt= {entry.name} {entry.unavailability!r}\n"
    elif entry.unavailability is None:
        yield f"=unkn= {entry.name}\n"
    else:
        yield f"=best= {entry.name} {entry.unavailability!r}\n"
        yield f"=bestdual= {entry.name} {entry.unavailability_bound or 0.0!r}\n"


def save_draw(folder: Path, made: SolvedDraw) -> Entry:
    solution, instance = made.solution, made.solution.instance
    if not _holds(folder, instance):
        save_instance(instance, folder / f"{instance.name}.toml")
    if solution.certificate:
        write_text(folder / f"{instance.name}{SUFFIX}", solution.certificate)
    loose = solution.status == "optimal" and (solution.gap or 0) > PROVED_GAP
    return Entry(
        name=instance.name,
        subsystems=instance.size,
        status="feasible" if loose else solution.status,
        unavailability=solution.unavailability,
        unavailability_bound=solution.unavailability_bound,
        gap=solution.gap,
        attempt=made.attempt,
        checks=made.checks,
    )


def earlier_entries(folder: Path, settings: Mapping[str, Any], recipes: Sequence[Recipe]) -> dict[str, Entry]:
    """What an earlier run of the same command left. A folder that holds any other suite is refused."""
    require_writable(folder / MANIFEST)
    entries: dict[str, Entry] = {}
    if (folder / MANIFEST).exists():
        before, entries = _read_manifest(folder / MANIFEST)
        if changes := differences(before, settings):
            raise InputError(f"{folder} holds another suite ({changes}); {_ELSEWHERE}")
    ours = {f"{recipe.name}{suffix}" for recipe in recipes for suffix in (".toml", SUFFIX)}
    ours |= {SOLU} if (folder / MANIFEST).exists() else set()
    for path in sorted(folder.glob("*")):
        if path.name.endswith((".toml", SUFFIX, SOLU)) and not path.name.startswith(".") and path.name not in ours:
            raise InputError(f"{folder} holds {path.name}, which is not part of the suite asked for; {_ELSEWHERE}")
    return entries


def still_proved(folder: Path, recipe: Recipe, entry: Entry, gap: float) -> bool:
    """Whether the files bear the entry out, at this gap."""
    instance = recipe.draw(entry.attempt)
    if not _holds(folder, instance) or entry.status != "optimal" or None in entry.checks.values():
        return False
    with suppress(InputError), guarding_inputs():
        check = check_suite_certificate(folder / f"{entry.name}{SUFFIX}", instance)
        if check.valid and check.unavailability and entry.unavailability and (check.gap or 0) <= min(gap, PROVED_GAP):
            same = math.isclose(check.unavailability, entry.unavailability, rel_tol=SAME_DESIGN)
            return same and check.unavailability_bound == entry.unavailability_bound
    return False


def differences(before: Mapping[str, Any], now: Mapping[str, Any]) -> str:
    """In words, or empty if there are none."""
    changed = [key for key in {**now, **before} if before.get(key) != now.get(key)]
    return "; ".join(f"{key} was {shown(before.get(key))} and is now {shown(now.get(key))}" for key in changed[:4])


def _holds(folder: Path, instance: Instance) -> bool:
    path = folder / f"{instance.name}.toml"
    if not path.exists():
        return False
    with suppress(InputError), guarding_inputs():
        if load_instance(path) == instance:
            return True
    raise InputError(f"{path} differs from the instance that belongs there, and won't be overwritten; move it away")


def _read_manifest(path: Path) -> tuple[dict[str, Any], dict[str, Entry]]:
    with located(path), guarding_inputs():
        text = read_text(path)
        with suppress(ValueError, TypeError, LookupError, RecursionError):
            data = json.loads(text)
            if (data["format"], data["version"]) == (FORMAT, VERSION):
                entries = [Entry(**row | {"checks": dict(row["checks"])}) for row in data["instances"]]
                return dict(data["settings"]), {entry.name: entry for entry in entries}
        raise InputError(f"it is not a suite manifest of version {VERSION}; {_ELSEWHERE}")
