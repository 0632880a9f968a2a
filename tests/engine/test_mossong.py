"""The curves that follow Mossong (2000) and Manfredi et al. (1996).

The papers' own figures are in `serovax validate`.
"""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from studies import BRIEF, run, warned

from serovax.validation.manfredi import ADULT_CASES, COVERAGES, partial_coverage
from serovax.validation.mossong.elimination import TARGET


def test_the_largest_r0_that_the_target_eliminates():
    def largest(life, multiple):
        def lived(start, end, growth):
            return (math.exp(-growth * start) - math.exp(-growth * end)) / growth

        growth = brentq(lambda r: multiple / life * lived(0, life, r) - 1, -0.011, 0.1)
        growth = growth if multiple > 1 else 1e-9
        bands = [(0, 1, 1), (1, 5, 0.15), (5, 10, 0.1), (10, life, 0.05)]
        return lived(0, life, growth) / sum(s * lived(a, b, growth) for a, b, s in bands)

    result = run({"immunity_target": TARGET}, disease=BRIEF, population={"life_expectancy": 50})
    (reach,) = result.targets
    by_hand = [
        [largest(life, k) for k in reach.birth_rate_multiple] for life in reach.life_expectancy
    ]
    assert reach.largest_r0 == pytest.approx(np.array(by_hand), rel=1e-4)
    assert result.programmes[1].largest_r0.value == pytest.approx(50 / 4.1, rel=1e-4)


def test_partial_coverage_can_do_harm():
    result, ratios = partial_coverage(), [*map(float, ADULT_CASES.split())]
    (curve,) = result.risk_by_coverage
    assert np.interp(COVERAGES, curve.coverage, curve.ratio) == pytest.approx(ratios, rel=0.005)
    assert 0.5 < curve.worse_below < 0.525
    assert "adult cases worse than no vaccination" in warned(result)["outcome_worse"]
