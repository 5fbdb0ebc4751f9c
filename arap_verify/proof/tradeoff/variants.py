"""An instance with one limit changed, or with that resource made free. Pass only instances that ``Model`` has read."""

from __future__ import annotations

from typing import Any

from arap_verify.proof.formula import BUILT_IN_NAMES, names_in
from arap_verify.proof.formula_parser import parse_formula
from arap_verify.proof.settings import keys_of, own_words

Table = dict[str, Any]
_COEFFICIENTS = {"cost": ("alpha", "a", "b"), "weight": ("weight",), "volume": ("volume",)}  # of Eqs. 10-12


def with_limit(instance: Table, over: str, limit: object) -> Table:
    return instance | {"limits": instance["limits"] | {over: limit}}


def with_free_resource(instance: Table, over: str) -> Table:
    """Nothing uses any of ``over``, so its limit excludes no design. Every other figure of a design is as it was."""
    free: Table = with_limit(instance, over, 1) | {"assumed": []}
    if instance["format"] == 1:
        rows = [row | {key: 0 for key in _COEFFICIENTS[over] if key in row} for row in instance["subsystem"]]
        return free | {"subsystem": rows}
    keys = ["name", *keys_of("component", own_words(instance))]
    rows = [_free_subsystem(row, instance, over, keys) for row in instance["subsystem"]]
    return free | {"use": {}, "subsystem": rows}


def _free_subsystem(row: Table, instance: Table, over: str, keys: list[str]) -> Table:
    """Data that only the formula of ``over`` named must go, since an instance may hold none that nothing uses."""
    formulas = instance.get("use", {}) | row.get("use", {}) | {over: "0"}
    named = set().union(*(names_in(parse_formula(text, "a formula")) for text in formulas.values()))
    kept = {*keys, *(named - BUILT_IN_NAMES), *(name for name in instance["limits"] if name not in formulas)}
    types = [{key: value for key, value in component.items() if key in kept} for component in row["component"]]
    return row | {"use": formulas, "component": types}
