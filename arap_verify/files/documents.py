"""TOML and JSON, parsed within the limits. Numbers keep their digits, as Numeric strings."""

from __future__ import annotations

import json
import re
import tomllib
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric
from arap_verify.files.numbers import is_number

Parsed = TypeVar("Parsed")
# The closing quotes are optional so that an unclosed string is scanned once, not once for each quote in it.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_JSON_PROSE = re.compile(rf"{_STRING}|//[^\n]*")
_TOML_PROSE = re.compile(
    rf"""\"\"\"(?s:[^"\\]++|\\.|"(?!""))*+"{{0,5}}|'''(?:[^']++|'(?!''))*+'{{0,5}}|{_STRING}|'[^'\n]*+'?|#[^\n]*"""
)
_DOTTED_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{caps.NESTING}}}")
_LONG_NUMBER = re.compile(rf"(?<![0-9a-fA-F_])[0-9a-fA-F_]{{{caps.NUMBER_CHARACTERS + 1}}}")
_PASTED = r"(?<=[=:\[,\s])(?P<pasted>[-+−–]?[0-9][-+−–0-9.eE×·*x^%⁰¹²³⁴⁵⁶⁷⁸⁹⁻ ]*+)|(?P<space>[\xa0\u2009\u202f\u200b])"


def parse_toml(text: str) -> dict[str, Any]:
    bare = _within_limits(text, _TOML_PROSE)
    if _DOTTED_KEY.search(bare):
        raise InputError(f"a dotted key is nested too deeply: the limit is {caps.NESTING} levels")
    caps.require_within(
        len(re.findall(r"^[ \t]*\[\[[^\W\d]\w*+(?! *\.)", bare, re.MULTILINE)), caps.SUBSYSTEMS, "subsystems"
    )
    try:
        return _leniently(text, _TOML_PROSE, _toml)
    except tomllib.TOMLDecodeError as error:
        reason, _, place = str(error).removesuffix(")").rpartition(" (at ")
        reason = reason.replace("Cannot overwrite a value", "this key is given twice")
        line = re.match(r"line (\d+)", place)
        raise _syntax_error("TOML", text, int(line[1]) if line else None, place, reason) from None


def parse_json(text: str) -> object:
    _within_limits(text, _JSON_PROSE)
    try:
        return _leniently(text, _JSON_PROSE, _json)
    except json.JSONDecodeError as error:
        raise _syntax_error(
            "JSON", text, error.lineno, f"line {error.lineno}, column {error.colno}", error.msg
        ) from None


def _toml(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=lambda digits: Numeric(digits.replace("_", "")))


def _json(text: str) -> object:
    return json.loads(text, parse_float=Numeric, parse_int=Numeric, parse_constant=Numeric, object_pairs_hook=_object)


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(result := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = result.get("label") or result.get("name")
        raise InputError(f"the key {shown(key)} is given twice{f' in {shown(owner)}' if owner else ''}; keep one")
    return result


def _leniently(text: str, prose: re.Pattern[str], parse: Callable[[str], Parsed]) -> Parsed:
    """Parse; failing that, quote the numbers pasted from print, such as −0.8 and 2.33×10^-5, and parse again."""

    def mend(token: re.Match[str]) -> str:
        if token["space"] or token[0].startswith("//"):
            return " "
        pasted = (token["pasted"] or "").rstrip()
        return f'"{pasted}"' if pasted.strip("-+0123456789.eE") and is_number(pasted) else token[0]

    try:
        return parse(text)
    except (tomllib.TOMLDecodeError, json.JSONDecodeError):
        return parse(re.sub(f"{prose.pattern}|{_PASTED}", mend, text))


def _within_limits(text: str, prose: re.Pattern[str]) -> str:
    """Refuse what would exhaust a parser's stack or memory. Returns the text without its strings and comments."""
    # A rough count of the values, taken before any of them is built.
    caps.require_within(text.count(",") + text.count("\n") // 2 + text.count('"') // 4, caps.CELLS, "values")
    bare = prose.sub("", text)
    depth = 0
    for bracket in re.finditer(r"([\[{])|[\]}]", bare):
        depth += 1 if bracket[1] else -1
        if depth > caps.NESTING:
            raise InputError(f"lists and tables are nested too deeply: the limit is {caps.NESTING} levels")
        if depth < 0:  # the parser stops here too, and says where
            break
    if long := _LONG_NUMBER.search(bare):
        line = bare.count("\n", 0, long.start()) + 1
        raise InputError(f"line {line}: a number is too long: the limit is {caps.NUMBER_CHARACTERS} characters")
    return bare


def _syntax_error(language: str, text: str, line: int | None, place: str, reason: str) -> InputError:
    lines = text.rstrip().split("\n", line) if line else text.rstrip().rsplit("\n", 1)
    faulty = lines[min(line or len(lines), len(lines)) - 1].strip()
    return InputError(
        f"{place}: not valid {language} ({reason[:100]}); correct {shown(faulty)} or what comes before it"
    )
