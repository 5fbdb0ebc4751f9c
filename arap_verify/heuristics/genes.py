"""Compiled code that works out a gene's chance of being down and its uses from its coordinates."""

from __future__ import annotations

import math

import numpy as np

from arap_verify.heuristics.capacity_tables import CapacityTables
from arap_verify.heuristics.deliveries import deliver
from arap_verify.heuristics.formula_steps import FAILURE_RATE, REPAIR_RATE, Operation
from arap_verify.heuristics.gene_tables import UNLISTED, OptionTables, PaperTables, Records
from arap_verify.heuristics.jit import inner
from arap_verify.problem.arrays import Floats


@inner
def work_out(
    paper: PaperTables | None,
    options: OptionTables | None,
    capacities: CapacityTables | None,
    ranges: Records,
    gene: Floats,
    subsystem: int,
) -> None:
    """One of the first two tables is None, and Numba compiles only the other's branch."""
    if paper is not None:
        _paper_terms(paper, gene, subsystem)
    if options is not None:
        layout = options.subsystems[subsystem]
        if layout.first_key == UNLISTED:
            _unlisted_mix_terms(options, layout, gene)
        else:
            _option_terms(options, layout, ranges[subsystem], gene)
        if capacities is not None:
            deliver(capacities, options, gene, subsystem)


@inner
def _paper_terms(tables: PaperTables, gene: Floats, subsystem: int) -> None:
    """One subsystem's share of Eqs. 9-12."""
    part, count, failure, repair = tables.parts[subsystem], gene[4], gene[5], gene[6]
    n = int(count)
    interconnect, total = tables.interconnect[n], failure + repair
    exposure = total * tables.mission_time
    settled = exposure > 40 or (part.repairable and tables.steady_state)  # exp(−40) is lost beside 1
    down = 1.0 if settled else -math.expm1(-exposure)
    each = part.a * math.exp(part.p * math.log(failure))  # faster than a power, and this only steers
    if part.repairable:
        gene[0] = (down * failure / total) ** n
        gene[1] = (each + part.b * math.exp(part.q * math.log(repair))) * count
    else:
        gene[0] = down**n
        gene[1] = each * (count + interconnect)
    gene[2] = part.weight * count * interconnect
    gene[3] = part.volume_units * count * count


@inner
def _option_terms(tables: OptionTables, layout: Records, ranges: Records, gene: Floats) -> None:
    """Find the option's row, and follow its steps at the gene's rates."""
    figures, values, steps, key = tables.results.shape[1], tables.values, tables.steps, 0.0
    for digit in range(layout.whole):
        span = ranges[digit]
        key = key * (span.high - span.low + 1) + (gene[np.uint64(figures + digit)] - span.low)
    number = np.uint64(layout.first_row + tables.keys[np.uint64(layout.first_key + int(key))])
    row = tables.rows[number]
    values[FAILURE_RATE], values[REPAIR_RATE] = gene[row.failure_rate_at], gene[row.repair_rate_at]
    for step in range(row.first_step, row.end_step):
        values[steps[step, 3]] = _apply(steps[step, 0], values[steps[step, 1]], values[steps[step, 2]])
    for figure in range(figures):
        gene[figure] = values[tables.results[number, figure]]


@inner
def _unlisted_mix_terms(tables: OptionTables, layout: Records, gene: Floats) -> None:
    """Deal the components out as ``encoding.share_out`` does, and add each to the chances that too few are up."""
    figures, fitted, exactly, kinds = tables.results.shape[1], tables.fitted, tables.exactly, layout.whole - 1
    for kind in range(kinds):
        fitted[kind] = 0
    for up in range(layout.needed):
        exactly[up] = up == 0
    for _ in range(int(gene[figures])):
        chosen, greatest = 0, -1.0
        for kind in range(kinds):
            claim = gene[figures + 1 + kind] / (1 + fitted[kind])
            if claim > greatest:
                chosen, greatest = kind, claim
        fitted[chosen] += 1
        part = tables.types[layout.first_type + chosen]
        for up in range(layout.needed - 1, 0, -1):
            exactly[up] = exactly[up] * part.down + exactly[up - 1] * part.up
        exactly[0] *= part.down
    for figure in range(figures):
        gene[figure] = 0.0
        for kind in range(kinds):
            row = tables.types[layout.first_type + kind].first_row + int(fitted[kind])
            gene[figure] += tables.values[tables.results[row, figure]]
    for up in range(layout.needed):
        gene[0] += exactly[up]


@inner
def _apply(operation: int, first: float, second: float) -> float:
    if operation == Operation.ADD:
        return first + second
    if operation == Operation.SUBTRACT:
        return first - second
    if operation == Operation.MULTIPLY:
        return first * second
    if operation == Operation.DIVIDE:
        return first / second
    if operation == Operation.POWER:
        return math.pow(first, second)
    if operation == Operation.EXP:
        return math.exp(first)
    if operation == Operation.EXPM1:
        return math.expm1(first)
    if operation == Operation.LOG:
        return math.log(first)
    if operation == Operation.SQRT:
        return math.sqrt(first)
    if operation == Operation.TAN:
        return math.tan(first)
    return poisson_tail(first, second)


@inner
def poisson_tail(least: float, mean: float) -> float:
    """The chance that a Poisson variable is at least ``least``. The side whose terms fall away is summed."""
    if least == 1:
        return -math.expm1(-mean)
    upward = mean < least
    events = least if upward else least - 1
    term, total = math.exp(events * math.log(mean) - mean - math.lgamma(events + 1)), 0.0
    while term > 1e-17 * total:
        total += term
        term *= mean / (events + 1) if upward else events / mean
        events += 1 if upward else -1
    return total if upward else 1 - total
