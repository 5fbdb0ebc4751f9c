"""Each instance's optimum, as a bracket whose certificate was rechecked for this campaign."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple

from arap_verify.comparing.adoption import certificate_with
from arap_verify.errors import ArapError, SolverError
from arap_verify.files.certificates import SUFFIX, check_suite_certificate
from arap_verify.files.output import guarding_inputs, write_text
from arap_verify.files.text import read_verbatim
from arap_verify.parallel.executors import Executor, run_tasks
from arap_verify.parallel.worker import Lost
from arap_verify.problem.evaluation import ROUNDING, evaluate
from arap_verify.problem.instance import Instance
from arap_verify.solvers.api import solve
from arap_verify.suites.campaign.store import Slot, Store
from arap_verify.suites.campaign.suite import Member
from arap_verify.suites.options import PROVED_GAP, SAME_DESIGN


class Reference(NamedTuple):
    """The optimum's unavailability lies from ``bound`` to ``best``, as the file ``certificate`` proves."""

    name: str
    instance: Instance
    best: float
    bound: float
    certificate: Path

    @property
    def proved(self) -> bool:
        return 0 < self.best * (1 - PROVED_GAP) <= self.bound


def references_of(
    suite: Mapping[str, Member], own: Path, executor: Executor, progress: Callable[[str, int, int], None]
) -> list[Reference]:
    """An instance that came with no certificate is solved once, and its certificate kept in the folder ``own``."""
    paths = {name: member.certificate or own / f"{name}{SUFFIX}" for name, member in suite.items()}

    def solved_before(name: str) -> bool:
        with guarding_inputs():  # one of our own may be for an instance that was mended before any run
            return paths[name].exists() and check_suite_certificate(paths[name], suite[name].instance).valid

    unsolved = [name for name, member in suite.items() if not (member.certificate or solved_before(name))]
    tasks = ((name, partial(solve, suite[name].instance)) for name in unsolved)
    for done, (name, solution) in enumerate(run_tasks(executor, tasks), 1):
        if isinstance(solution, Lost) or solution.certificate is None or solution.infeasible:
            why = solution.reason if isinstance(solution, Lost) else solution.message
            raise ArapError(f"no optimum could be bounded for {name}: {why}; remove it from the suite")
        write_text(paths[name], solution.certificate)
        progress("optima", done, len(unsolved))

    references = []
    for name, member in suite.items():
        with nullcontext() if member.certificate else guarding_inputs():  # one of our own may yet be rewritten
            check = check_suite_certificate(paths[name], member.instance)
        if not check.valid or check.unavailability is None or check.unavailability_bound is None:
            why = check.reason or "it holds no feasible design"
            raise SolverError(f"{paths[name]} is rejected: {why}. Delete it, and the instance will be solved afresh")
        references.append(
            Reference(name, member.instance, check.unavailability, check.unavailability_bound, paths[name])
        )
        progress("certificates", len(references), len(suite))
    return references


def with_best_runs(references: Sequence[Reference], store: Store, own: Path) -> list[Reference]:
    """Where a run beats a certificate's design it takes its place, in a certificate in the folder ``own``."""
    best_runs: dict[int, tuple[float, Slot]] = {}
    for slot, run in store.runs():
        if run.unavailability is not None:
            entry = (run.unavailability, slot)
            best_runs[slot.instance] = min(entry, best_runs.get(slot.instance, entry))
    updated = list(references)
    for position, (found, slot) in best_runs.items():
        reference = references[position]
        if found < reference.best * (1 - ROUNDING):  # any less of a difference may be one design, summed twice
            design = store.design(slot)
            if not math.isclose(evaluate(reference.instance, design).unavailability, found, rel_tol=SAME_DESIGN):
                raise store.damaged(f"a run on {reference.name} has a value that its design doesn't have")
            with guarding_inputs():
                text = certificate_with(read_verbatim(reference.certificate), reference.instance, design)
            reference = reference._replace(certificate=own / f"{reference.name}{SUFFIX}")
            write_text(reference.certificate, text)
        updated[position] = reference._replace(best=min(found, reference.best))
    return updated
