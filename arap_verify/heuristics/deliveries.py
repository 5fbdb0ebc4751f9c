"""Compiled code that works out what parts with capacities deliver, and how much of the demand that leaves unmet."""

from __future__ import annotations

import numpy as np

from arap_verify.heuristics.capacity_tables import ABSENT, CapacityTables
from arap_verify.heuristics.gene_tables import UNLISTED, OptionTables, Records
from arap_verify.heuristics.jit import inner
from arap_verify.problem.arrays import Floats


@inner
def deliver(tables: CapacityTables, options: OptionTables, gene: Floats, subsystem: int) -> None:
    """Finish a gene that has just been worked out as if its parts had no capacities."""
    own, start = tables.subsystems[subsystem], len(gene) - tables.width
    for place in range(start, len(gene)):
        gene[place] = 0.0
    is_mix = options.subsystems[subsystem].first_key == UNLISTED
    if own.carries_flow or (own.sums and is_mix):
        present = _add_parts(tables, options, own, gene, is_mix)
        gene[0] = 0.0
        for k in range(present):
            total = tables.present[k]
            if own.carries_flow:
                gene[np.uint64(start + tables.places[own.first_sum + total])] += tables.of_sums[total]
            elif total < own.sums - 1:  # short of the subsystem's own demand
                gene[0] += tables.of_sums[total]
            tables.of_sums[total] = ABSENT
    if tables.width and not own.carries_flow:
        gene[start], gene[start + 1] = gene[0], 1 - gene[0]


@inner
def _add_parts(tables: CapacityTables, options: OptionTables, own: Records, gene: Floats, is_mix: bool) -> int:
    """Fill in the chances of the sums, and return how many have come up. A mix's numbers are in ``options.fitted``."""
    tables.present[0], tables.of_sums[0], present = 0, 1.0, 1
    if is_mix:
        for kind in range(own.types):
            for _ in range(int(options.fitted[kind])):
                present = _add_part(tables, tables.types[own.first_type + kind], present)
    else:
        count_at = options.results.shape[1]
        kind = int(gene[count_at + 1]) - 1 if own.types > 1 else 0
        for _ in range(int(gene[count_at])):
            present = _add_part(tables, tables.types[own.first_type + kind], present)
    return present


@inner
def _add_part(tables: CapacityTables, part: Records, present: int) -> int:
    of_sums, sums, more = tables.of_sums, tables.present, present
    for k in range(present):
        tables.before[k] = of_sums[sums[k]]
        of_sums[sums[k]] *= part.down
    for k in range(present):
        raised = tables.moves[np.uint64(part.first_move + sums[k])]
        if of_sums[raised] == ABSENT:
            of_sums[raised], sums[more] = 0.0, raised
            more += 1
        of_sums[raised] += tables.before[k] * part.up
    return more


@inner
def unmet_demand(tables: CapacityTables, design: Floats) -> float:
    """As ``Flow.unavailability``."""
    chances, products, size = tables.chances, tables.products, len(tables.subsystems)
    gene_width = len(design) // size
    for subsystem in range(size):
        start = (subsystem + 1) * gene_width - tables.width
        for k in range(tables.width):
            chances[np.uint64(subsystem * tables.width + k)] = design[np.uint64(start + k)]
    for place in range(size * tables.width, len(chances)):
        chances[np.uint64(place)] = 0.0
    for row in range(len(products)):
        chances[products[row, 0]] += chances[products[row, 1]] * chances[products[row, 2]]
    unavailability, first = 0.0, len(chances) - len(tables.unmet)
    for k in range(len(tables.unmet)):
        unavailability += tables.unmet[k] * chances[np.uint64(first + k)]
    return unavailability
