"""An instance's subsystems as the arrays from which compiled code works out a gene.

A gene is one subsystem of one design, as a row of doubles: its chance of being down, its use of each resource, and
then its own coordinates of the point. The arrays have the same types for every instance, so none is compiled anew.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from arap_verify.heuristics.encoding import RATES, Encoding, Variable, option_of, share_out
from arap_verify.heuristics.formula_steps import StepRecorder
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.batches import subsystem_figures
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel

Records: TypeAlias = Any  # a NumPy record array, or one of its records

_PAPER_PART = np.dtype([(name, float) for name in ("a", "p", "b", "q", "weight", "volume_units", "repairable")])
_SUBSYSTEM = np.dtype([(name, np.int64) for name in ("first_row", "first_key", "whole", "first_type", "needed")])
_TYPE = np.dtype([("first_row", np.int64), ("up", float), ("down", float)])
_ROW = np.dtype([(name, np.uint32) for name in ("first_step", "end_step", "failure_rate_at", "repair_rate_at")])
UNLISTED = -1
# Beyond these, listing a subsystem's mixes takes longer than working each out when it is met.
_MOST_KEYS, _MOST_SUBSYSTEMS = 2**17, 500


class PaperTables(NamedTuple):
    """The fast path for format 1."""

    parts: Records  # for each subsystem, the fields of problem.arrays.Arrays
    interconnect: Floats  # exp(n/s1), by n
    mission_time: float
    steady_state: bool


class OptionTables(NamedTuple):
    """Each option has a row. A gene's ``whole`` coordinates, read as the digits of one key, lead to it.

    A subsystem with too many mixes has the ``first_key`` UNLISTED. Each of its types then has a row for each number.
    """

    subsystems: Records
    keys: NDArray[np.uint32]  # the row of each key, counted from the subsystem's first
    rows: Records  # the steps that work the row out, and the columns of the gene that hold its rates
    results: NDArray[np.uint32]  # for each row, where its chance of being down and its uses stand among the values
    types: Records
    steps: NDArray[np.uint32]
    values: Floats  # written to as steps are followed
    fitted: Floats  # scratch: how many of each type
    exactly: Floats  # scratch: the chance that exactly so many components are up


def paper_tables(instance: Instance) -> PaperTables:
    data = instance.arrays
    parts = np.empty(instance.size, _PAPER_PART)
    for name in _PAPER_PART.names or ():
        parts[name] = getattr(data, name)
    interconnect = np.exp(np.arange(data.count_high.max() + 1) / instance.s1)
    return PaperTables(parts, interconnect, float(instance.mission_time), instance.availability == "steady-state")


def option_tables(encoding: Encoding) -> OptionTables:
    """Each search has its own scratch space, so that searches can run on threads."""
    instance = encoding.instance
    variables = tuple(tuple(encoding.variables[place] for place in places) for places in encoding.by_subsystem)
    shared = _shared_tables(instance.models, variables, instance.resources)
    return shared._replace(values=shared.values.copy(), fitted=shared.fitted.copy(), exactly=shared.exactly.copy())


@lru_cache(maxsize=8)
def _shared_tables(
    models: tuple[SubsystemModel, ...], variables: tuple[tuple[Variable, ...], ...], resources: tuple[str, ...]
) -> OptionTables:
    """No limit enters them, so the runs at every budget share them."""
    builder, subsystems = _Builder(1 + len(resources)), []
    for model, own in zip(models, variables, strict=True):
        digits = tuple(range(int(each.low), int(each.high) + 1) for each in own if each.is_whole)
        first_row, first_type = len(builder.rows), len(builder.types)
        if not model.rules.mixing:
            first_key = builder.list_options(model, own, digits)
        elif math.prod(map(len, digits)) <= _MOST_KEYS and len(models) <= _MOST_SUBSYSTEMS and not model.has_capacities:
            first_key = builder.list_mixes(model, digits)
        else:
            first_key = builder.list_types(model)
        subsystems.append((first_row, first_key, len(digits), first_type, model.rules.needed))
    return OptionTables(
        np.array(subsystems, _SUBSYSTEM),
        np.array(builder.keys, np.uint32),
        np.array(builder.rows, _ROW),
        np.array(builder.results, np.uint32),
        np.array(builder.types, _TYPE),
        np.array(builder.recorder.steps, np.uint32).reshape(-1, 4),
        np.array(builder.recorder.values),
        np.zeros(max(len(model.types) for model in models)),
        np.zeros(max(model.rules.needed for model in models)),
    )


class _Builder:
    """Each method adds the rows of one subsystem, and returns its first key."""

    def __init__(self, figures: int) -> None:
        self.figures, self.recorder = figures, StepRecorder()
        self.keys: list[int] = []
        self.rows: list[tuple[int, int, int, int]] = []
        self.results: list[list[int]] = []
        self.types: list[tuple[int, float, float]] = []
        self._mixes: dict[tuple[range, ...], tuple[int, Ints]] = {}  # subsystems of one shape share their keys

    def list_options(self, model: SubsystemModel, own: Sequence[Variable], digits: Sequence[range]) -> int:
        columns = {(each.role, each.kind): at for at, each in enumerate(own, self.figures)}
        first_key, rows = len(self.keys), dict[Option, int]()
        for whole in product(*digits):
            option = option_of(model, own, whole)
            if option not in rows:
                rows[option], first_step = len(rows), len(self.recorder.steps)
                self.results.append(self.recorder.record(model, option))
                failure, repair = (columns.get((role, option.first_type), 0) for role in RATES)
                self.rows.append((first_step, len(self.recorder.steps), failure, repair))
            self.keys.append(rows[option])
        return first_key

    def list_mixes(self, model: SubsystemModel, digits: tuple[range, ...]) -> int:
        if digits not in self._mixes:
            counts, *shares = (axis.ravel() for axis in np.meshgrid(*digits, indexing="ij"))
            fitted = share_out(counts, np.column_stack(shares))
            codes = np.ravel_multi_index(tuple(fitted.T), [len(span) for span in digits[1:]])
            _, first, rows = np.unique(codes, return_index=True, return_inverse=True)
            self._mixes[digits] = len(self.keys), fitted[first]
            self.keys += rows.tolist()
        first_key, mixes = self._mixes[digits]
        nothing = np.zeros(len(mixes))
        with np.errstate(all="ignore"):  # a formula may be undefined for a type that is not fitted
            down, use, _ = subsystem_figures(model, mixes, nothing.astype(np.int64), nothing, nothing)
        for figures in np.column_stack([down, use]).tolist():
            self._add_constant_row(figures)
        return first_key

    def list_types(self, model: SubsystemModel) -> int:
        for kind, part in enumerate(model.types):
            self.types.append((len(self.rows), part.life().up, part.life().down))
            self._add_constant_row([0.0] * self.figures)
            for count in range(1, model.count.high + 1):
                self._add_constant_row([0.0, *model.type_use(kind, count)])
        return UNLISTED

    def _add_constant_row(self, figures: list[float]) -> None:
        self.rows.append((0, 0, 0, 0))
        self.results.append(self.recorder.constants(figures))
