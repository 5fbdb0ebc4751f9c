"""The designs of a comparison and its instance, as rows for the page and for the CSV files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from arap_verify.comparing.results import BudgetResult
from arap_verify.errors import in_full
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import Evaluation, evaluate
from arap_verify.problem.formula import linear_formula
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.problem.settings import OF_COMPONENT, OF_SUBSYSTEM, Setting, keys_where
from arap_verify.report.compare import formatting
from arap_verify.report.design.demand import demand_text
from arap_verify.report.fitted_parts import parts_fitted
from arap_verify.report.table import Table
from arap_verify.report.wording import counted


class DesignColumn(NamedTuple):
    """One design in a budget's table of designs. ``parts`` describes each subsystem's option."""

    title: str
    design: Design
    evaluation: Evaluation
    parts: list[str]


def design_columns(result: BudgetResult) -> Iterator[DesignColumn]:
    """The optimum, and each heuristic's best."""
    instance, named = result.optimum.instance, [(formatting.optimum_label(result), result.optimum.design)]
    for heuristic in result.heuristics:
        named += [(f"{heuristic.name}, seed {best.run.seed}", best.run.design) for best in heuristic.found[:1]]
    for title, design in named:
        if design is not None:
            pairs = zip(instance.models, design.options(instance), strict=True)
            parts = [parts_fitted(model, option) or str(option.total) for model, option in pairs]
            yield DesignColumn(title, design, evaluate(instance, design), parts)


def rates_shown(instance: Instance) -> dict[str, str]:
    """The fields of a design that hold a chosen rate, by their symbols."""
    free = [any(model.free[axis] for model in instance.models) for axis in (0, 1)]
    fields = {"λ": "failure_rates", "μ": "repair_rates"}
    return {symbol: field for (symbol, field), shown in zip(fields.items(), free, strict=True) if shown}


def csv_fields(instance: Instance, design: Design | None) -> dict[str, object]:
    """A design under the headings that a claims table has. Without a design, the headings alone hold None."""
    blank = [None] * instance.size
    counts, failure_rates, repair_rates = (
        (design.counts, design.failure_rates, design.repair_rates) if design else (blank,) * 3
    )
    fields: dict[str, object] = {f"n{i}": n for i, n in enumerate(counts, 1)}
    if instance.format == 1:  # whose files have a column for every rate, pinned or not
        fields |= {f"lambda{i}": rate for i, rate in enumerate(failure_rates, 1)}
        return fields | {f"mu{i}": rate for i, rate in enumerate(repair_rates, 1)}
    options: list[Option | None] = [*(design.options(instance) if design else blank)]
    for i, (model, option) in enumerate(zip(instance.models, options, strict=True), 1):
        if len(model.types) > 1:
            fields |= {f"x{i}_{j + 1}": option and option.components[j] for j in range(len(model.types))}
        if model.rules.allows_spares:
            fields[f"spares{i}"] = option and option.spares
        if model.free[0]:
            fields[f"lambda{i}"] = failure_rates[i - 1]
        if model.free[1]:
            fields[f"mu{i}"] = repair_rates[i - 1]
    return fields


def instance_summary(instance: Instance, over: str) -> str:
    """The size, the time, and the limits that no budget replaces."""
    facts = [counted(instance.size, "subsystem") + (" in series" if instance.is_series else "")]
    if instance.flow:
        facts.append(f"demand {demand_text(instance)}")
    if instance.has_repair:
        facts.append(f"{instance.availability} availability")
    if instance.has_time:
        facts.append(f"mission time {in_full(instance.mission_time)}")
    facts += [f"{name} limit {in_full(limit)}" for name, limit in instance.limits.items() if name != over]
    return "; ".join(facts) + "."


def catalogue_table(instance: Instance) -> Table:
    """A row for each type of component. A column that would be empty is left out."""
    header = ["subsystem", "count", "redundancy", "type", "life", "repair rate", "data"]
    rows = []
    for model in instance.models:
        for kind, part in enumerate(model.types):
            subsystem = [model.name, _span(*model.count), _redundancy(model)] if kind == 0 else [""] * 3
            name = f"{kind + 1}: {part.name}" if len(model.types) > 1 else ""
            repair = _span(*part.repair_rates) if part.repairable else ""
            data = ", ".join(f"{key} {in_full(value)}" for key, value in part.data.items())
            rows.append([*subsystem, name, _life(part), repair, data])
    kept = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Table([header[column] for column in kept], [[row[column] for column in kept] for row in rows])


def formula_rows(instance: Instance) -> list[list[str]]:
    """Each resource whose use is not simply n times a part's value: its formula, and the subsystems that have it."""
    users: dict[tuple[str, str], list[str]] = {}
    for resource in instance.resources:
        for model in instance.models:
            if model.formulas[resource] != linear_formula(resource):
                users.setdefault((resource, model.formulas[resource].text), []).append(model.name)
    return [[*key, "all" if len(names) == instance.size else ", ".join(names)] for key, names in users.items()]


def _redundancy(model: SubsystemModel) -> str:
    rules = model.rules
    idle = [] if rules.allows_spares else list(keys_where(bears_on="spares"))
    idle.append("count")  # which has a column of its own
    if rules.switch == 1:
        idle.append("switch_fails")
    phrases = _phrases(rules, [setting for key, setting in OF_SUBSYSTEM.items() if key not in idle])
    return ", ".join([" or ".join(rules.redundancy), *phrases]).replace(", (", " (")


def _life(part: ComponentType) -> str:
    life = f"r = {_span(*part.reliabilities)}" if part.reliabilities else f"λ = {_span(*part.failure_rates)}"
    if part.weibull_shape != 1:
        life = f"scale {1 / part.failure_rates.low:.10g}"
    return ", ".join([life, *_phrases(part, OF_COMPONENT.values())])


def _phrases(record: object, settings: Iterable[Setting]) -> list[str]:
    """The words for each setting that has some, and is not at its default."""
    phrases = []
    for setting in settings:
        if setting.phrase and (value := getattr(record, setting.key)) != setting.default:
            phrases.append(setting.phrase.format(in_full(value) if isinstance(value, float) else value))
    return phrases


def _span(low: float, high: float) -> str:
    return f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"
