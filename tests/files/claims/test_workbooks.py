"""What only a workbook has: formats, formulas, dates, and merged or hidden cells."""

import datetime
from decimal import Decimal

import pytest

from tests.file_forms import rewrite_part, write_workbook


def test_a_workbook_s_printed_digits_are_those_shown(read, tmp_path):
    row = [(0.998754291, "0.0000"), (0.9, "0.00%"), (0.00068194, "0.000E+00"), 0.95, (1500, "#,##0")]
    (claim,) = read(write_workbook(tmp_path / "c.xlsx", [["best", "worst", "sd", "mean", "budget"], row]))
    assert [number.text for number in (claim.best, claim.worst, claim.sd, claim.mean, claim.budget)] == [
        *("0.9988", "90.00%", "6.819e-4", "0.95", "1500")
    ]
    assert claim.best.unit == claim.worst.unit == Decimal("0.0001")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1-0.01", "formula has no stored result"),
        (datetime.date(2024, 1, 5), "holds a date"),
        ("#DIV/0!", "holds the error '#DIV/0!'"),
        (True, "'TRUE' is not a number"),
    ],
)
def test_cells_that_hold_no_number(read, tmp_path, cell, message):
    bad, good = read(write_workbook(tmp_path / "c.xlsx", [["label", "claimed"], ["a", cell], ["b", 0.9]]))
    assert (bad.place, bad.line, bad.column, good.label) == ("sheet 'Sheet', cell B2 (claimed)", 2, 2, "b")
    assert message in bad.message


def test_a_formula_gives_its_stored_result_and_a_false_size_hides_no_row(read, tmp_path):
    path = write_workbook(tmp_path / "c.xlsx", [["claimed"], ["=1-0.01"], [0.5]])
    rewrite_part(path, lambda xml: xml.replace(b"<v />", b"<v>0.99</v>").replace(b"A1:A3", b"A1:A1"))
    assert [claim.claimed.text for claim in read(path)] == ["0.99", "0.5"]


def test_merged_hidden_and_several_sheets(read, notes, tmp_path):
    """A budget merged over two rows, as in the paper's Table 2, is stored in the upper one alone."""

    def edit(workbook):
        workbook.active.merge_cells("A1:C1")
        workbook.active.merge_cells("A3:A4")
        workbook.active.row_dimensions[4].hidden = True
        workbook.worksheets[2].sheet_state = "hidden"

    first = [["Results"], ["budget", "label", "best"], [700, "GA", 0.9], ["", "IPSO", 0.8]]
    path = write_workbook(tmp_path / "c.xlsx", first, [["best"], [0.7]], [["best"], [0.6]], [["Read me"]], edit=edit)
    claims = read(path)
    assert [(claim.label, claim.budget and claim.budget.text) for claim in claims] == [
        *(("GA", "700"), ("IPSO", "700"), ("claim 3", None))
    ]
    assert claims[2].place == "sheet 'Sheet1', row 2"
    assert [word in note for word, note in zip(["row 4", "is hidden", "no claims"], notes, strict=True)] == [True] * 3
