"""Naming a difference that is a constant factor, offset or sign, of the whole or of one subsystem's share."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from arap_verify.auditing.user_code.comparison import Comparison
from arap_verify.errors import listed
from arap_verify.problem.arrays import Floats

_CLOSE = 1e-9  # relatively: a fit must leave no more than this, beyond the tolerance
_MOST_SHARES = 200  # subsystems, each of which is a column of the least squares


class Scaling(NamedTuple):
    codes: list[str]
    evidence: dict[str, Any]
    words: str


def constant_scaling(comparison: Comparison) -> Scaling | None:
    """The constants that turn our figure into theirs at every point, if there are any."""
    if not comparison.meaning.is_linear or comparison.points.number < 4 or not np.isfinite(comparison.theirs).all():
        return None
    if comparison.theirs.imag.any():
        return None
    theirs, expected, ones = comparison.theirs.real, comparison.expected, np.ones(comparison.points.number)
    if not np.ptp(theirs):
        return Scaling([], {"constant": float(theirs[0])}, f"it never changes from {theirs[0]:.15g}")
    if (fit := _fit(comparison, theirs, [expected])) is not None:
        return _factor(fit[0], "it")
    figure, meaning = comparison.figures.values[comparison.meaning.figure], comparison.meaning
    if (fit := _fit(comparison, theirs - expected, [ones])) is not None:
        return _offset(comparison, fit[0])
    in_our_units = meaning.figure_from(theirs)
    if (fit := _fit(comparison, in_our_units, [figure])) is not None:
        return _factor(fit[0], f"the {meaning.figure} in it")
    if (fit := _fit(comparison, theirs, [expected, ones])) is not None:
        words = f"it is ours times a constant factor of {_plain(fit[0])}, plus a constant offset of {_plain(fit[1])}"
        return Scaling(["constant-factor", "constant-offset"], {"factor": fit[0], "offset": fit[1]}, words)
    return None if meaning.is_chance else _shares(comparison, in_our_units)


def _factor(factor: float, what: str) -> Scaling:
    if factor == -1:
        return Scaling(["sign"], {"factor": factor}, f"{what} is ours with the opposite sign")
    codes = ["constant-factor", "sign"] if factor < 0 else ["constant-factor"]
    return Scaling(codes, {"factor": factor}, f"{what} is ours times a constant factor of {_plain(factor)}")


def _offset(comparison: Comparison, offset: float) -> Scaling:
    meaning, words = comparison.meaning, f"it is ours plus a constant offset of {_plain(offset)}"
    if meaning.is_constraint:
        at_limit = meaning.of(np.array([meaning.limit]))
        implied = float(meaning.figure_from(at_limit - offset)[0])
        what = "target" if meaning.is_chance else f"{meaning.figure} limit"
        words += f", as if the {what} were {implied:.10g} and not {meaning.limit:.15g}"
    return Scaling(["constant-offset"], {"offset": offset}, words)


def _shares(comparison: Comparison, totals: Floats) -> Scaling | None:
    """A mistyped coefficient scales what one subsystem uses."""
    shares, names = comparison.figures.shares[comparison.meaning.figure], comparison.instance.names
    used = np.flatnonzero(shares.any(axis=0))
    if not 1 < len(used) <= min(_MOST_SHARES, len(totals) // 3):
        return None
    if (fit := _fit(comparison, totals, list(shares.T[used]))) is None:
        return None
    factors = {names[i]: factor for i, factor in zip(used, fit, strict=True) if factor != 1}
    words = [f"{name}'s times {_plain(factor)}" if factor else f"{name}'s left out" for name, factor in factors.items()]
    sentence = f"it has each subsystem's {comparison.meaning.figure} as we do, but {listed(words)}"
    return Scaling([], {"subsystem_factors": factors}, sentence) if factors else None


def _fit(comparison: Comparison, target: Floats, columns: list[Floats]) -> list[float] | None:
    """The roundest multiples of the columns that add up to ``target`` at every point, within rounding."""
    matrix, size = np.array(columns).T, np.abs(target) + np.abs(comparison.expected) + 1e6 * comparison.tolerance
    weighted = matrix / size[:, None]
    norms = np.linalg.norm(weighted, axis=0)
    if not norms.all() or not np.isfinite(norms).all() or np.linalg.matrix_rank(weighted / norms) < len(columns):
        return None
    solved = np.linalg.lstsq(weighted / norms, target / size)[0] / norms
    solved[np.abs(solved * norms) < _CLOSE] = 0
    # It has to account for the difference itself, which may be far smaller than the values.
    difference = np.abs(comparison.theirs - comparison.expected).max()
    for digits in range(1, 16):
        rounded = np.array([float(f"{value:.{digits}g}") for value in solved])
        rounding = 4 * comparison.tolerance * max(1.0, *np.abs(rounded))
        if (np.abs(matrix @ rounded - target) <= rounding + np.minimum(_CLOSE * size, 1e-3 * difference)).all():
            return [float(value) for value in rounded] if difference > 10 * rounding.min() else None
    return None


def _plain(number: float) -> str:
    """1e5 for 100000, as people write a power of ten."""
    mantissa, _, exponent = f"{number:.14e}".partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}e{int(exponent)}" if abs(int(exponent)) > 3 else f"{number:.15g}"
