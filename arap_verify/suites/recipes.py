"""From a recipe to one instance: draw, solve and screen until a draw is kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from arap_verify.errors import InputError
from arap_verify.files.instances.reader import overridden
from arap_verify.problem.instance import Instance
from arap_verify.problem.values import one_of
from arap_verify.solvers.api import solve
from arap_verify.solvers.solution import Solution
from arap_verify.suites import screening
from arap_verify.suites.families import AnyFamily, Family, MultiStateFamily, draw_instance
from arap_verify.suites.options import HARDNESS
from arap_verify.suites.screening import OptimumBounds, Undecided

SCREENED_SERIES, SCREENED_NETWORK, SCREENED_MULTI_STATE = 100, 8, 20
"""Up to these sizes draws are turned down until one passes. Past them that could hang on the clock, so none is."""

_SCREENING_SECONDS = 600.0  # the least for each solve: generous, since running out of it is an error
_RELAXED_OPTIONS = 200_000  # columns of the linear relaxation, which are all listed in Python

Check = Callable[[OptimumBounds], bool]


@dataclass(frozen=True)
class Recipe:
    """``attempt`` names the draw to keep, where that is already known."""

    name: str
    family: AnyFamily
    seed: int
    index: int
    hard: str | None = None
    attempt: int | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        family, tight = self.family, self.family.tightness
        if self.hard is not None:
            one_of(HARDNESS, "hard", self.hard)
        if not any(tight.values()):
            raise InputError("with every tightness at 0 the optimum is at a corner; set at least one above 0")
        if isinstance(family, Family) and family.size == 1 and tight["weight"] and tight["volume"]:
            raise InputError("weight and volume can't both bind on one subsystem; set the tightness of one to 0")
        if isinstance(family, MultiStateFamily) and self.hard not in (None, "close"):
            raise InputError("a system with a demand has no relaxation to round; ask for the hardness 'close'")
        if self.hard and not self.screened:
            raise InputError(
                f"only systems of up to {SCREENED_SERIES} subsystems in series ({SCREENED_MULTI_STATE} with a demand), "
                f"or {SCREENED_NETWORK} in other structures, can be screened for hardness; "
                "make it smaller, or drop that option"
            )

    def require_drawable(self) -> None:
        """Raises InputError if the overrides don't fit the family, or it has too many options for ``hard``."""
        options = sum(model.option_count for model in self.draw(0).models)
        if self.hard not in (None, "close") and options > _RELAXED_OPTIONS:
            raise InputError(
                f"the relaxation would have {options:,} options, and the limit is {_RELAXED_OPTIONS:,}; "
                "ask for the hardness 'close', or for fewer types"
            )

    @property
    def screened(self) -> bool:
        if isinstance(self.family, MultiStateFamily):
            return self.family.size <= SCREENED_MULTI_STATE
        return self.family.size <= (SCREENED_SERIES if self.family.structure == "series" else SCREENED_NETWORK)

    def draw(self, attempt: int) -> Instance:
        drawn = draw_instance(self.family, self.seed, self.index, attempt)
        return replace(overridden(drawn, self.overrides) if self.overrides else drawn, name=self.name)


@dataclass(frozen=True)
class SolvedDraw:
    """The draw that was kept, with its solution and the outcome of each check."""

    solution: Solution
    attempt: int
    checks: dict[str, bool | None]


def make(recipe: Recipe, gap: float | None, time_limit: float) -> SolvedDraw:
    """The instance never depends on ``gap`` or ``time_limit``, which govern only the solution that comes with it."""
    if recipe.attempt is not None or not recipe.screened:
        solution = solve(recipe.draw(recipe.attempt or 0), gap=gap, time_limit=time_limit)
        optimum = OptimumBounds(solution.instance, time_limit, solution)
        answers = {name: _answer(check, optimum) for name, check in _checks(recipe, solution.instance).items()}
        return SolvedDraw(solution, recipe.attempt or 0, answers)

    failures: Counter[str] = Counter()
    for attempt in range(_attempts(recipe.family)):
        solution = solve(recipe.draw(attempt), gap=gap, time_limit=time_limit)
        optimum = OptimumBounds(solution.instance, max(time_limit, _SCREENING_SECONDS), solution)
        checks = _checks(recipe, solution.instance)
        try:
            failed = next((name for name, check in checks.items() if not check(optimum)), None)
        except Undecided:
            raise InputError(
                f"{recipe.name} could not be screened in {optimum.time_limit:g} s a solve, and a guess would "
                "make the suite depend on this machine; raise the time limit above that, or make the system smaller"
            ) from None
        if failed is None:
            return SolvedDraw(solution, attempt, dict.fromkeys(checks, True))
        failures[failed] += 1
    tally = ", ".join(f"{times} failed '{name}'" for name, times in failures.most_common())
    raise InputError(
        f"none of {failures.total()} draws for {recipe.name} would do: {tally}. Bring the tightnesses nearer "
        "to 0.5, set one to 0 so that its limit need not bind, add subsystems, or ask for less hardness"
    )


def _attempts(family: AnyFamily) -> int:
    """When to give up, which changes no instance. Small systems pass less often, and cost less to try."""
    return min(300, max(30, 2000 // family.size)) if family.structure == "series" else 60


def _checks(recipe: Recipe, instance: Instance) -> dict[str, Check]:
    """The cheapest come first."""
    tight = [limit for limit, tightness in recipe.family.tightness.items() if tightness and limit in instance.limits]
    checks: dict[str, Check] = {"feasible": screening.is_feasible} if recipe.overrides else {}
    checks["off corner"] = partial(screening.off_corner, rates_matter=instance.rate_resource in tight)
    checks |= {f"{limit} binds": partial(screening.binds, limit=limit) for limit in tight}
    if recipe.hard in ("rounding", "both"):
        checks["rounding fails"] = screening.rounding_fails
    if recipe.hard in ("close", "both"):
        checks["runner-up is close"] = screening.runner_up_is_close
    if recipe.hard == "either":
        checks["hard"] = lambda optimum: screening.rounding_fails(optimum) or screening.runner_up_is_close(optimum)
    return checks


def _answer(check: Check, optimum: OptimumBounds) -> bool | None:
    try:
        return check(optimum)
    except Undecided:
        return None
