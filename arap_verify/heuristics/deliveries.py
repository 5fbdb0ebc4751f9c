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
    """As ``Flow.unavailability``. One design can deliver few of the amounts, so only those are gone through."""
    spreads, amounts, lengths, size = tables.spreads, tables.amounts, tables.lengths, len(tables.subsystems)
    gene_width = len(design) // size
    for subsystem in range(size):
        start, length = (subsystem + 1) * gene_width - tables.width, np.uint64(0)
        for amount in range(tables.width):
            chance = design[np.uint64(start + amount)]
            spreads[subsystem, length], amounts[subsystem, length] = chance, amount
            length += np.uint64(chance > 0)
        lengths[subsystem] = length
    for number in range(len(tables.joins)):
        _join(tables, tables.joins[number], size + number)
    unavailability, last = 0.0, len(lengths) - 1
    for k in range(lengths[last]):
        unavailability += tables.unmet[amounts[last, k]] * spreads[last, k]
    return unavailability


@inner
def _join(tables: CapacityTables, join: Records, into: int) -> None:
    spreads, amounts, sums, length = tables.spreads, tables.amounts, tables.of_sums, 0
    first, second = np.uint64(join.first), np.uint64(join.second)
    for i in range(tables.lengths[first]):
        row, chance = join.first_target + amounts[first, i] * join.row_length, spreads[first, i]
        for j in range(tables.lengths[second]):
            target = tables.targets[np.uint64(row + amounts[second, j])]
            if sums[target] == ABSENT:
                sums[target], amounts[into, length] = 0.0, target
                length += 1
            sums[target] += chance * spreads[second, j]
    for k in range(length):
        spreads[into, k], sums[amounts[into, k]] = sums[amounts[into, k]], ABSENT
    tables.lengths[into] = length
