"""One availability-redundancy allocation problem, validated when it is made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal, cast

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.problem import assumed, modelling, notes, paper, values
from arap_verify.problem.arrays import Arrays, arrays_of
from arap_verify.problem.block_diagram import Block, parse_block_diagram
from arap_verify.problem.demand import Curve
from arap_verify.problem.diagram_structure import structure_of
from arap_verify.problem.flow import Flow, flow_of
from arap_verify.problem.limits import Limits as Limits, NamedLimits
from arap_verify.problem.network import Network, network_of, network_structure, require_no_network
from arap_verify.problem.options import SubsystemModel
from arap_verify.problem.paths import checked_paths
from arap_verify.problem.settings import OF_INSTANCE, check_settings, given_settings, keys_where
from arap_verify.problem.structure import Structure, build_structure
from arap_verify.problem.subsystem import NonRepairable, PaperSubsystem, Subsystem, checked_formulas, checked_subsystems
from arap_verify.problem.values import Unstated, UnstatedWord, normalise
from arap_verify.reading import Reading

AVAILABILITIES = ("point", "steady-state")
Availability = Literal["point", "steady-state"]


# Defaults that can be told from the same value written out.
_POINT, _ONE = cast(Availability, UnstatedWord("point")), Unstated(1)


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A system, its limits, and what may be fitted. Each number stands for the shortest decimal that reads back as it.

    It is of format 2 if its subsystems are of the class ``Subsystem``, and of format 1, the paper's Eqs. 9-16, if they
    are ``NonRepairable`` and ``Repairable``.

    Args:
        name, description, source: text for reports. A source that says "recalled" is noted with every result.
        limits: ``Limits`` in format 1; in format 2, ``NamedLimits`` or any mapping from resources to limits.
        subsystems: at least one, with different names.
        mission_time: t. Format 2 needs it only where a rate must be turned into a chance.
        availability: "point", at t, or "steady-state", for what is repaired.
        paths: the sets of subsystems that each keep the system up. The default is a series system.
        assumed: the keys of values that the source doesn't give, as in "S7.volume".
        operating_time, interconnect_scale: format 1 only; T and s1.
        block_diagram: format 2 only; a file's ``structure``, as in "series(A, parallel(B, C))", in place of paths.
        use: format 2 only; a formula for each resource whose use is not n times the component's value.
        mixing, redundancy, switch, switch_fails, dormancy, common_cause: format 2 only; defaults for every subsystem.
        demand: format 2 only; what the system must deliver. A number, or a list of ``{"level": …, "share": …}``.
        terminals: format 2 only; "all", or the nodes that the subsystems' ``joins`` must connect, in place of paths.
        reading: how its table was read, if it came from one. It is no part of the problem, and is not saved.

    Raises:
        InputError: if a value is wrong or a combination is not modelled. The message names the place and the fix.
    """

    name: str
    mission_time: float = _ONE
    operating_time: float = _ONE
    limits: Limits | NamedLimits
    subsystems: tuple[PaperSubsystem | Subsystem, ...]
    availability: Availability = _POINT
    interconnect_scale: float | None = None
    paths: tuple[tuple[str, ...], ...] | None = None
    assumed: tuple[str, ...] = ()
    description: str = ""
    source: str = ""
    block_diagram: str | None = None
    use: Mapping[str, str] = field(default_factory=dict)
    mixing: bool | None = None
    redundancy: str | Sequence[str] | None = None
    switch: float | None = None
    switch_fails: str | None = None
    demand: float | Curve | None = None
    terminals: str | Sequence[str] | None = None
    reading: Reading | None = field(default=None, compare=False, repr=False)
    dormancy: float | None = None
    common_cause: float | None = None

    def __post_init__(self) -> None:
        prose = partial(values.text, may_be_empty=True)
        normalise(self, name=values.text, description=prose, source=prose)
        normalise(self, mission_time=_time, operating_time=_time, subsystems=checked_subsystems)
        check_settings(self, OF_INSTANCE)
        normalise(self, use=checked_formulas)
        values.one_of(AVAILABILITIES, "availability", self.availability)
        if self.paths is not None or self.block_diagram is not None:
            require_no_network(self.subsystems, self.terminals, "structure" if self.paths is None else "paths")
        if self.paths is not None:
            if self.demand is not None:
                raise InputError(
                    "paths with a demand on the system are not modelled; write a structure of series(…) and "
                    "parallel(…), or give the demand to subsystems"
                )
            normalise(self, paths=partial(checked_paths, names=self.names))
            with located("paths"):
                _ = self.structure
        if self.format == 1:
            self._validate_format_1()
        else:
            self._validate_format_2()
        normalise(self, assumed=partial(assumed.checked_assumed, known=self.value_keys() if self.assumed else ()))

    @property
    def format(self) -> int:
        return 2 if isinstance(self.subsystems[0], Subsystem) else 1

    @property
    def has_paper_arrays(self) -> bool:
        """Whether it is Eqs. 9-16 as they stand, so that ``arrays`` and the fast paths that read them apply.

        Those paths also spare it ``models``, which take longer to make than many a solve.
        """
        return self.format == 1

    @property
    def has_catalogue(self) -> bool:
        """Whether some subsystem has several types to choose from."""
        return any(isinstance(s, Subsystem) and len(s.components) > 1 for s in self.subsystems)

    @property
    def has_repair(self) -> bool:
        """Whether some type of component is repaired."""
        return any(subsystem.has_repair for subsystem in self.subsystems)

    @property
    def allows_spares(self) -> bool:
        """Whether some subsystem may keep components in standby."""
        return any(model.rules.allows_spares for model in self.models)

    @property
    def size(self) -> int:
        return len(self.subsystems)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(subsystem.name for subsystem in self.subsystems)

    @property
    def resources(self) -> tuple[str, ...]:
        return tuple(self.limits)

    @property
    def has_time(self) -> bool:
        """Whether the instance gives a mission time."""
        return not isinstance(self.mission_time, Unstated)

    @cached_property
    def models(self) -> tuple[SubsystemModel, ...]:
        """Each subsystem's options, with their chances of being down and their uses, in either format."""
        subsystems, context = self._in_context()
        return tuple(modelling.model_of(subsystem, context) for subsystem in subsystems)

    @cached_property
    def rate_resource(self) -> str | None:
        """The one resource whose use depends on rates that are to be chosen, if there is one."""
        return modelling.rate_resource(self.models)

    @property
    def is_discrete(self) -> bool:
        """Whether no rate is to be chosen, so that there are finitely many designs."""
        if self.has_paper_arrays:
            data = self.arrays
            return bool((data.failure_low == data.failure_high).all() and (data.repair_low == data.repair_high).all())
        return not any(any(model.free) for model in self.models)

    @cached_property
    def blocks(self) -> Block | None:
        """``block_diagram``, parsed."""
        return None if self.block_diagram is None else parse_block_diagram(self.block_diagram, self.names)

    @cached_property
    def network(self) -> Network | None:
        """The nodes and links, if the system is given by its edges."""
        links = [subsystem for subsystem in self.subsystems if isinstance(subsystem, Subsystem)]
        is_network = self.terminals is not None or any(link.joins for link in links)
        return network_of(links, self.terminals) if links and is_network else None

    @cached_property
    def flow(self) -> Flow | None:
        """How subsystems make up the system if that has a demand, in place of ``structure``."""
        return None if self.demand is None else flow_of(self.demand, self.models, self.block_diagram, self.blocks)

    @cached_property
    def structure(self) -> Structure:
        """Raises InputError with a demand, so that nothing which knows only up and down can overlook one."""
        if self.demand is not None:
            raise InputError(f"{self.name} has a demand on the system, which this can't take into account; remove it")
        if self.network is not None:
            return network_structure(self.network)
        if self.blocks is not None:
            return structure_of(self.size, self.blocks)
        index = {name: i for i, name in enumerate(self.names)}
        return build_structure(self.size, [[index[name] for name in path] for path in self.paths or [self.names]])

    @property
    def is_series(self) -> bool:
        return len(self.flow.by_level) == self.size if self.flow else self.structure.is_series

    @cached_property
    def paper_subsystems(self) -> tuple[PaperSubsystem, ...]:
        """The subsystems of format 1. Raises InputError for format 2."""
        if self.format != 1:
            raise InputError(f"{self.name} is of format 2, and this needs the paper's model, which is format 1")
        return cast(tuple[PaperSubsystem, ...], self.subsystems)

    @cached_property
    def s1(self) -> float:
        """The interconnect scale of format 1: as given, or the number of non-repairable subsystems."""
        return self.interconnect_scale or float(sum(isinstance(s, NonRepairable) for s in self.paper_subsystems))

    @cached_property
    def arrays(self) -> Arrays:
        """The data of format 1, for its fast paths."""
        return arrays_of(self.paper_subsystems, self.mission_time, self.operating_time)

    def budget_resource(self, over: str | None = None) -> str:
        """The resource that budgets act on: ``over``, else cost, else the first. Raises InputError if it is unknown."""
        if over is not None and over not in self.resources:
            raise InputError(f"{self.name} has no limit on {shown(over)}; {suggestion(over, self.resources)}")
        return over or ("cost" if "cost" in self.resources else self.resources[0])

    def budget(self, over: str | None = None) -> float:
        """The limit on ``budget_resource(over)``."""
        return self.limits[self.budget_resource(over)]

    def with_budget(self, budget: float, over: str | None = None) -> Instance:
        """The same problem under another limit on ``budget_resource(over)``."""
        changed = {**self.limits, self.budget_resource(over): budget}
        return self._unchecked_copy(limits=type(self.limits)(**changed))

    def with_reading(self, reading: Reading | None) -> Instance:
        """The same problem, with the record of how its table was read."""
        return self._unchecked_copy(reading=reading)

    def _unchecked_copy(self, **changes: object) -> Instance:
        """It shares the cached properties. Neither they nor any check may depend on a limit's value, or the reading."""
        copy = object.__new__(Instance)
        vars(copy).update(vars(self), **changes)
        return copy

    def with_counts(self, counts: Sequence[int]) -> Instance:
        """The same problem with every count pinned."""
        pinned = (replace(s, count=values.CountRange(n, n)) for s, n in zip(self.subsystems, counts, strict=True))
        return replace(self, subsystems=tuple(pinned))

    def to_format_2(self) -> Instance:
        """The same problem in format 2, where Eqs. 10-12 are formulas."""
        if self.format == 2:
            return self
        use, subsystems = self._as_format_2()
        now_in_formulas = {"operating_time": ["use.cost"], "interconnect_scale": ["use.cost", "use.weight"]}
        renamed = [new for key in self.assumed for new in now_in_formulas.get(key, [key])]
        general = replace(
            self, subsystems=subsystems, use=use, operating_time=_ONE, interconnect_scale=None, assumed=()
        )
        known = general.value_keys()
        return replace(general, assumed=tuple(key for key in dict.fromkeys(renamed) if key in known))

    def value_keys(self) -> dict[str, None]:
        """The keys that ``assumed`` may list, in order."""
        if self.format == 1:
            return dict.fromkeys(assumed.paper_keys(self.paper_subsystems, self.resources))
        return dict.fromkeys(assumed.general_keys(self._as_format_2()[1], self.resources))

    def notes(self) -> list[str]:
        """What must be said with every result: that data are recalled, and each default that changes the problem."""
        said = [notes.RECALLED] if "recalled" in self.source.casefold() else []
        if self.format == 1:
            if self.interconnect_scale is None:
                said.append(notes.default_scale(self.s1, self.has_repair))
        else:
            subsystems, context = self._in_context()
            said += notes.default_settings(subsystems, self.models, context)
            said += notes.out_of_reach(self.models, self.flow)
            said += [] if self.flow else notes.left_out(self.names, self.structure)
        if self.has_repair and isinstance(self.availability, UnstatedWord):
            said.append(notes.POINT_BY_DEFAULT)
        return said

    def _in_context(self) -> tuple[tuple[Subsystem, ...], modelling.Context]:
        use, subsystems = self._as_format_2()
        defaults = given_settings(self, keys_where(shared="default"))
        steady = self.availability == "steady-state"
        time, has_demand = float(self.mission_time), self.demand is not None
        return subsystems, modelling.Context(self.resources, use, defaults, time, self.has_time, steady, has_demand)

    def _as_format_2(self) -> tuple[Mapping[str, str], tuple[Subsystem, ...]]:
        if self.format == 2:
            return self.use, cast(tuple[Subsystem, ...], self.subsystems)
        general = (paper.general_subsystem(s, self.operating_time, self.s1) for s in self.paper_subsystems)
        return paper.shared_formulas(self.s1), tuple(general)

    def _validate_format_1(self) -> None:
        for key in ("mission_time", "operating_time"):
            if isinstance(getattr(self, key), Unstated):
                raise InputError(f"missing key {key!r}; add {key} = ...")
        for key in ("block_diagram", "use", *OF_INSTANCE):
            if getattr(self, key) not in (None, {}):
                raise InputError(f"{key} belongs to format 2; use subsystems of the class Subsystem, or remove it")
        if not isinstance(self.limits, Limits):
            if not isinstance(self.limits, Mapping) or set(self.limits) != {"cost", "weight", "volume"}:
                raise InputError("format 1 has limits on cost, weight and volume; give Limits(cost, weight, volume)")
            object.__setattr__(self, "limits", Limits(**self.limits))
        if self.interconnect_scale is not None:
            normalise(self, interconnect_scale=values.positive)
        elif self.s1 == 0:
            raise InputError("missing key: with no non-repairable subsystem, add interconnect_scale (s1 in Eq. 11)")
        for subsystem in self.paper_subsystems:
            with located(f"subsystem {shown(subsystem.name)}"):
                paper.require_representable(subsystem, self.mission_time, self.operating_time, self.s1)

    def _validate_format_2(self) -> None:
        if not isinstance(self.operating_time, Unstated) or self.interconnect_scale is not None:
            raise InputError("operating_time and interconnect_scale belong to format 1; write them into the formulas")
        with located("[limits]"):
            object.__setattr__(self, "limits", NamedLimits(self.limits))
        modelling.require_resources(self.use, self.resources)
        if self.network is not None:
            if self.demand is not None:
                raise InputError("terminals with a demand on the system are not modelled; give the demand to links")
            _ = self.structure
        if self.block_diagram is not None:
            if self.paths is not None:
                raise InputError("both paths and structure are given; keep one")
            values.text("structure", self.block_diagram)
            with located("structure"):
                _ = self.structure if self.demand is None else self.blocks
        subsystems, context = self._in_context()
        modelling.require_all_modelled(subsystems, self.models, context)
        _ = self.rate_resource, self.flow


def _time(key: str, value: object) -> float:
    if value is None or isinstance(value, Unstated):
        return _ONE
    return values.positive(key, value)
