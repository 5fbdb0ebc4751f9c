"""Every setting of format 2, declared once.

The schema, the other spellings in files, the headings of tables, ``--set``, ``assumed``, ``convert`` and the pages all
read ``SETTINGS``. The checker has a table of its own, in proof/settings.py. docs/architecture.md has the recipe.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from arap_verify import caps
from arap_verify.problem import values
from arap_verify.problem.demand import checked_demand


@dataclass(frozen=True)
class Setting:
    """One key. The class of its owner has a field of the same name, and so has ``Rules`` for one of a subsystem.

    Attributes:
        kind: how text is read for it. A "range" may also be one number, and "text" is handed to ``check`` as it is.
        check: takes the key and a value, and returns the value as it is kept, or raises InputError.
        default: what holds where it isn't given.
        shared: how it is given for all subsystems at once. A "default" is also a field of ``Instance``, which each
            subsystem may overrule. A "copy" is put into each subsystem by ``--set KEY=...``, or by a row of a table.
        bears_on: the part of a design's availability that rests on it, should it be assumed.
        unit: whether it is a time or a rate, so that a table's units are converted.
        spellings, headings: other names for it, parted by spaces: in TOML, JSON and ``--set``; and in tables.
        words: for the kind "word", each word with its other spellings.
        phrase: how a page says a value that is not the default, with {} for the value.
        reserved: whether it can never name data. That is so only for the keys that format 2 began with. Any later
            key gives way in an instance whose limits or formulas have that word, which so means what it always did.
    """

    key: str
    owner: Literal["component", "subsystem", "instance"]
    kind: Literal["number", "range", "word", "truth", "text"]
    check: Callable[[str, Any], object]
    default: object = None
    shared: Literal["default", "copy"] | None = None
    bears_on: Literal["life", "repair", "scheme", "spares"] | None = None
    unit: Literal["time", "rate"] | None = None
    spellings: str = ""
    headings: str = ""
    words: Mapping[str, str] = field(default_factory=dict)
    phrase: str = ""
    reserved: bool = False


_REDUNDANCIES = {"active": "A parallel hot", "standby": "S cold", "mixed": "M"}
_SWITCH_READINGS = {"once": "", "each-changeover": "each every-changeover"}
_chances = partial(values.number_or_range, end=values.probability)
_amounts = partial(values.number_or_range, end=values.positive)
_weibull_shapes = partial(values.between, 1 / caps.WEIBULL_SHAPE, caps.WEIBULL_SHAPE)
_original = partial(Setting, reserved=True)

# fmt: off
SETTINGS: tuple[Setting, ...] = (
    _original(
        "reliability", "component", "range", _chances, bears_on="life",
        headings="r rel rt survival_probability probability_of_survival success_probability",
    ),
    _original(
        "failure_rate", "component", "range", _amounts, bears_on="life", unit="rate",
        headings="lambda failures fail_rate hazard_rate fr",
    ),
    _original(
        "mttf", "component", "range", _amounts, bears_on="life", unit="time", spellings="mtbf mean_time_to_failure",
        headings="mean_time_between_failures mean_time_between_failure mean_life",
    ),
    _original(
        "shape", "component", "number", values.erlang_shape, default=1, bears_on="life", phrase="{} stages",
        headings="stages erlang_shape erlang_k erlang_stages",
    ),
    Setting(
        "weibull_shape", "component", "number", _weibull_shapes, default=1.0,
        bears_on="life", phrase="Weibull shape {}", spellings="weibull_beta weibull_slope",
        headings="weibull_shape_beta weibull_shape_parameter weibull_k weibull_modulus",
    ),
    Setting(
        "weibull_scale", "component", "number", values.positive, bears_on="life", unit="time",
        spellings="weibull_eta characteristic_life",
        headings="weibull_η weibull_scale_η weibull_scale_eta weibull_scale_parameter characteristic_life_η "
        "weibull_characteristic_life",
    ),
    _original("repair_rate", "component", "range", _amounts, bears_on="repair", unit="rate", headings="mu repairs"),
    _original(
        "mttr", "component", "range", _amounts, bears_on="repair", unit="time", spellings="mean_time_to_repair",
        headings="repair_time mean_repair_time mdt mean_down_time",
    ),
    Setting(
        "capacity", "component", "number", values.positive, bears_on="life", phrase="capacity {}",
        headings="rated_capacity nominal_capacity unit_capacity",
    ),
    _original(
        "count", "subsystem", "range", values.count_or_range, shared="copy",
        headings="n qty quantity number units copies components parts redundancy_level installed qty_installed "
        "number_of_units number_of_components no_of_units no_of_components qty_range count_range",
    ),
    _original(
        "needed", "subsystem", "number", values.whole_count, default=1, shared="copy", bears_on="scheme",
        phrase="{} needed",
        headings="k required need qty_required required_qty qty_needed number_required number_needed units_required "
        "units_needed min_working minimum_working min_up k_out_of_n k_of_n k_needed k_required",
    ),
    _original(
        "mixing", "subsystem", "truth", values.truth, default=False, shared="default", phrase="types may mix",
        headings="mix mixing_allowed allow_mixing mix_types",
    ),
    _original(
        "redundancy", "subsystem", "word", partial(values.some_of, _REDUNDANCIES), default=("active",),
        shared="default", words=_REDUNDANCIES,
        headings="strategy redundancy_strategy redundancy_type type_of_redundancy redundancy_mode",
    ),
    _original(
        "switch", "subsystem", "number", values.switch_reliability, default=1.0, shared="default", bears_on="spares",
        phrase="switch {}", headings="switch_reliability rho ρ switching_reliability",
    ),
    _original(
        "switch_fails", "subsystem", "word", partial(values.one_of, _SWITCH_READINGS), shared="default",
        bears_on="spares", words=_SWITCH_READINGS, phrase="({})", headings="switch_failure switch_model",
    ),
    _original(
        "crews", "subsystem", "number", values.whole_count, shared="copy", bears_on="scheme",
        phrase="{} repaired at a time", headings="crew repair_crews repair_crew repairmen repairers",
    ),
    Setting(
        "dormancy", "subsystem", "number", partial(values.between, 0, 1), default=0.0, shared="default",
        bears_on="spares", phrase="dormancy {}", spellings="dormancy_factor",
        headings="dormancy_ratio dormant_factor standby_factor warm_standby_factor",
    ),
    Setting(
        "common_cause", "subsystem", "number", values.beta_factor, default=0.0, shared="default", bears_on="scheme",
        phrase="β factor {}", spellings="beta_factor common_cause_factor",
        headings="ccf ccf_beta ccf_factor ccf_beta_factor common_cause_beta common_cause_beta_factor "
        "common_cause_failure common_cause_fraction common_cause_share",
    ),
    Setting("demand", "subsystem", "number", values.positive, bears_on="scheme", phrase="demand {}"),
    Setting("demand", "instance", "text", checked_demand),
    Setting("joins", "subsystem", "text", values.two_nodes),
    Setting("terminals", "instance", "text", values.terminal_nodes, spellings="terminal_nodes"),
)
# fmt: on

OF_COMPONENT = {setting.key: setting for setting in SETTINGS if setting.owner == "component"}
OF_SUBSYSTEM = {setting.key: setting for setting in SETTINGS if setting.owner == "subsystem"}
OF_INSTANCE = {s.key: s for s in SETTINGS if s.owner == "instance" or s.shared == "default"}

# A component gives its life by exactly one of these, and its repair by at most one of those.
LIFE_KEYS = ("reliability", "failure_rate", "mttf", "weibull_scale")
REPAIR_KEYS = ("repair_rate", "mttr")
# All that a file's table of each kind may hold, data apart.
COMPONENT_KEYS = ("name", *OF_COMPONENT)
SUBSYSTEM_KEYS = ("name", *OF_SUBSYSTEM, "use", "component")


def keys_where(**facts: object) -> tuple[str, ...]:
    """The keys of the settings that have these attributes, as in ``keys_where(shared="copy")``."""
    matching = (s.key for s in SETTINGS if all(getattr(s, name) == value for name, value in facts.items()))
    return tuple(dict.fromkeys(matching))


RESERVED_KEYS = ("name", *keys_where(reserved=True), "use", "component")


def keys_in_force(keys: Iterable[str], own_words: Collection[str]) -> tuple[str, ...]:
    """Those of ``keys`` that an instance has not taken for its own resources or data."""
    return tuple(key for key in keys if key in RESERVED_KEYS or key not in own_words)


def check_settings(record: object, settings: Mapping[str, Setting]) -> None:
    """Replace each of these fields of a frozen dataclass by its checked value. None stands for a value not given."""
    for key, setting in settings.items():
        is_optional = getattr(type(record), key, ...) is None
        if getattr(record, key) is not None or not is_optional:
            values.normalise(record, **{key: setting.check})


def given_settings(record: object, settings: Iterable[str]) -> dict[str, Any]:
    """The values of those that are given."""
    return {key: value for key in settings if (value := getattr(record, key)) is not None}
