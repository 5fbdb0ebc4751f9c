"""A design is read as printed, and what the instance leaves no choice in is filled in."""

from tests.files.claims.two_claims import HEADER, MIXED


def test_values_out_of_bounds_are_for_the_judge(read):
    (claim,) = read(f"{HEADER}\nx,600,1.5,0,2.4,-1,2,-0.001,0,1,1,0,1")
    assert [count.text for count in claim.design.counts] == ["0", "2.4", "-1", "2"]


def test_what_the_instance_pins_may_be_left_out(read):
    pinned = MIXED.with_counts([3, 4, 1, 2])
    (claim,) = read("lambda,mu\n0.001 0.002 0.0004 0.0021,0.68 0.595", pinned)
    assert [count[1:] for count in claim.design.counts] == [(3, 0), (4, 0), (1, 0), (2, 0)]
