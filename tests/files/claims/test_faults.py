"""A claim or a file that can't be read says where, and what is wrong."""

import pytest

from arap_verify.errors import InputError
from arap_verify.files.claims import Unreadable
from tests.files.claims.two_claims import EXPECTED, FIRST, HEADER, SECOND, digits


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


@pytest.mark.parametrize("row", ["x,1,500,0.9,", "x,1,000,0.9", "x,600,0,99,"])
def test_a_split_number_does_not_hide_in_an_empty_last_column(read, row):
    (bad,) = read(f"label,budget,claimed,notes\n{row}")
    assert "or two cells" in bad.message
