"""Seeded families of instances, drawn with no solver, and alike on every platform.

The ranges and factors in the ``*_draw`` modules and ``binding_limits`` are choices, and not fits to data. They aim
at limits that all bind and optima inside the ranges, which ``screening`` then tests. Each is part of what a seed draws.
"""

from __future__ import annotations

from decimal import localcontext

from arap_verify.errors import InputError, shown
from arap_verify.heuristics.settings import LARGEST_SEED, whole
from arap_verify.problem.instance import Instance
from arap_verify.suites.catalogue_draw import draw_catalogue_instance
from arap_verify.suites.catalogue_family import CatalogueFamily as CatalogueFamily
from arap_verify.suites.multi_state_draw import draw_multi_state_instance
from arap_verify.suites.multi_state_family import MultiStateFamily as MultiStateFamily
from arap_verify.suites.paper_draw import draw_paper_instance
from arap_verify.suites.paper_family import Family as Family
from arap_verify.suites.random_stream import ARITHMETIC, Stream

GENERATOR = 1
"""Any change to what a seed draws, or to which draws are kept, needs a new number here."""

AnyFamily = Family | CatalogueFamily | MultiStateFamily


def draw_instance(family: AnyFamily, seed: int, index: int, attempt: int = 0) -> Instance:
    """Draw a feasible instance that depends on the arguments alone.

    Its limits are set so that they should all bind. Only a solver can tell that they do: ``generate`` tries each
    ``attempt`` in turn until one is proved to.

    Args:
        family: a ``Family`` gives format 1, and a ``CatalogueFamily`` or a ``MultiStateFamily`` format 2.
        seed, index, attempt: whole numbers from 0. Each three give another instance.

    Raises:
        InputError: if an argument is of another kind.
    """
    if not isinstance(family, AnyFamily):
        raise InputError(f"family is {shown(family)}; give a Family, a CatalogueFamily or a MultiStateFamily")
    numbers = {"seed": seed, "index": index, "attempt": attempt}
    seed, index, attempt = (whole(key, value, 0, LARGEST_SEED) for key, value in numbers.items())
    stream, name = Stream(GENERATOR, family.label, seed, index, attempt), family.name_of(seed, index)
    source = f"arap-verify generator {GENERATOR}: seed {seed}, index {index}, attempt {attempt}"
    with localcontext(ARITHMETIC):
        if isinstance(family, Family):
            return draw_paper_instance(family, stream, name, source)
        if isinstance(family, MultiStateFamily):
            return draw_multi_state_instance(family, stream, name, source)
        return draw_catalogue_instance(family, stream, name, source)
