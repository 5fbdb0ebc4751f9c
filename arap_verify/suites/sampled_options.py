"""The figures of a subsystem's options, with free rates sampled from the worst to the best."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from arap_verify.problem.options import Option, SubsystemModel

_QUALITIES = 9  # samples of the rates. Generated limits depend on it


class OptionAtRates(NamedTuple):
    option: Option
    down: float
    use: tuple[float, ...]


def single_types_at_rates(model: SubsystemModel) -> Iterator[OptionAtRates]:
    counts = range(model.count.low, model.count.high + 1)
    types = range(len(model.types))
    return options_at_rates(
        model, (model.single(j, n, s) for j in types for n in counts for s in model.spares_allowed(n))
    )


def options_at_rates(model: SubsystemModel, options: Iterable[Option]) -> Iterator[OptionAtRates]:
    """Each option once, or, if it has free rates, at several from the worst to the best."""
    for option in options:
        failures, repairs = model.rate_ranges(option)
        rates = (
            failures and np.geomspace(failures.high, failures.low, _QUALITIES),
            repairs and np.geomspace(repairs.low, repairs.high, _QUALITIES),
        )
        figures = np.broadcast_arrays(model.down(option, *rates), *model.use(option, *rates))
        for down, *use in np.column_stack(figures).tolist():
            yield OptionAtRates(option, down, tuple(use))
