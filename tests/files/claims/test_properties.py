"""Whatever the layout and the file's kind, the same claims come out; and a damaged table is never read as another."""

from itertools import product

import pytest
from hypothesis import given, settings, strategies as st

from tests.file_forms import joined
from tests.files.claims.summaries import load, summary

fractions = st.integers(500_000, 999_999).map(lambda digits: f"0.{digits}")
claims = st.fixed_dictionaries(
    {
        "label": st.sampled_from(["GA", "A", "C", "Tabu search", "Abel et al. [7]", "NSGA-II"]),
        "Rs": fractions,
        "n": st.lists(st.integers(1, 9).map(str), min_size=4, max_size=4),
        "r": st.lists(fractions, min_size=4, max_size=4),
    }
)


def in_rows(claims):
    header = ["Method", "Rs", *(f"{key}{i}" for key in "nr" for i in range(1, 5))]
    return [header, *([claim["label"], claim["Rs"], *claim["n"], *claim["r"]] for claim in claims)]


def with_tuples(claims):
    rows = [[claim["label"], claim["Rs"], *(f"({', '.join(claim[key])})" for key in "nr")] for claim in claims]
    return [["Method", "Rs", "n1-n4", "r"], *rows]


def turned(layout):
    return lambda claims: [list(column) for column in zip(*layout(claims), strict=True)]


def written_once(claims):
    return [
        ["r" if row[0] == "r1" else "" if row[0][0] == "r" else row[0], *row[1:]] for row in turned(in_rows)(claims)
    ]


def subsystems_down(claims):
    rows = [["Method", "Subsystem", "n", "r", "Rs"]]
    for claim in claims:
        rows += [[claim["label"], str(i + 1), claim["n"][i], claim["r"][i], claim["Rs"]] for i in range(4)]
    return rows


LAYOUTS = [in_rows, with_tuples, turned(in_rows), turned(with_tuples), written_once, subsystems_down]
KINDS = {
    "csv": joined,
    "pasted": lambda rows: "".join(" ".join(filter(None, row)) + "\n" for row in rows),
    "aligned": lambda rows: "".join("".join(cell.ljust(48) for cell in row) + "\n" for row in rows),
    "markdown": lambda rows: "".join(f"|{'|'.join(cell and f'**{cell}**' for cell in row)}|\n" for row in rows),
    "latex": lambda rows: "\\begin{tabular}{l}" + "\\\\\n".join(map(" & ".join, rows)) + "\\end{tabular}",
    "html": lambda rows: "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in rows),
    "mirrored": lambda rows: joined([row[::-1] for row in rows]),
}


def lines_for(claims):
    return [f"{c['label']}: claimed={c['Rs']} n={','.join(c['n'])} r={','.join(c['r'])}" for c in claims]


def read(folder, text):
    (path := folder / "table.txt").write_text(text, encoding="utf-8")
    return summary(path, load("overspeed")).splitlines()


@pytest.mark.slow
@settings(max_examples=6)
@given(st.lists(claims, min_size=1, max_size=5))
def test_every_layout_in_every_kind_of_file(tmp_path_factory, claims):
    for layout, (kind, write) in product(LAYOUTS, KINDS.items()):
        assert read(tmp_path_factory.getbasetemp(), write(layout(claims))) == lines_for(claims), (kind, layout(claims))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["csv", "pasted"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_lost_or_doubled_number_never_gives_another_claim(tmp_path, layout, kind):
    claims = [
        {"label": "GA", "Rs": "0.999953", "n": list("5463"), "r": ["0.9031", "0.8742", "0.9193", "0.8904"]},
        {"label": "PSO", "Rs": "0.999954", "n": list("7281"), "r": ["0.9015", "0.8506", "0.9487", "0.8888"]},
    ]
    rows, right = layout(claims), {line.partition(": ")[2] for line in lines_for(claims)}
    for at, row in enumerate(rows):
        for index, copies in product(
            [index for index, cell in enumerate(row) if cell[:1] in tuple("0123456789(")], (0, 2)
        ):
            damaged = [*rows[:at], [*row[:index], *[row[index]] * copies, *row[index + 1 :]], *rows[at + 1 :]]
            lines = read(tmp_path, KINDS[kind](damaged))
            is_flagged = any(line.startswith(("unreadable", "refused", "suspect")) for line in lines)
            assert is_flagged or {line.partition(": ")[2] for line in lines} == right, damaged
