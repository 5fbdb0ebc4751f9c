"""Every layout, in every kind of file, gives the same claims as the clean table."""

from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest

from arap_verify.errors import InputError
from arap_verify.files.claims import read_claims
from arap_verify.files.instances import load_instance
from tests.file_forms import SAVED, TYPED, as_numbers, joined, rows_of, write_workbook
from tests.files.claims.two_claims import EXPECTED, MIXED, SHAPES, digits


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_in_every_form(read, tmp_path, shape):
    text = SHAPES[shape]
    forms = {name: save(text) for name, save in SAVED.items()}
    forms |= {name: retype(rows_of(text)) for name, retype in TYPED.items()}
    forms["workbook"] = write_workbook(tmp_path / "numbers.xlsx", as_numbers(rows_of(text)))
    forms["workbook of text"] = write_workbook(tmp_path / "text.xlsx", [["Notes"]], [["A title"], [], *rows_of(text)])
    for name, content in forms.items():
        assert list(map(digits, read(content))) == EXPECTED, name


def test_text_pasted_from_a_pdf(read):
    pasted = (
        "Sub.1 Sub.2 Sub.3 Sub.4\nn 3 4 1 2\nλ 1 × 10−3 0.002 0.0004 0.0021\nμ – – 0.68 0.595\nbudget 600\nA 99.75%"
    )
    assert [digits(claim)[1:] for claim in read(pasted)] == [EXPECTED[0][1:]]


def test_unquoted_vectors_are_not_split_by_their_commas(read):
    row = "Rémy,600,0.9975,(3, 4, 1, 2),(0.001,0.002,0.0004,0.0021),[0.68, 0.595]"
    assert list(map(digits, read(f"label,budget,claimed,n,lambda,mu\n{row}"))) == EXPECTED[:1]


def test_the_bundled_tables():
    paper = load_instance("zoulfaghari-2015")
    summaries = list(read_claims("zoulfaghari-2015-table2", paper))
    assert [summaries[0].sd.text, summaries[-1].label, len(summaries)] == ["6.819e-4", "IPSO 4500", 16]
    (claim,) = read_claims("zoulfaghari-2015-table3.csv", paper)
    assert claim.design.repair_rates[6][1:] == (Decimal("0.595"), Decimal("0.0001"))
    with pytest.raises(InputError, match="did you mean 'zoulfaghari-2015-table2'"):
        list(read_claims("zulfaghari-2015-table2", paper))


def test_markup_in_a_label_does_not_make_a_web_page(read):
    assert [claim.label for claim in read("label,claimed\n<table><tr><td>,0.9")] == ["<table><tr><td>"]


def test_a_second_header_starts_a_second_table(read):
    first, second, third = read("label,best,worst\na,0.9,0.8\nlabel,mean,sd\nb,0.7,0.1\nlabel,mean,sd\nc,0.6,0.2")
    assert (first.best.text, second.best, second.mean.text, third.sd.text) == ("0.9", None, "0.7", "0.2")


def test_one_subsystem(read):
    single = replace(MIXED, subsystems=MIXED.subsystems[:1], assumed=())
    for table in ("n,r\n3,0.9", "n,3\nr,0.9", ",S1\nn,3\nr,0.9", "subsystem,n,r\nS1,3,0.9"):
        (claim,) = read(table, single)
        assert (claim.design.counts[0].text, claim.design.reliabilities[0].text) == ("3", "0.9")


@pytest.mark.parametrize("labels", [[""], ["GA"], ["GA", "PSO"]])
def test_a_name_at_the_top_of_its_rows_holds_down_to_the_next(read, labels):
    """Labels that are absent, or that come round within a group, don't show where the groups part."""
    for bridge, series in product(range(1, 4), repeat=2):
        rows = [
            [name * (at == 0), label, best]
            for name, rounds, best in (("Bridge", bridge, "0.9998"), ("Series", series, "0.93"))
            for at, label in enumerate(labels * rounds)
        ]
        table = [row if labels[0] else row[::2] for row in [["Problem", "Method", "Best"], *rows]]
        claims = read(joined(table), load_instance("series"))
        assert [claim.best.text for claim in claims] == ["0.93"] * series * len(labels), table
