"""Self-contained HTML pages. A template extends base.html and takes shared pieces from parts.html."""

from __future__ import annotations

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from arap_verify.errors import in_full
from arap_verify.escape import plain
from arap_verify.files.provenance import versions
from arap_verify.problem.schema import value_of
from arap_verify.report.wording import note_sentences


def render(template: str, **context: object) -> str:
    """Fill a file of templates/. Every value is escaped unless it is ``Markup``, and None shows as a dash."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("arap_verify.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(note_sentences=note_sentences, value_of=value_of, versions=versions)
    return environment


def _shown(value: object) -> object:
    if value is None:
        return "–"
    if isinstance(value, float):
        return in_full(value)
    if isinstance(value, str) and not isinstance(value, Markup):
        return "\n".join(map(plain, value.split("\n")))
    return value
