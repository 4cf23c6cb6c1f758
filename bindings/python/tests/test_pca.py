import pickle

import mpmath
import numpy as np
import pytest
from oracle import exact, graded, true_error

from eigenhone import AccuracyWarning, pca


def table(dtype, m=60, n=6):
    """Collinear, and far from the origin."""
    return (np.random.default_rng(m).normal(size=(m, n)) @ np.linalg.cholesky(graded(n, dtype)).T + 30).astype(dtype)


@pytest.mark.parametrize("dtype", "fdD")
@pytest.mark.parametrize("center", [True, False])
def test_the_axes_are_those_of_the_exact_covariance(dtype, center):
    samples = table(dtype)
    rows, m = exact(samples), len(samples)
    rows -= mpmath.ones(m) * rows / m * center
    moments = rows.T * rows.conjugate() / (m - 1)
    result = pickle.loads(pickle.dumps(pca(samples, center=center, tol=1e-6)))
    assert (
        result.components.dtype == dtype and true_error(moments, result.components[::-1].T) <= np.sqrt(6) * result.error
    )
    truth = mpmath.eigh(moments, eigvals_only=True)
    assert all(abs(truth[5 - j] - float(result.explained_variance[j])) <= result.value_errors[j] for j in range(6))
    assert np.allclose(result.mean, samples.mean(0) * center)


@pytest.mark.parametrize("n", [3, 34])
def test_a_stack_is_its_members(n):
    samples = np.random.default_rng(1).normal(size=(2, 2, 50, n))
    samples[0, 1, 7, 0] = np.inf
    result, alone = pca(samples, 2, on_fail="ignore"), pca(samples[1, 0], 2)
    assert result.met.tolist() == [[True, False], [True, True]] and result.components.shape == (2, 2, 2, n)
    assert np.abs(result.components[1, 0] - alone.components).max() <= 2e-12
    assert np.allclose(result.explained_variance[1, 0], alone.explained_variance) and result.mean.shape == (2, 2, n)


def test_counts_shares_and_clusters():
    cross = np.r_[np.diag([3.0, 2, 2, 1]), -np.diag([3.0, 2, 2, 1])]
    assert pca(cross).clusters == [(1, 3)] and pca(cross[None, :, :3]).clusters[0] == [(1, 3)]
    assert len(pca(cross, 0.4).components) == 1 and len(pca(cross, 0.9).components) == 3
    assert pca(cross[:2]).components.shape == (2, 4)
    with pytest.warns(AccuracyWarning, match="cluster"):
        assert pca(cross, 2).clusters == [(1, 2)]
    for samples, count in [(cross, 0), (cross, 5), (cross, 1.5), (cross[:1], 1), (cross[0], 1)]:
        with pytest.raises(ValueError):
            pca(samples, count)
