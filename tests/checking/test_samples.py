"""The limits on a sample's mean and variance, against every sample on a grid."""

import itertools
from fractions import Fraction

from flint import fmpq
from hypothesis import assume, given, settings, strategies as st

from arap_verify.checking.rounding import Interval
from arap_verify.checking.samples import PossibleSamples

TOP = 6


@settings(max_examples=150)
@given(st.integers(2, 6), st.lists(st.integers(0, TOP), min_size=6, max_size=6), st.data())
def test_the_limits_hold_for_every_sample_and_are_reached(runs, ends, data):
    lows, highs = sorted(ends[:3]), sorted(ends[3:])
    assume(all(low <= high for low, high in zip(lows, highs, strict=True)))
    worst, median, best = zip(lows, highs, strict=True)
    fitting = [
        sample
        for sample in itertools.combinations_with_replacement(range(TOP + 1), runs)
        if worst[0] <= sample[0] <= worst[1]
        and best[0] <= sample[-1] <= best[1]
        and sample[(runs - 1) // 2] <= median[1]
        and sample[runs // 2] >= median[0]
    ]
    spans = [Interval(fmpq(low), fmpq(high)) for low, high in (worst, median, best)]
    possible, sums = PossibleSamples(*spans, runs), [sum(sample) for sample in fitting]
    assert possible.means[:2] == (fmpq(min(sums), runs), fmpq(max(sums), runs))

    low, high = sorted(data.draw(st.sampled_from(sums)) for _ in range(2))
    means = Interval(fmpq(low, runs), fmpq(high, runs))
    variances = [
        fmpq(*(Fraction(sum(x * x for x in sample), runs) - Fraction(sum(sample), runs) ** 2).as_integer_ratio())
        for sample in fitting
        if low <= sum(sample) <= high
    ]
    least, most = possible.variances(means)
    assert most == max(variances)
    assert least <= min(variances) <= least + fmpq(1, 4)  # whole numbers can't huddle around a centre between them
    any_runs = PossibleSamples(*spans, None).variances(means)
    assert any_runs[0] <= least
    assert most <= any_runs[1]
