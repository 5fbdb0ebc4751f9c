"""Claim tables in every shape and form give the same claims as the clean file, or name what is wrong."""

import datetime
from dataclasses import replace
from decimal import Decimal

import pytest

from arap_verify.errors import InputError
from arap_verify.files.claims import Claim, Unreadable, read_claims
from arap_verify.files.instances import load_instance
from tests.file_forms import SAVED, TYPED, as_numbers, joined, rewrite_part, rows_of, write_workbook

MIXED = load_instance("mixed-4")  # S1 and S4 are non-repairable, S8 and S10 repairable
HEADER = "label,budget,claimed,n1,n2,n3,n4,lambda1,lambda2,lambda3,lambda4,mu3,mu4"
FIRST = "Rémy,600,0.9975,3,4,1,2,0.001,0.002,0.0004,0.0021,0.68,0.595"
SECOND = "GA 2,700.5,0.9981,2,2,2,1,0.0011,0.0012,0.0013,0.0014,0.51,0.52"
SHAPES = {
    "a claim in each row": f"{HEADER}\n{FIRST}\n{SECOND}\n",
    "a claim in each column": joined(zip(*rows_of(f"{HEADER}\n{FIRST}\n{SECOND}"), strict=True)),
    "vectors": """Algorithm,Budget,Availability,N,LAMBDA,Mu
Rémy,600,0.9975,"(3, 4, 1, 2)","(0.001, 0.002, 0.0004, 0.0021)","(-, -, 0.68, 0.595)"
GA 2,700.5,0.9981,2 2 2 1,[0.0011 0.0012 0.0013 0.0014],"(0.51, 0.52)"
""",
    "vectors in columns": """Parameter,Rémy,GA 2
budget,600,700.5
n,"(3, 4, 1, 2)","(2,2,2,1)"
lambda,"(0.001, 0.002, 0.0004, 0.0021)","(0.0011,0.0012,0.0013,0.0014)"
mu3,0.68,0.51
mu4,0.595,0.52
A,0.9975,0.9981
""",
    "subsystems across": """label,Rémy
budget,600
,Sub.1,Sub.2,Sub.3,Sub.4
n,3,4,1,2
lambda,0.001,0.002,0.0004,0.0021
µ,-,-,0.68,0.595
claimed,0.9975
label,GA 2
budget,700.5
Subsystem,S10,S8,S4,S1
n,1,2,2,2
lambda,0.0014,0.0013,0.0012,0.0011
mu,0.52,0.51,,
claimed,0.9981
""",
    "subsystems across, figures beside": """Method,Variable,1,2,3,4,Budget,Availability
Rémy,n,3,4,1,2,600,0.9975
,lambda,0.001,0.002,0.0004,0.0021,,
,mu,-,-,0.68,0.595,,
GA 2,n,2,2,2,1,700.5,0.9981
,lambda,0.0011,0.0012,0.0013,0.0014,,
,mu,-,-,0.51,0.52,,
""",
    "subsystems down": """label,subsystem,n,lambda,mu,budget,claimed
Rémy,S1,3,0.001,-,600,0.9975
,S4,4,0.002,-,,
,S8,1,0.0004,0.68,,
,S10,2,0.0021,0.595,,
GA 2,1,2,0.0011,,700.5,0.9981
GA 2,2,2,0.0012,,700.5,0.9981
GA 2,4,1,0.0014,0.52,700.5,0.9981
GA 2,3,2,0.0013,0.51,700.5,0.9981
""",
}
EXPECTED = [
    [label, *((Decimal(text), Decimal(1).scaleb(Decimal(text).as_tuple().exponent)) for text in numbers)]
    for label, *numbers in rows_of(f"{FIRST}\n{SECOND}")
]


def digits(claim):
    """The label, and each number's value and last digit, in the order of HEADER."""
    assert isinstance(claim, Claim), str(claim)
    design = claim.design
    assert design.repair_rates[:2] == design.reliabilities[:2] == (None, None)
    numbers = [claim.budget, claim.claimed, *design.counts, *design.failure_rates, *design.repair_rates[2:]]
    return [claim.label, *((number.value, number.unit) for number in numbers)]


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(content, instance=MIXED):
        if isinstance(content, str | bytes):
            (tmp_path / "claims.csv").write_bytes(content.encode() if isinstance(content, str) else content)
            content = tmp_path / "claims.csv"
        return list(read_claims(content, instance, note=notes.append))

    return read


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_in_every_form(read, tmp_path, shape):
    text = SHAPES[shape]
    forms = {name: save(text) for name, save in SAVED.items()}
    forms |= {name: retype(rows_of(text)) for name, retype in TYPED.items()}
    forms["workbook"] = write_workbook(tmp_path / "numbers.xlsx", as_numbers(rows_of(text)))
    forms["workbook of text"] = write_workbook(tmp_path / "text.xlsx", [["Notes"]], [["A title"], [], *rows_of(text)])
    for name, content in forms.items():
        assert list(map(digits, read(content))) == EXPECTED, name


@pytest.mark.parametrize(
    "header",
    [
        HEADER.upper(),
        "Name,Cost limit,A_s,n_1,n_2,n_3,n_4,λ1,λ₂,Λ3,λ_{4},μ3,µ4",
        r"label,budget,claimed,n[1],n(2),$n_{3}$,count 4,$\lambda_1$,failure_rate_2,λ3 (1/h),λ<sub>4</sub>,mu 3,mu.4",
        ",budget,claimed,n_S1,n_S4,S8.count,n s10,lambda_S1,lambda_S4,lambda_S8,lambda_S10,mu_S8,S10.repair_rate",
    ],
)
def test_spellings_of_headings(read, notes, header):
    assert list(map(digits, read(f"{header}\n{FIRST}\n{SECOND}"))) == EXPECTED
    assert notes == []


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


def test_the_system_and_its_components_may_both_be_headed_r(read):
    table = 'label,n,r,R\nx,"(5,6,4,5)","(0.9, 0.85, 0.94, 1.2)",0.99995'
    (claim,) = read(table, load_instance("overspeed"))
    assert (claim.claimed.text, claim.design.reliabilities[3].text) == ("0.99995", "1.2")
    assert read("label,reliability\nx,0.93")[0].claimed.text == "0.93"


def test_values_out_of_bounds_are_for_the_judge(read):
    (claim,) = read(f"{HEADER}\nx,600,1.5,0,2.4,-1,2,-0.001,0,1,1,0,1")
    assert [count.text for count in claim.design.counts] == ["0", "2.4", "-1", "2"]


def test_what_the_instance_pins_may_be_left_out(read):
    pinned = MIXED.with_counts([3, 4, 1, 2])
    (claim,) = read("lambda,mu\n0.001 0.002 0.0004 0.0021,0.68 0.595", pinned)
    assert [count[1:] for count in claim.design.counts] == [(3, 0), (4, 0), (1, 0), (2, 0)]


def test_labels_that_look_like_headings(read):
    assert [claim.label for claim in read("label,claimed,year\nA,0.9,1\nbest,0.8,2\nworst,0.7,3")] == [
        "A",
        "best",
        "worst",
    ]
    assert [claim.best.text for claim in read("label,A,B\nbest,0.9,0.8\nworst,0.5,0.4")] == ["0.9", "0.8"]
    assert [claim.label for claim in read("label,claimed\n# 1,0.9\n'=1+1,0.9\n001,0.9")] == ["# 1", "=1+1", "001"]


def test_markup_in_a_label_does_not_make_a_web_page(read):
    assert [claim.label for claim in read("label,claimed\n<table><tr><td>,0.9")] == ["<table><tr><td>"]


def test_a_percent_sign_in_the_heading(read):
    (claim,) = read("Best availability (%),worst %\n99.870,99.5%")
    assert [claim.best[1:], claim.worst.value] == [(Decimal("0.9987"), Decimal("1e-5")), Decimal("0.995")]


def test_figures_above_the_header_hold_for_all(read):
    claims = read("Budget,700\nruns = 20\nlabel,best\na,0.9\nb,0.8")
    assert [(claim.budget.text, claim.runs.text) for claim in claims] == [("700", "20")] * 2


@pytest.mark.parametrize(
    ("row", "column", "message"),
    [
        (FIRST.replace("0.9975", "abc"), 3, "'abc' is not a number"),
        (FIRST.replace("0.9975", "NaN"), 3, "write a finite number"),
        (FIRST.replace("600", '"1,000"'), 2, "it may be 1000 or 1.000"),
        (FIRST.replace("600", "-5"), 2, "the budget is -5"),
        (FIRST.replace("600", "1,000"), 2, "it may be 1000 or 1.000, or two cells"),
        (FIRST + ",1", 14, "put that cell in quotes"),
        (FIRST.replace(",600", ""), 13, "12 of the header's 13 cells"),
        (FIRST.replace("0.68", "-"), 12, "no repair rate for subsystem 3 ('S8')"),
        (FIRST.replace(",4,", ",,"), 5, "no count for subsystem 2 ('S4')"),
        (FIRST.replace("0.9975", '"0.9975'), 3, "is not a number"),
        ("Rémy,600,,,,,,,,,,,", 3, "nothing is claimed"),
    ],
)
def test_a_bad_row_is_named_and_the_rest_still_come(read, row, column, message):
    first, bad, last = read(f"{HEADER}\n{FIRST}\n\n{row}\n{SECOND}\n")
    assert [digits(first), digits(last)] == EXPECTED
    assert (bad.label, bad.line, bad.column) == ("Rémy", 4, column)
    assert str(bad).startswith(f"line 4, column {column}")
    assert message in bad.message


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("n,lambda,mu\n1 1 1,1 1 1 1,1 1", "has 3 entries, and the instance has 4 subsystems"),
        ("n,lambda,mu\n1 1 1 1,1 1 1 1,1 1 1 1", "is non-repairable, yet has the repair rate 1"),
        ("n,r,mu\n1 1 1 1,1 1 1 1,1 1", "is repairable, so it has no r"),
        ("n,lambda,r1,mu\n1 1 1 1,1 1 1 1,0.9,1 1", "both lambda and r"),
        ("n,n2,lambda,mu\n1 1 1 1,2,1 1 1 1,1 1", "n is given twice"),
        ("runs,best\n2.5,0.9", "a whole number"),
        ("runs,best\n100001,0.9", "the limit of 100,000"),
        (",1,2,3\nn,1,1,1\nlambda,1,1,1", "3 subsystems are listed, and the instance has 4"),
        # By its name S4 is the second subsystem, and by its number the fourth.
        (",S1,S2,S3,S4\nn,1,1,1,1\nlambda,1,1,1,1\nmu,-,-,1,1", "can't be matched"),
        (",1,2,3,4\nn,1,1,1,1\nlambda,1,1,1,0,5\nmu,-,-,1,1", "stands under no subsystem"),
    ],
)
def test_unreadable_designs(read, table, message):
    (bad,) = read(table)
    assert isinstance(bad, Unreadable)
    assert message in bad.message


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "the file is empty"),
        ("label,claimed\n,\n", "there is no claim"),
        ("a word\nor two", "found no header"),
        ("label,clamed\nx,0.9", "line 1, column 2: unknown heading 'clamed'; did you mean 'claimed'"),
        ("label,budjet,best\nx,1,0.9", "did you mean 'budget'"),
        ("label,best,meadian\nx,1,0.9", "did you mean 'median'"),
        (HEADER.replace("lambda2", "lamda2") + "\n" + FIRST, "did you mean 'lambda2'"),
        (",1,2,3,4\nn,1,1,1,1\nlamda,1,1,1,1", "line 3, column 1: unknown heading 'lamda'"),
        ("label,best,BEST\nx,1,1", r"'BEST' repeats 'best' \(line 1, column 2\)"),
        ("n1,n5\n1,1", "is for subsystem 5, and the instance has 4"),
        ("worst,best (nines)\n0.9,5", "not a unit"),
        ("n1,mttf1\n1,500", "is a mean time"),
        ("label,a,b\nbest,0,9,0.8\nworst,0.5,0.4", "has 3 cells, and line 2 has 4"),
    ],
)
def test_faults_of_the_whole_file(read, table, message):
    with pytest.raises(InputError, match=f"claims.csv: .*{message}"):
        read(table)


def test_whatever_is_passed_over_is_noted(read, notes):
    table = """Year,label,Cost,best,unavailability,budget
,,,(h),,
2015,a,599.9,0.9,0.1,600
2016,b,599.9,0.9,0.1,
,Total,1199.8,1.8,0.2,600
Values in bold are the best
"""
    assert [claim.label for claim in read(table)] == ["a", "b"]
    assert len(notes) == 4
    for expected in ("empty budget", "'Total'", "caption", "'Year'"):
        assert any(expected in note for note in notes)


def test_remarks_beside_a_turned_table_are_no_claim(read, notes):
    rows = rows_of(SHAPES["a claim in each column"])
    table = joined([[*rows[0], "Remarks"], *([*row, "checked"] for row in rows[1:])])
    assert list(map(digits, read(table))) == EXPECTED
    assert notes == ["not read, and so not judged: 'Remarks'"]


@pytest.mark.parametrize("table", ["best\n0.9", "best,0.9,0.8", "n,1,1,1,1\nlambda,1,1,1,1\nmu,-,-,1,1"])
def test_a_cost_in_a_title_may_be_a_budget_or_a_total(read, table):
    claim = read(f"Solution 1 with cost=700\n{table}")[0]
    assert claim.budget is None
    assert "--set cost=700" in claim.doubts[0].message
    assert read(f"Results at a budget of 700\n{table}")[0].budget.text == "700"


@pytest.mark.parametrize("table", ["best\n0.9", "n,1,1,1,1\nlambda,1,1,1,1\nmu,-,-,1,1"])
def test_a_budget_in_a_line_of_its_own_is_read(read, table):
    assert read(f"budget = 700\n{table}")[0].budget.text == "700"


@pytest.mark.parametrize("row", ["x,1,500,0.9,", "x,1,000,0.9", "x,600,0,99,"])
def test_a_split_number_does_not_hide_in_an_empty_last_column(read, row):
    (bad,) = read(f"label,budget,claimed,notes\n{row}")
    assert "or two cells" in bad.message


def test_a_second_header_starts_a_second_table(read):
    first, second, third = read("label,best,worst\na,0.9,0.8\nlabel,mean,sd\nb,0.7,0.1\nlabel,mean,sd\nc,0.6,0.2")
    assert (first.best.text, second.best, second.mean.text, third.sd.text) == ("0.9", None, "0.7", "0.2")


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


def test_one_subsystem(read):
    single = replace(MIXED, subsystems=MIXED.subsystems[:1], assumed=())
    for table in ("n,r\n3,0.9", "n,3\nr,0.9", ",S1\nn,3\nr,0.9", "subsystem,n,r\nS1,3,0.9"):
        (claim,) = read(table, single)
        assert (claim.design.counts[0].text, claim.design.reliabilities[0].text) == ("3", "0.9")
