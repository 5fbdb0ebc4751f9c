"""Numbers, ranges and vectors, in the forms that people type and that PDFs paste."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from functools import cache, cached_property

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Faulty, Numeric, is_blank
from arap_verify.files.printed import Printed

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_RAISED = re.compile(f"[{_SUPERSCRIPTS}]+")
_TO_ASCII = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | str.maketrans(_SUPERSCRIPTS + "−–‐‑‒—×✕·⋅∗’", "0123456789-+------*****'")
    | dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000\t"), ord(" "))
)
_LATEX = re.compile(r"\\(times|cdot)|\\(?=%)|[${}]")
_PLAIN = re.compile(r"-?([0-9]{1,20})(?:\.([0-9]{1,30}))?(?:[eE]([-+]?0?[0-9]{1,2}))?")
# "×10-5" is a superscript that a PDF has flattened. "×105" could be 10^5 or 105, so it isn't matched.
_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)\ *
        (?: (?P<digits>[.,]?[0-9](?:[0-9.,'\ ]*[0-9])?\.?)
            (?:\ *(?:[ed]|[*x]\ *10\ *(?:\^|\*\*|(?=[-+])))\ *\(?(?P<exponent>[-+]?\ *[0-9]+)\)?)?
          | 10\ *(?:\^|\*\*)\ *\(?(?P<power>[-+]?\ *[0-9]+)\)? )
        \ *(?P<percent>%?)""",
    re.VERBOSE | re.IGNORECASE,
)
_DECIMAL = re.compile(r"[0-9]*([.,]?)[0-9]*")
_SPACED = re.compile(r"(?:[1-9][0-9]{0,2}(?:[ '][0-9]{3})+|[0-9]*)(?:[.,](?:[0-9]{3} )*[0-9]*)?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_RANGE_SIGN = re.compile(r"\.{2,3}|…|to|[-:;~,]", re.IGNORECASE)
_VECTOR_START = re.compile(r"[(\[{]+ *[-−–.0-9]|[-−–.0-9]+[,; ]+[-−–.0-9]")
_ZERO_COMMA = re.compile(r"(?<![0-9.eE+-])0,[0-9]")
_NUMPY_SCALAR = re.compile(r"(?:np|numpy)\.[a-z]+[0-9]*\(([^()]*)\)")
_NUMPY_ARRAY = re.compile(r"(?:np\.|numpy\.)?(?:array|tensor|matrix)\((.*?)(?:,\s*dtype=[\w.]+)?\)", re.DOTALL)
_POWER_IN_BRACKETS = re.compile(r"\^[({]([^(){}]*)[)}]")
_BEFORE_SPREAD = re.compile(r"±|\+/-|(?<=[0-9]) ?\(")
_FRACTION = re.compile(r"0\.[0-9]{1,30}")
_COUNTS = {str(n): Printed(str(n), Decimal(n), Decimal(1)) for n in range(100)}
_BRACKETS = ("()", "[]", "{}")
_FORMS = "write a finite number, such as 0.9987, 2.33e-5, 2.33×10^-5 or 99.87%"


class Notation:
    """Reads the numbers of one table. ``cells`` gives them all, and is called only if one of them is ambiguous."""

    def __init__(self, cells: Callable[[], Iterable[str]] = tuple) -> None:
        self._cells = cells

    def printed(self, cell: str, *, percent: bool = False) -> Printed:
        """``percent`` tells that the heading carries the percent sign."""
        if isinstance(cell, Faulty):
            raise InputError(cell.reason)
        if not percent and _FRACTION.fullmatch(cell):  # nearly every cell is this, or a count
            return Printed(str(cell), Decimal(cell), _unit(2 - len(cell)))
        if not percent and (count := _COUNTS.get(cell)):
            return count
        if not percent and (plain := _PLAIN.fullmatch(cell)):
            whole, fraction, exponent = plain.groups("")
            # Only a number such as 1.000 may have its thousands parted by the point.
            if len(fraction) != 3 or whole == "0" or exponent or isinstance(cell, Numeric):
                return Printed(str(cell), Decimal(cell), _unit(int(exponent or 0) - len(fraction)))
        if len(cell) > caps.NUMBER_CHARACTERS:
            raise InputError(
                f"{shown(cell)} is too long for a number: the limit is {caps.NUMBER_CHARACTERS} characters"
            )
        if not (parts := _NUMBER.fullmatch(_ascii(cell))):
            raise InputError(f"{shown(cell)} is not a number; {_FORMS}")
        scaled = bool(parts["exponent"] or parts["percent"] or percent)
        digits = self._with_point(cell, parts["digits"] or "1", sure=scaled or isinstance(cell, Numeric))
        whole, _, fraction = digits.partition(".")
        power = int((parts["exponent"] or parts["power"] or "0").replace(" ", "")) - len(fraction)
        power -= 2 if percent or parts["percent"] else 0
        if abs(power + max(len((whole + fraction).lstrip("0")) - 1, 0)) > caps.EXPONENT:
            raise InputError(f"{shown(cell)} is out of range: the limit is 1e-{caps.EXPONENT} to 1e{caps.EXPONENT}")
        text = f"{cell}%" if percent and not parts["percent"] else str(cell)
        return Printed(text, Decimal(f"{parts['sign']}{whole}{fraction}e{power}"), _unit(power))

    def number(self, cell: str, *, percent: bool = False) -> float:
        """The value with all its stored digits. A whole number comes as an int, so that messages show it as typed."""
        if isinstance(cell, Numeric):
            percent, cell = percent and not cell.endswith("%"), Numeric(cell.stored)
        printed = self.printed(cell, percent=percent)
        return int(printed.value) if printed.unit == 1 else float(printed.value)

    def ends(self, cell: str, *, percent: bool = False) -> list[float]:
        """The two ends of ``[1, 5]``, ``1:5``, ``1-5``, ``1..5`` or ``1 to 5``. One number is both ends."""
        if isinstance(cell, Numeric | Faulty) or len(cell) > 2 * caps.NUMBER_CHARACTERS or is_number(cell):
            return [self.number(cell, percent=percent)] * 2
        text = _unbracketed(_ascii(cell))
        cuts = [(text[: sign.start()].strip(), text[sign.end() :].strip()) for sign in _RANGE_SIGN.finditer(text)]
        cuts = [cut for cut in cuts if all(map(is_number, cut))]
        if len(cuts) != 1:
            raise InputError(f"{shown(cell)} is not a range; write [low, high] or low:high, or one number to pin it")
        return [self.number(end, percent=percent) for end in cuts[0]]

    def _with_point(self, cell: str, digits: str, *, sure: bool) -> str:
        """``digits`` with no grouping, and a point as the decimal mark."""
        if _SPACED.fullmatch(digits):
            sure = sure or " " in digits or "'" in digits
            digits = digits.replace(" ", "").replace("'", "")
        doubt = None if sure else _AMBIGUOUS.fullmatch(digits)
        if _DECIMAL.fullmatch(digits) and not (doubt and self._groups_thousands(cell, doubt[1])):
            return digits.replace(",", ".")
        if grouped := _GROUPED.fullmatch(digits):
            return digits.replace(grouped[1], "").replace(",", ".")
        raise InputError(f"{shown(cell)} is not a number; {_FORMS}")

    def _groups_thousands(self, cell: str, mark: str) -> bool:
        """Whether the mark in 1,000 or 1.000 parts thousands, by what the other numbers of the table show."""
        decimal, grouping = self._marks
        if mark in grouping and mark not in decimal:
            return True
        if mark not in grouping and (decimal == {","} if mark == "," else "," not in decimal):
            return False
        text = _ascii(cell)
        whole, fraction = text.replace(mark, ""), text.replace(mark, ".")
        small = fraction.rstrip("0").rstrip(".")
        raise InputError(
            f"{shown(cell)} is ambiguous: it may be {whole} or {fraction}; "
            f"write {whole} for the first, or {fraction + '0' if '.' in small else small} for the second"
        )

    @cached_property
    def _marks(self) -> tuple[set[str], set[str]]:
        """The marks that some number can only be using for its decimals, and those that can only be grouping."""
        decimal: set[str] = set()
        grouping: set[str] = set()
        for cell in self._cells():
            if isinstance(cell, Numeric | Faulty) or ("." in decimal and "," not in cell and cell.count(".") < 2):
                continue
            if len(cell) > caps.NUMBER_CHARACTERS or not (parts := _NUMBER.fullmatch(_ascii(cell))):
                if _ZERO_COMMA.search(cell) and "." not in cell:  # in a vector or a range
                    decimal.add(",")
                continue
            digits = (parts["digits"] or "").replace(" ", "")
            if _AMBIGUOUS.fullmatch(digits) and not (parts["exponent"] or parts["percent"]):
                continue
            if simple := _DECIMAL.fullmatch(digits):
                decimal.update(simple[1])
            elif grouped := _GROUPED.fullmatch(digits):
                grouping.add(grouped[1])
                decimal.update({".", ","} & set(digits) - {grouped[1]})
        return decimal, grouping


def is_number(cell: str) -> bool:
    """Whether it is written as one number, though perhaps an ambiguous one."""
    if len(cell) > caps.NUMBER_CHARACTERS or not (parts := _NUMBER.fullmatch(_ascii(cell))):
        return False
    return bool(_SPACED.fullmatch(digits := parts["digits"] or "1") or _GROUPED.fullmatch(digits))


def looks_numeric(cell: str) -> bool:
    """Whether it is a number or starts as a vector of them, and so is no heading."""
    return is_number(cell) or _VECTOR_START.match(without_numpy(cell)) is not None


def is_value(cell: str) -> bool:
    """Whether it stands where a number does: it may have a spread beside it, or be a dash or a faulty cell."""
    first = _BEFORE_SPREAD.split(cell, maxsplit=1)[0].rstrip("_ ")
    return bool(cell) and (is_blank(cell) or isinstance(cell, Faulty) or looks_numeric(first) or looks_numeric(cell))


def without_numpy(cell: str) -> str:
    """``array([3, 2])`` as ``[3, 2]``, and ``np.float64(0.5)`` as ``0.5``."""
    if "(" not in cell:
        return cell
    array = _NUMPY_ARRAY.fullmatch(text := _NUMPY_SCALAR.sub(r"\1", cell))
    return array[1] if array else text


def split_vector(cell: str, sizes: Collection[int], *, whole: bool = False) -> list[str]:
    """The entries of ``(3, 2, 2)``, ``[0,5; 0,9]`` or ``3 2 2``, parted so that there are one of ``sizes`` if possible.

    ``whole`` tells that they are counts, where a comma is no decimal mark.
    """
    if isinstance(cell, Numeric | Faulty):
        return [cell]
    # A vector that is wrapped over two cells has one bracket in each, and a matrix of one row or column has more.
    text = " ".join(re.sub(r"[(\[{}\])]", " ", _POWER_IN_BRACKETS.sub(r"^\1", without_numpy(cell))).split())
    text = re.sub(r" ?([×*·]) ?| (?=[%,])", r"\1", text).removesuffix(",")
    separators = [";"] if ";" in text else [", "] if ", " in text else [" "]
    if "," in text and ";" not in text and (whole or not _ZERO_COMMA.search(text)):
        separators.append(",")
    if whole and re.fullmatch("[0-9]+(?:-[0-9]+){2,}", text):
        separators.append("-")
    readings = [[item.strip() for item in text.split(separator, caps.SUBSYSTEMS)] for separator in separators]
    return next((items for items in readings if len(items) in sizes), max(readings, key=len))


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text[:1] + text[-1:] in _BRACKETS else text


def _ascii(text: str) -> str:
    if not text.isascii():
        text = _RAISED.sub(lambda raised: "^" + raised[0], text).translate(_TO_ASCII)
    if "\\" in text or "^" in text:
        text = _LATEX.sub(lambda command: "*" if command[1] else "", text)
    return text.strip()


@cache
def _unit(power: int) -> Decimal:
    return Decimal(f"1e{power}")
