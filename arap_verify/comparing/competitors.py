"""The heuristics of a comparison, each with its own name and its evaluation budget."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.heuristics import settings
from arap_verify.heuristics.loading import heuristic_name, heuristic_settings, load_heuristic
from arap_verify.heuristics.protocol import Heuristic
from arap_verify.problem import values

Heuristics = str | Sequence[str | Heuristic] | Mapping[str, str | Heuristic] | Heuristic


class Competitor(NamedTuple):
    """``spec`` is where a user's function is loaded from, afresh for each run, so that runs can't affect each other."""

    name: str
    heuristic: Heuristic
    spec: str | None
    max_evaluations: int | None

    @property
    def compiled(self) -> bool:
        return isinstance(self.heuristic, settings.SelfStopping)

    @property
    def portable(self) -> bool:
        """Whether another process can run it. A function passed in Python may rely on the state of this one."""
        return bool(self.spec or heuristic_settings(self.heuristic))

    @property
    def settings(self) -> dict[str, Any]:
        own = heuristic_settings(self.heuristic)
        if self.max_evaluations is None:
            return own
        own.pop("generations", None)  # the budget overrides it
        return own | {"max_evaluations": self.max_evaluations}


def competitors_of(
    heuristics: Heuristics, population: int | None, generations: int | None, evaluations: int | None
) -> list[Competitor]:
    """A heuristic with no generations of its own gets population × generations evaluations."""
    given = {}
    if population is not None:
        given["population"] = settings.population("population", population)
    if generations is not None:
        given["generations"] = settings.whole("generations", generations, 1, caps.GENERATIONS)
    if evaluations is not None:
        evaluations = settings.whole("evaluations", evaluations, 1, caps.EVALUATIONS)
        if generations is not None:
            raise InputError("both generations and evaluations say when a run ends; give one of them")
    allowance = given.get("population", settings.POPULATION) * given.get("generations", settings.GENERATIONS)
    competitors = []
    for name, spec in named_heuristics(heuristics).items():
        heuristic: Any = load_heuristic(spec)
        if changes := {key: value for key, value in given.items() if key in heuristic_settings(heuristic)}:
            heuristic = replace(heuristic, **changes)
        users_spec = spec if isinstance(spec, str) and not heuristic_settings(heuristic) else None
        has_generations = isinstance(heuristic, settings.SelfStopping)
        budget = evaluations if has_generations else evaluations or allowance
        competitors.append(Competitor(name, heuristic, users_spec, budget))
    if not competitors:
        raise InputError("there is no heuristic to compare; name at least one, such as ga")
    return competitors


def named_heuristics(heuristics: Heuristics) -> dict[str, str | Heuristic]:
    """Heuristics that would share a name get the whole of their spec, or else their position."""
    if isinstance(heuristics, Mapping):
        return {values.text("a heuristic's name", name): spec for name, spec in heuristics.items()}
    specs = [heuristics] if isinstance(heuristics, str) or callable(heuristics) else list(heuristics)
    uses = Counter(map(heuristic_name, specs))
    named = {}
    for position, spec in enumerate(specs, 1):
        if uses[name := heuristic_name(spec)] > 1:
            name = spec if isinstance(spec, str) else f"{name} #{position}"
        named[name] = spec
    return named
