"""From a heading's spelling to its meaning: a known word, with a unit, a subsystem or a second word."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache

from arap_verify.files import spelling
from arap_verify.files.claims.cell_kinds import POWER, has_scale
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import FIGURES, STATISTICS, VARIABLES, Vocabulary, is_effort, variable
from arap_verify.files.spelling import Names, squash
from arap_verify.files.tables.units import Unit, unit_of
from arap_verify.problem.instance import Instance

SEVERAL_NUMBERS = re.compile(r"[0-9][^0-9]+[0-9]")
# No plural is numbered: lambda_S8 names a subsystem.
_NUMBERED = re.compile(r"([a-z]+?)(?:(?<!s)|(?<=spares)|(?<=^ns))([0-9]{1,9})")
_GAPS = re.compile(r"[ _.:(\[]")
_RUN = re.compile(r"\W*([^\W\d_]+)[\W_]*([0-9]{1,5})(?:(?:[\W_]|to|\1)+[0-9]{1,5})*?(?:[\W_]|to|\1)+([0-9]{1,5})\W*")
_COMPOUND = re.compile(r"[(\[]?([^±/(),]+?) *(?:±|\+/?-|\\pm|[-–~/(,]) *([^±/(),]+?)[)\]]?")
_SIGN_OF_UNIT = re.compile(rf"{POWER}|[€£¥₹‰]|^[^$]*\$[^$]*$", re.IGNORECASE)
_BEFORE_UNIT = re.compile(r"(?<=[^ _,/])(?:[ _,/]|(?=[×*·]))")
_LEADING_POWER = re.compile(r"(10(?:\^[-−]?[0-9]+|[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)) ?[×*·]? ?(.+)")
_ASIDE = re.compile(r"(?:of |over )?[0-9]+ runs|rank(?:ing)?|sig\.?|[↑↓]", re.IGNORECASE)
_AMOUNTS = ("budget", "total", "slack", "symbol")
_OF_AMOUNTS = ("money", "mass", "volume", "area", "length", "power", "energy")


def _wanted_by(heading: Heading) -> str:
    """The kind of unit, where it settles what a lone letter means."""
    return "rate" if heading.key in ("lambda", "mu") else "money" if heading.of == "cost" else ""


class HeadingParser:
    """Knows the subsystems, types and resources of one instance. ``over`` is the resource that a budget limits."""

    def __init__(self, instance: Instance, over: str) -> None:
        self.has_catalogue = any(len(model.types) > 1 for model in instance.models)
        self.type_names = Names(part.name for model in instance.models for part in model.types)
        self._size, self._finder = instance.size, Names(instance.names)
        self._index = {name: index for index, name in enumerate(instance.names)}
        self._vocabulary = Vocabulary(instance.resources, over)
        # Prose is searched by parsing each run of its words, and titles repeat most of theirs.
        self.parse = lru_cache(maxsize=4096)(self._parse)

    def _parse(self, text: str) -> Heading | None:
        stem, bracketed = spelling.split_unit(text)
        # Squashing a heading drops a sign such as $ or ×, so where there is one, a unit is looked for first.
        has_sign = _SIGN_OF_UNIT.search(text) is not None
        heading = None if has_sign else self._plain(text)
        if not heading and bracketed:
            heading = self._with_brackets(stem, bracketed)
        heading = heading or self._with_loose_unit(text)
        if not heading and not has_scale(text):
            heading = (self._plain(text) if has_sign else None) or self._compound(text) or self._with_its_symbol(text)
        if heading is None:
            return None
        if heading.unit and heading.unit.is_percent and heading.unit[:3] == ("number", "", Fraction(1, 100)):
            return heading._replace(text=text, percent=True, unit=None)
        return heading._replace(text=text, percent="%" in text and not (heading.unit and heading.unit.is_percent))

    def _with_brackets(self, stem: str, bracketed: str) -> Heading | None:
        """The brackets hold a unit or a symbol: Weight (kg), Reliability (Rs), Count (n)."""
        if not (heading := self._plain(stem) or self._compound(stem)) or has_scale(stem):
            return None
        symbol = None if _SIGN_OF_UNIT.search(bracketed) else self._plain(bracketed)
        if symbol and (
            symbol.key in (heading.key, "design")
            or (symbol.key == "symbol" and (symbol.of == heading.of or not unit_of(bracketed)))
            or (heading.key in FIGURES and symbol.key in ("claimed", "r"))
        ):
            return heading
        if unit := unit_of(bracketed, _wanted_by(heading)):
            return heading if unit.kind == "pieces" else heading._replace(unit=unit)
        if _ASIDE.fullmatch(bracketed):
            return heading
        is_amount = heading.key in _AMOUNTS and not symbol and not is_effort(bracketed) and not has_scale(bracketed)
        return heading._replace(unit=Unit("unknown", bracketed, text=bracketed)) if is_amount else None

    def _with_its_symbol(self, text: str) -> Heading | None:
        """A name and then the symbol of the same thing, as in "Component reliability r"."""
        name, _, symbol = text.rpartition(" ")
        heading, other = (self._plain(name), self._plain(symbol)) if name and len(symbol) < 3 else (None, None)
        return heading if heading and other and heading.key == other.key else None

    def _with_loose_unit(self, text: str) -> Heading | None:
        """A unit with no brackets: cost_usd, Cost in k$, SD×10⁵, 10⁵ SD."""
        cuts = [(text[: gap.start()], text[gap.start() :].lstrip(" _,/")) for gap in _BEFORE_UNIT.finditer(text)]
        if leading := _LEADING_POWER.fullmatch(text):
            cuts.append((leading[2], leading[1]))
        for stem, written in cuts:
            is_subscript = (len(written) == 1 and written.isalpha()) or (
                written.isdigit() and not re.search("/ ?100+$", text)
            )
            if is_subscript or not unit_of(written):
                continue
            heading = None if has_scale(stem) else self._plain(stem) or self._compound(stem)
            if not heading or (written.isalpha() and self._plain(written)):  # "Cost Min" is no cost in minutes
                continue
            unit = unit_of(written, _wanted_by(heading))
            kinds = _OF_AMOUNTS if heading.key in _AMOUNTS or heading.is_of_resource else (_wanted_by(heading),)
            if unit and unit.kind in ("number", *kinds) and heading.is_claiming:
                return heading._replace(unit=unit)
        return None

    def _compound(self, text: str) -> Heading | None:
        """Two figures in a cell. What follows ± may be something that isn't judged, such as a standard error."""
        if not (halves := _COMPOUND.fullmatch(text)) or not (first := self._plain(halves[1])):
            return None
        second = self._plain(halves[2]) or (Heading("skip", halves[2]) if "±" in text else None)
        if second and second.key == "sd" and first.key in ("claimed", "r"):
            first = first._replace(key="mean")
        if second and second.key != first.key:
            if first.key in STATISTICS and second.key in (*STATISTICS, "skip"):
                return Heading("pair", text, parts=(first, second._replace(of=second.of or first.of)))
            if first.key in VARIABLES and second.key in VARIABLES:
                return Heading("pair", text, parts=(first, second))
        return None

    def _plain(self, text: str) -> Heading | None:
        if text.casefold() == "usd":  # and not the SD of U
            return None
        if heading := self._with_two_numbers(text):
            return heading
        if not SEVERAL_NUMBERS.search(text) or "slack" in text.lower():
            if meaning := self._vocabulary.meaning(squash(text)):
                return Heading(meaning.key, text, of=meaning.of)
            if (numbered := _NUMBERED.fullmatch(squash(text))) and (key := variable(numbered[1])):
                digits = numbered[2]
                if named := self._named(text):  # n_S8 is not the spares of the eighth
                    return named
                if key == "design" and self.has_catalogue and len(digits) == 2 and self._size < 10:
                    return Heading("components", text, int(digits[0]) - 1, of=digits[1])
                return Heading(key, text, int(digits) - 1)
        return self._named(text)

    def _with_two_numbers(self, text: str) -> Heading | None:
        """A run of subsystems, as in n1-n5, or a subsystem and a type, as in x1_2."""
        if not (run := _RUN.fullmatch(text)) or not (key := variable(squash(run[1]))):
            return None
        first, last = int(run[2]) - 1, int(run[3]) - 1
        if first < 0:  # x, 0.9
            return None
        is_run = re.search(rf"[-–—~…:]|\.\.|to|.{run[1]}", text[1:])
        if (key == "design" or (key == "n" and self.has_catalogue)) and not is_run:
            return Heading("components", text, first, of=run[3])
        if (first, last + 1) == (0, self._size):
            return Heading(key, text)
        return Heading(key, text, first, last=last) if first < last else None

    def _named(self, text: str) -> Heading | None:
        """A variable with a subsystem's name, in either order, or a subsystem's name with a type's."""
        for gap in _GAPS.finditer(text):
            left, right = text[: gap.start()], text[gap.end() :].strip("{})]")
            for word, name in ((left, right), (right, left)):
                if (key := variable(squash(word))) and (found := self._finder.find(name)) is not None:
                    return Heading(key, text, self._index[found])
            found = self._finder.find(left) or self._finder.find(re.sub(r"^[xn][_ .]", "", left))
            if self.has_catalogue and found is not None and self.type_names.find(right):
                return Heading("components", text, self._index[found], of=right)
        return None
