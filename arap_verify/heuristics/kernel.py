"""The compiled evaluation that the GA and IPSO share. A design is its genes, one after another in a row of doubles.

A design that looks like an improvement is kept as a candidate, and the run's Record decides.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arap_verify.heuristics.capacity_tables import CapacityTables, capacity_tables
from arap_verify.heuristics.deliveries import unmet_demand
from arap_verify.heuristics.encoding import Encoding
from arap_verify.heuristics.gene_tables import OptionTables, PaperTables, Records, option_tables, paper_tables
from arap_verify.heuristics.genes import work_out
from arap_verify.heuristics.jit import entry, inner
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.evaluation import ROUNDING

_PROGRESS = np.dtype([("spent", np.int64), ("limit", np.int64), ("candidates", np.int64), ("to_beat", float)])
_RANGE = np.dtype([("low", float), ("high", float), ("whole", float)])
_PAPER_RESOURCES, _PAPER_COORDINATES = 3, 3


class Model(NamedTuple):
    """The instance as compiled code reads it."""

    paper: PaperTables | None
    options: OptionTables | None
    capacities: CapacityTables | None
    ranges: Records  # one _RANGE for each subsystem and coordinate of its gene; an unused one is from 0 to 0
    columns: NDArray[np.uint64]  # for each coordinate of a point, where it and its gene stand in a design
    divisors: Floats  # of each resource's total
    nodes: Ints  # the structure's decision diagram
    chances: Floats  # scratch, one for each node


class Search(NamedTuple):
    """The state of one run."""

    model: Model
    limits: Floats
    penalty: float
    progress: Records  # one _PROGRESS; to_beat is the unavailability that a candidate must beat
    candidates: Floats  # designs
    numbers: Ints  # which evaluation each candidate was


def compiled_model(encoding: Encoding) -> Model:
    instance = encoding.instance
    if instance.has_paper_arrays:
        paper, options, capacities = paper_tables(instance), None, None
        coordinates, divisors = _PAPER_COORDINATES, np.array([1.0, 1.0, instance.arrays.volume_divisor])
    else:
        paper, options, capacities = None, option_tables(encoding), capacity_tables(instance)
        coordinates, divisors = max(map(len, encoding.by_subsystem)), np.ones(len(instance.limits))
        if capacities:  # what a gene delivers stands in coordinates that are unused
            coordinates += capacities.width
    figures = 1 + len(instance.limits)
    ranges, columns = np.zeros((instance.size, coordinates), _RANGE), np.empty((len(encoding.lower), 2), np.uint64)
    for subsystem, places in enumerate(encoding.by_subsystem):
        start = subsystem * (figures + coordinates)
        for coordinate, place in enumerate(places):
            ranges[subsystem, coordinate] = encoding.lower[place], encoding.upper[place], place < encoding.whole
            columns[place] = start + figures + coordinate, start
    nodes = np.array(() if instance.flow else instance.structure.nodes, dtype=np.int64).reshape(-1, 3)
    chances = np.append([0.0, 1.0], np.zeros(len(nodes)))
    return Model(paper, options, capacities, ranges, columns, divisors, nodes, chances)


def design_length(model: Model) -> int:
    return int(model.ranges.size + len(model.ranges) * (1 + len(model.divisors)))


def new_designs(model: Model, *shape: int) -> Floats:
    """Each gene starts with a chance below 0, so that ``set_point`` works it out even if its point is all zeros."""
    designs = np.zeros((*shape, design_length(model)))
    designs[..., :: design_length(model) // len(model.ranges)] = -1
    return designs


def new_search(model: Model, limits: Floats, penalty: float, evaluations: int, room: int) -> Search:
    """So many ``evaluations`` may be spent, and there is ``room`` for so many candidates."""
    progress = np.array([(0, evaluations, 0, math.inf)], _PROGRESS)
    return Search(model, limits, penalty, progress, np.empty((room, design_length(model))), np.zeros(room, np.int64))


def points_of(model: Model, designs: Floats) -> Floats:
    """The coordinates of each row of genes, in the order of a point."""
    return designs[:, model.columns[:, 0]]


@inner
def _shape(paper: PaperTables | None, model: Model) -> tuple[int, int]:
    """The number of resources, and the width of a gene. In format 1 they are constants, so loops unroll."""
    if paper is None:
        return len(model.divisors), 1 + len(model.divisors) + model.ranges.shape[1]
    return _PAPER_RESOURCES, 1 + _PAPER_RESOURCES + _PAPER_COORDINATES


@inner
def copy_gene(model: Model, source: Floats, target: Floats, subsystem: int) -> None:
    _, width = _shape(model.paper, model)
    for column in range(width):
        at = np.uint64(subsystem * width + column)  # an unsigned index needs no test for being negative
        target[at] = source[at]


@inner
def copy(source: Floats, target: Floats) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inner
def clipped(value: float, low: float, high: float) -> float:
    value = value if value > low else low
    return value if value < high else high


@inner
def between(low: float, high: float, share: float, step: float) -> float:
    """A uniform value in a range, given a uniform ``share`` in [0, 1). ``step`` is 1 for a count, and 0 for a rate."""
    value = low + share * (high - low + step)
    return clipped(np.floor(value) if step else value, low, high)


@inner
def redraw(model: Model, design: Floats, subsystem: int, rng: np.random.Generator) -> None:
    """Give one subsystem uniform values within its ranges."""
    resources, width = _shape(model.paper, model)
    gene = design[subsystem * width : (subsystem + 1) * width]
    for coordinate in range(width - 1 - resources):
        span = model.ranges[subsystem, coordinate]
        gene[1 + resources + coordinate] = between(span.low, span.high, rng.random(), span.whole)
    work_out(model.paper, model.options, model.capacities, model.ranges, gene, subsystem)


@inner
def set_point(model: Model, design: Floats, point: Floats) -> None:
    """Make ``design`` that of ``point``. Only the genes whose coordinates change are worked out again."""
    for place in range(len(point)):
        column, start = model.columns[place, 0], model.columns[place, 1]
        design[start] -= 2.0 * (design[column] != point[place])  # a chance below 0 marks the gene, with no branch
        design[column] = point[place]
    _, width = _shape(model.paper, model)
    for subsystem in range(len(model.ranges)):
        gene = design[subsystem * width : (subsystem + 1) * width]
        if gene[0] < 0:
            work_out(model.paper, model.options, model.capacities, model.ranges, gene, subsystem)


@inner
def _unavailability(capacities: CapacityTables | None, model: Model, design: Floats) -> float:
    """As ``Structure.fold``, unless the system has a demand."""
    if capacities is not None:  # noqa: SIM102  # Numba drops a branch only on a plain test for None
        if capacities.width:
            return unmet_demand(capacities, design)
    _, width = _shape(model.paper, model)
    nodes, chances, chance = model.nodes, model.chances, 0.0
    for node in range(len(nodes)):
        down = design[np.uint64(nodes[node, 0] * width)]
        chance = (1 - down) * chances[np.uint64(nodes[node, 1])] + down * chances[np.uint64(nodes[node, 2])]
        chances[node + 2] = chance
    return chance


@inner
def _total(model: Model, design: Floats, resource: int) -> float:
    _, width = _shape(model.paper, model)
    total = 0.0
    for subsystem in range(len(model.ranges)):
        total += design[np.uint64(subsystem * width + 1 + resource)]
    return float(total / model.divisors[resource])


@inner
def assess(search: Search, design: Floats) -> float:
    """Spend one evaluation on the penalised unavailability. Once the budget is spent, every design scores infinity."""
    model, progress = search.model, search.progress[0]
    if progress.spent == progress.limit:
        return math.inf
    progress.spent += 1
    unavailability, excess = _unavailability(model.capacities, model, design), 0.0
    for resource in range(_shape(model.paper, model)[0]):
        used, limit = _total(model, design, resource), search.limits[resource]
        excess += 0.0 if used <= limit else (used - limit) / (limit if limit > 0 else 1.0)
    # A design just over a limit in these doubles may be within it exactly, so it too is passed on to be judged.
    if unavailability < progress.to_beat and excess < 10 * ROUNDING:
        copy(design, search.candidates[progress.candidates])
        search.numbers[progress.candidates] = progress.spent
        progress.candidates += 1
        if excess == 0:  # a design right on a limit may yet be refused, so it must not hide those that follow
            progress.to_beat = unavailability
    return unavailability + search.penalty * excess


@inner
def must_pause(search: Search) -> bool:
    """Whether the budget is spent, or the candidates fill half their room, so that another generation might not fit."""
    progress = search.progress[0]
    return bool(progress.spent == progress.limit or 2 * progress.candidates > len(search.numbers))


@entry
def evaluate_points(model: Model, points: Floats, design: Floats, unavailability: Floats, use: Floats) -> None:
    """Fill in the figures of each point, which must lie in the box. ``design`` is scratch."""
    for row in range(len(points)):
        set_point(model, design, points[row])
        unavailability[row] = _unavailability(model.capacities, model, design)
        for resource in range(use.shape[1]):
            use[row, resource] = _total(model, design, resource)
