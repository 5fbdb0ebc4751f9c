"""Which parts a design fits, in words and as papers print them."""

from __future__ import annotations

from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option, SubsystemModel

_MOST_SUBSYSTEMS = 30  # in a brief design, which has to fit a cell of a table


def counts_say_too_little(instance: Instance) -> bool:
    """Whether a design must also be shown with its types or its spares."""
    return instance.has_catalogue or instance.allows_spares


def options_in_brief(options: list[Option], instance: Instance) -> str:
    """As papers print them: the counts, or else each part's type, as in 333 11 444. Spares follow a plus."""
    words, catalogue = [], instance.has_catalogue
    for option in options[:_MOST_SUBSYSTEMS]:
        running = option.total - option.spares
        if not catalogue:
            words.append(f"{running}+{option.spares}" if option.spares else str(running))
            continue
        kinds = [str(j + 1) for j, n in enumerate(option.components) for _ in range(n)]
        join = ("," if len(option.components) > 9 else "").join
        words.append((join(kinds[:running]) or "0") + (f"+{join(kinds[running:])}" if option.spares else ""))
    return " ".join(words) + " …" * (len(options) > _MOST_SUBSYSTEMS)


def parts_fitted(model: SubsystemModel, option: Option) -> str | None:
    """None if the count says it all."""
    if len(model.types) == 1 and not model.rules.allows_spares and not option.spares:
        return None
    fitted = " + ".join(f"{option.components[j]} × {model.types[j].name}" for j in option.fitted) or "none"
    return fitted + (f", {option.spares} in standby" if option.spares else "")
