"""What "rechecked" means: the checker passes the proof, and what it was about agrees with ``problem/``."""

from __future__ import annotations

import math
import zlib
from collections.abc import Hashable, Sequence

import numpy as np

from arap_verify.errors import SolverError
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.proof import Chain, CountSystem, Merger, check_with_effort, precision
from arap_verify.solvers.branch_and_bound.pinned import PinnedModel, objection_when_pinned
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.cross_check.listed import compare_flow_options, compare_options
from arap_verify.solvers.cross_check.rates import compare_count_system, compare_rated_options
from arap_verify.solvers.cross_check.reference import Disagreement, Reference
from arap_verify.solvers.cross_check.structure import compare_chain, compare_diagram

_NO_DIGITS = str.maketrans("", "", "0123456789.")
_LEAST_SUBSYSTEMS = 2
_STEPS_A_SUBSYSTEM = 20_000  # comparing one takes about 1,000 of the checker's steps, so this adds 5% to a check


def objection_to(
    instance: Instance, text: str, clock: Clock | None = None, free: str | None = None, pinned: Sequence[Option] = ()
) -> str:
    """The checker's objection to a certificate about ``instance``, or "" if it has none.

    With ``free``, the proof is about the instance in which nothing uses that resource. With ``pinned``, it is about
    the one in which each subsystem has that option.

    Raises:
        InputError: if the certificate is past a limit on size or work.
        SolverError: if the proof passes, but the checker's model disagrees with ``problem/``.
    """
    clock = clock or Clock()
    clock.subjects, before = [], clock.spent
    try:
        if pinned:
            objection = objection_when_pinned(instance, pinned, text, clock)
        else:
            objection = check_with_effort(text, clock).reason
        if objection:
            return objection
        subjects = clock.subjects
    finally:
        clock.subjects = None
    wanted = max(_LEAST_SUBSYSTEMS, int((clock.spent - before) / _STEPS_A_SUBSYSTEM))
    clock.left = math.inf
    with clock.uninterrupted():
        cross_check(instance, subjects, wanted, free)
    return ""


def cross_check(instance: Instance, subjects: Sequence[object], wanted: int, free: str | None = None) -> None:
    """``subjects`` are as in ``Effort``. About ``wanted`` subsystems are compared. Raises SolverError."""
    try:
        if not subjects:
            raise Disagreement("the checker did not say what its proof was about")
        with precision(), np.errstate(all="ignore"):
            try:
                _compare(Reference(instance, free), subjects, wanted)
            except Disagreement:  # the doubles may be at fault. It is slow to find out, and seldom needed
                _compare(Reference(instance, free, allow_for_rounding=True), subjects, wanted)
    except Disagreement as disagreement:
        raise SolverError(
            f"no result is given for {instance.name}, since the checker's model of it disagrees with its evaluation "
            f"in doubles: {disagreement}. This is a fault in arap-verify"
        ) from None


def _compare(reference: Reference, subjects: Sequence[object], wanted: int) -> None:
    instance = reference.instance
    # The same solve draws the same sample, and each budget of a sweep draws another.
    rng = np.random.default_rng(zlib.crc32(repr((instance.name, *instance.limits.values())).encode()))
    for subject in subjects:
        if isinstance(subject, CountSystem):
            sampled = _sampled_subsystems([part.repairable for part in subject.parts], wanted, rng)
            compare_count_system(reference, subject, sampled, rng)
        elif isinstance(subject, Merger):
            model = subject.model
            reference.compare_limits(model)
            compare_diagram(instance, model.diagram(subject.order), rng)
            for i in _sampled_subsystems(list(map(_kind, instance.models)), wanted, rng):
                only = model.pinned[i] if isinstance(model, PinnedModel) else None
                compare_options(reference, model, i, rng, only)
                compare_rated_options(reference, model, i, rng, only)
        elif isinstance(subject, Chain):
            reference.compare_limits(subject.model)
            compare_chain(instance, subject, rng)
            for i in _sampled_subsystems(list(map(_kind, instance.models)), wanted, rng):
                compare_flow_options(reference, subject, i, rng)
        else:
            raise Disagreement(f"nothing compares a {type(subject).__name__}")


def _sampled_subsystems(kinds: Sequence[Hashable], wanted: int, rng: np.random.Generator) -> list[int]:
    """One of each kind, and others until there are ``wanted``."""
    shuffled: list[int] = rng.permutation(len(kinds)).tolist()
    one_of_each = list({kinds[i]: i for i in shuffled}.values())
    others = [i for i in shuffled if i not in one_of_each]
    return one_of_each + others[: max(wanted - len(one_of_each), 0)]


def _kind(model: SubsystemModel) -> Hashable:
    """Its settings, whatever they are called, and its lives and formulas. Most numbers make no difference."""
    rules = tuple("another" if isinstance(rule, int | float) and rule not in (0, 1) else rule for rule in model.rules)
    lives = frozenset((part.repairable, part.is_exponential, part.shape > 1, part.free) for part in model.types)
    formulas = tuple(formula.text.translate(_NO_DIGITS) for formula in model.formulas.values())
    return rules, lives, formulas, model.has_capacities, model.count.low == 0
