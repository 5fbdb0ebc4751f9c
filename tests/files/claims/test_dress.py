"""Claims in random dress read as the plain ones do, or are refused, and no hint leads to a wrong reading."""

from collections import Counter

from tests.files.claims.dress import dressed, outcome


def test_nothing_is_misread_and_nearly_all_is_read(tmp_path):
    outcomes = {seed: outcome(dressed(seed, tmp_path)) for seed in (*range(150), 1_000_364)}  # a last row of units
    assert [seed for seed, word in outcomes.items() if word == "misread"] == []
    counts = Counter(outcomes.values())
    assert counts["read"] >= 0.9 * len(outcomes)
    assert counts["settled"] > 0
