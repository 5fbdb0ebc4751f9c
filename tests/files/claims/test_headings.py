"""Headings, however they are spelt, and the labels that look like them."""

from decimal import Decimal

import pytest

from arap_verify.files.instances import load_instance
from tests.files.claims.two_claims import EXPECTED, FIRST, HEADER, SECOND, digits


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


def test_the_system_and_its_components_may_both_be_headed_r(read):
    table = 'label,n,r,R\nx,"(5,6,4,5)","(0.9, 0.85, 0.94, 1.2)",0.99995'
    (claim,) = read(table, load_instance("overspeed"))
    assert (claim.claimed.text, claim.design.reliabilities[3].text) == ("0.99995", "1.2")
    assert read("label,reliability\nx,0.93")[0].claimed.text == "0.93"


def test_labels_that_look_like_headings(read):
    assert [claim.label for claim in read("label,claimed,year\nA,0.9,1\nbest,0.8,2\nworst,0.7,3")] == [
        "A",
        "best",
        "worst",
    ]
    assert [claim.best.text for claim in read("label,A,B\nbest,0.9,0.8\nworst,0.5,0.4")] == ["0.9", "0.8"]
    assert [claim.label for claim in read("label,claimed\n# 1,0.9\n'=1+1,0.9\n001,0.9")] == ["# 1", "=1+1", "001"]


def test_a_percent_sign_in_the_heading(read):
    (claim,) = read("Best availability (%),worst %\n99.870,99.5%")
    assert [claim.best[1:], claim.worst.value] == [(Decimal("0.9987"), Decimal("1e-5")), Decimal("0.995")]
