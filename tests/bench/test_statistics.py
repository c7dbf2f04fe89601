import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qaprs._pooling import Moments
from qaprs.bench._reporting.curves import pareto_front
from qaprs.bench._reporting.wilcoxon import holm, signed_rank_test


@pytest.mark.parametrize("pairs", [1, 5, 20, 50])
def test_small_samples_match_scipys_exact_test(pairs):
    differences = np.random.default_rng(pairs).normal(0.3, 1, pairs)
    expected = stats.wilcoxon(differences, method="exact").pvalue
    assert signed_rank_test(differences)[0] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_small_samples_with_ties_match_scipys_permutation_test(seed):
    differences = np.random.default_rng(seed).integers(-2, 4, 7)
    expected = stats.wilcoxon(differences, method=stats.PermutationMethod()).pvalue
    assert signed_rank_test(differences)[0] == pytest.approx(expected)


@pytest.mark.parametrize("pairs", [80, 5000])
def test_large_samples_with_ties_and_zeros_match_scipy(pairs):
    differences = np.random.default_rng(pairs).integers(-9, 7, pairs)
    expected = stats.wilcoxon(differences, correction=False).pvalue
    signed = differences[differences != 0]
    balance = np.average(np.sign(signed), weights=stats.rankdata(abs(signed)))
    assert signed_rank_test(differences) == pytest.approx((expected, balance), rel=1e-9, abs=0)


def test_no_differences_are_no_evidence():
    assert signed_rank_test([0, 0, 0]) == (1.0, 0)


def test_holm_scales_by_the_tests_left_and_keeps_their_order():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_pooled_batches_match_the_whole_at_any_scale(scale):
    values = np.random.default_rng(0).normal(1000, 1, 30)
    moments = Moments()
    for batch in np.split(values, [2, 11]):
        moments.add(batch.size, batch.mean() * scale, batch.std(ddof=1) * scale)
    assert moments.mean / scale == pytest.approx(values.mean())
    assert moments.deviation / scale == pytest.approx(values.std(ddof=1))


@given(st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5))))
def test_the_pareto_front_is_the_undominated_points(points):
    undominated = [
        p for p in sorted(points) if not any(q[0] <= p[0] and q[1] <= p[1] for q in points - {p})
    ]
    assert pareto_front({str(point): point for point in points}) == list(map(str, undominated))
