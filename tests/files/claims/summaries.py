"""All that a file was read as, in lines short enough to write by hand beside the table."""

from functools import cache
from pathlib import Path

from arap_verify.errors import InputError
from arap_verify.files.claims import Unreadable, read_claims
from arap_verify.files.instances import load_instance

TABLES = Path(__file__).parents[2] / "data" / "claim-tables"
NUMBERS = ("budget", "target", "runs", "claimed", "best", "worst", "median", "mean", "sd")


@cache
def load(name):
    return load_instance(TABLES / f"{name}.toml" if name == "three-types" else name)


def summary(path, instance, columns=None, notes=False):
    lines, skipped, told = [], [], []
    try:
        for claim in read_claims(path, instance, columns=columns, skipped=skipped.append, note=told.append):
            lines.append(f"unreadable: {claim}" if isinstance(claim, Unreadable) else one_line(claim))
    except InputError as error:
        lines.append(f"refused: {str(error).removeprefix(f'{path}: ')}")
    lines += [f"suspect: {each.heading}" for each in skipped if each.could_be_availability]
    return "\n".join(lines + [f"   note: {note}" for note in told if notes])


def one_line(claim):
    words = [f"{key}={plain(number)}" for key in NUMBERS if (number := getattr(claim, key))]
    words += [f"or {key}={plain(number)}" for reading in claim.alternatives for key, number in reading]
    words += [f"of {claim.statistics_of}"] * bool(claim.statistics_of)
    for sign, figures in (("<=", claim.limits), ("=", claim.totals), (" slack ", claim.slacks)):
        words += [f"{'any' if each.resources[1:] else each.resources[0]}{sign}{plain(each.value)}" for each in figures]
    for each in claim.improvements:
        rivals = dict.fromkeys(f"{pair.new_label}>{pair.old_label}" for pair in each.comparisons[:1])
        words.append(f"{'/'.join(each.formulas)}={'/'.join(map(plain, each.readings))}({''.join(rivals)})")
    if design := claim.design:
        vectors = {"n": design.counts, "lambda": design.failure_rates, "r": design.reliabilities}
        for key, vector in (vectors | {"mu": design.repair_rates}).items():
            words += [f"{key}={','.join(map(plain, vector))}"] * any(vector)
        if design.components and any(len(row) > 1 for row in design.components):
            words.append("x=" + ",".join("".join(map(plain, row)) for row in design.components))
        if any(number.value for number in design.spares or ()):
            words.append("spares=" + ",".join(map(plain, design.spares)))
    words += ["(undecided)"] * any(doubt.reach == "verdict" for doubt in claim.doubts)
    return f"{claim.label}: {' '.join(words)}"


def plain(number):
    """With the digits that were printed, and no more."""
    return "-" if number is None else f"{number.value:f}"
