"""Each redundancy scheme told as what happens to its components: once as a Markov chain, and once as random lives."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from arap_verify.auditing.principles.fitting import Fitting
from arap_verify.auditing.principles.markov import Chain
from arap_verify.auditing.principles.schemes import active, common_cause, mixed, repair, standby, warm
from arap_verify.auditing.principles.schemes.lives import Missions


class Story(Protocol):
    """What a module here offers. It goes by the fitting alone, and never asks which scheme the closed form chose."""

    NAME: str

    def applies(self, fitting: Fitting) -> bool: ...

    def chain(self, fitting: Fitting) -> Chain[Any]: ...

    def simulate(self, fitting: Fitting, missions: int, rng: np.random.Generator) -> Missions: ...

    def effort(self, fitting: Fitting) -> float:
        """The work of one mission, in lives of a component."""


STORIES: tuple[Story, ...] = (active, standby, warm, mixed, repair, common_cause)


def story_of(fitting: Fitting) -> Story:
    if not fitting.has_enough:  # whatever their scheme would be, too few of those that are there are up
        return active
    (story,) = (story for story in STORIES if story.applies(fitting))
    return story
