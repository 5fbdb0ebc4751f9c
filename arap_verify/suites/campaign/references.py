"""The instances of a folder, each with a bracket on its optimum that was rechecked here."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from arap_verify import caps
from arap_verify.designs.feasibility import infeasibility
from arap_verify.errors import ArapError, InputError, SolverError
from arap_verify.files.certificates import SUFFIX, check_certificate
from arap_verify.files.instances import load_instance
from arap_verify.files.instances.writer import SUFFIXES
from arap_verify.files.output import guarding_inputs, write_text
from arap_verify.parallel.executors import Executor, run_tasks
from arap_verify.parallel.worker import Lost
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import instance_to_dict
from arap_verify.solvers.api import solve
from arap_verify.suites.folder import MANIFEST
from arap_verify.suites.options import PROVED_GAP

_PROSE = ("name", "description", "source", "assumed")


class Reference(NamedTuple):
    """The optimum's unavailability lies from ``bound`` to ``best``. ``name`` is the file's, less its suffix."""

    name: str
    instance: Instance
    best: float
    bound: float

    @property
    def proved(self) -> bool:
        return 0 < self.best * (1 - PROVED_GAP) <= self.bound


def read_suite(folder: Path, overrides: Mapping[str, object] | None) -> dict[str, Instance]:
    """Every instance file in the folder, by name."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give a folder of instances, such as one that generate wrote")
    paths = [
        path
        for path in sorted(folder.iterdir(), key=lambda path: path.name)
        if path.suffix.lower() in SUFFIXES
        and not (path.name.startswith((".", "~$")) or path.name.endswith(SUFFIX) or path.name == MANIFEST)
    ]
    if not paths:
        raise InputError(f"{folder} holds no instance; fill it with generate, or with {', '.join(SUFFIXES)} files")
    caps.require_within(len(paths), caps.SUITE_INSTANCES, "instances")
    instances: dict[str, Instance] = {}
    for path in paths:
        if path.stem in instances:
            raise InputError(f"{folder} holds two instances named {path.stem}; rename or remove {path.name}")
        instances[path.stem] = load_instance(path, overrides)
        if reason := infeasibility(instances[path.stem]):
            raise InputError(f"{path}: no heuristic can succeed on it, since {reason}; mend or remove it")
    return instances


def instance_digest(instance: Instance) -> str:
    """Of its values alone, so that a new comment or description changes nothing."""
    data = {key: value for key, value in instance_to_dict(instance).items() if key not in _PROSE}
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def references_of(
    instances: Mapping[str, Instance],
    suite: Path | None,
    own: Path,
    executor: Executor,
    progress: Callable[[str, int, int], None],
) -> list[Reference]:
    """An instance with no certificate in the folder ``suite`` is solved once, and its certificate kept in ``own``."""

    def certificate(name: str) -> Path:
        file = f"{name}{SUFFIX}"
        return suite / file if suite and (suite / file).exists() else own / file

    def kept(name: str) -> bool:
        path = certificate(name)
        with guarding_inputs():  # one of our own may be for an instance that was mended before any run
            return path.exists() and (path.parent != own or check_certificate(path, instances[name]).valid)

    unsolved = [name for name in instances if not kept(name)]
    tasks = ((name, partial(solve, instances[name])) for name in unsolved)
    for done, (name, solution) in enumerate(run_tasks(executor, tasks), 1):
        if isinstance(solution, Lost) or solution.certificate is None:
            why = solution.reason if isinstance(solution, Lost) else solution.message
            raise ArapError(f"no bound could be proved for {name}: {why}; remove it from the suite")
        write_text(certificate(name), solution.certificate)
        progress("optima", done, len(unsolved))

    references = []
    for name, instance in instances.items():
        check = check_certificate(certificate(name), instance)
        if not check.valid or check.unavailability is None or check.unavailability_bound is None:
            raise SolverError(
                f"{certificate(name)} is rejected: {check.reason}. Delete it, and the instance will be solved afresh"
            )
        references.append(Reference(name, instance, check.unavailability, check.unavailability_bound))
        progress("certificates", len(references), len(instances))
    return references
