"""Make a suite: instances that are feasible and not trivial, each with the certificate of its optimum."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from arap_verify import caps
from arap_verify.errors import ArapError, InputError, shown
from arap_verify.heuristics.settings import LARGEST_SEED, whole
from arap_verify.parallel.executors import open_executor, run_tasks
from arap_verify.parallel.worker import Lost
from arap_verify.solvers.api import DEFAULT_GAP, DEFAULT_TIME_LIMIT, sweep
from arap_verify.suites.families import GENERATOR, AnyFamily, Family, draw_instance
from arap_verify.suites.folder import Suite, earlier_entries, save_draw, still_proved
from arap_verify.suites.options import COUNT, STANDARD
from arap_verify.suites.recipes import Recipe, make
from arap_verify.suites.standard_suite import standard_recipes


def generate(
    family: AnyFamily | str,
    out: str | Path,
    *,
    count: int | None = None,
    seed: int | None = None,
    hard: str | None = None,
    overrides: Mapping[str, object] | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Suite:
    """Write instances with certified optima into a folder. Called again on it, this keeps what is proved.

    Args:
        family: a ``Family``, ``CatalogueFamily`` or ``MultiStateFamily``; or "standard-1", whose instances are fixed.
        out: the folder.
        count, seed: how many instances (10), from which seed (0).
        hard: keep only instances whose runner-up is "close", or on which "rounding" fails, or "either", or "both".
        overrides: set in each draw before it is screened, as by ``load_instance``.
        gap, time_limit: as for ``solve``. They change no instance.
        workers, scheduler: local processes, or the address of a Dask cluster.
        progress: called with a noun, how many are done, and how many there are.

    Raises:
        InputError: if a setting is wrong, no draw passes the screening, or the folder holds something else.
    """
    folder, (settings, recipes) = Path(out), _plan(family, count, seed, hard, dict(overrides or {}))
    sweep(draw_instance(Family(), 0, 0), [], gap=gap, time_limit=time_limit)  # refuses bad options before any work
    entries = earlier_entries(folder, settings, recipes)
    left = [
        recipe
        for recipe in recipes
        if recipe.name not in entries or not still_proved(folder, recipe, entries[recipe.name], gap or DEFAULT_GAP)
    ]
    for recipe in left:
        entries.pop(recipe.name, None)

    def suite() -> Suite:
        return Suite(folder, settings, tuple(entries[recipe.name] for recipe in recipes if recipe.name in entries))

    claimed = False
    try:
        with open_executor(workers, scheduler, progress) as executor:
            tasks = ((r.name, partial(make, r, gap, time_limit or DEFAULT_TIME_LIMIT)) for r in _slowest_first(left))
            for name, made in run_tasks(executor, tasks):
                if isinstance(made, Lost):
                    raise ArapError(f"{name} could not be made: {made.reason}, twice; is there memory enough?")
                if not claimed:  # not sooner, so that settings which yield nothing leave nothing behind
                    suite().save_index()
                    claimed = True
                entries[name] = save_draw(folder, made)
                if progress:
                    progress("instances", len(entries), len(recipes))
    finally:
        if claimed or not left:
            suite().save_index()
    return suite()


def _plan(
    family: AnyFamily | str, count: int | None, seed: int | None, hard: str | None, overrides: dict[str, object]
) -> tuple[dict[str, Any], list[Recipe]]:
    """The settings that tell this suite from any other, and its recipes."""
    if isinstance(family, AnyFamily):
        count = whole("count", COUNT if count is None else count, 1, caps.SUITE_INSTANCES)
        seed = whole("seed", 0 if seed is None else seed, 0, LARGEST_SEED)
        recipes = [Recipe(family.name_of(seed, i), family, seed, i, hard, overrides=overrides) for i in range(count)]
        if overrides or hard:
            recipes[0].require_drawable()
        settings = {"suite": None, "generator": GENERATOR, **family.to_json(), "seed": seed, "hard": hard}
        changes = [f"{key}={value}" for key, value in overrides.items()]
        return settings | ({"overrides": changes} if changes else {}), recipes
    if family != STANDARD:
        raise InputError(f"unknown suite {shown(family)}; the named one is {STANDARD}")
    if (count, seed, hard) != (None, None, None) or overrides:
        raise InputError(f"the instances of {STANDARD} are fixed; give no count, seed, hardness or override with it")
    return {"suite": STANDARD}, standard_recipes()


def _slowest_first(recipes: Sequence[Recipe]) -> list[Recipe]:
    """So that no worker is left alone with a long one at the end."""
    return sorted(recipes, key=lambda recipe: (recipe.family.structure == "series", -recipe.family.size))
