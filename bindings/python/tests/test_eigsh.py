import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sp
import scipy.sparse.linalg
from oracle import apart

from eigenhone import AccuracyWarning, eigsh

N = 400
MASS = sp.diags([1.0, 4.0, 1.0], [-1, 0, 1], shape=(N, N))


def chain(offset, n=N):
    """Its eigenvalues lie on both sides of the `offset`, and none is repeated."""
    ramp = np.linspace(-3, 3, n) + np.random.default_rng(0).uniform(-0.01, 0.01, n) + offset
    return sp.diags([0.3, ramp, 0.3], [-1, 0, 1], shape=(n, n))


def chosen(w, k, which, sigma):
    """The ranks that SciPy's documentation calls for."""
    key = w if sigma is None else 1 / (w - sigma)
    order = np.argsort({"LM": -np.abs(key), "SM": np.abs(key), "LA": -key}.get(which, key))
    return np.sort(np.r_[order[: k // 2], order[len(w) - (k - k // 2) :]] if which == "BE" else order[:k])


@pytest.mark.parametrize("which", ["LM", "SM", "LA", "SA", "BE"])
@pytest.mark.parametrize(
    "offset, sigma, mass",
    [
        (0, None, None),
        (-0.01, None, MASS),
        (5, None, None),
        (-5, None, None),
        (0, 0.02, None),
        (0, 1.4, MASS),
        (0, 3.45, None),
    ],
)
@pytest.mark.parametrize("k", [1, 5])
def test_every_which_picks_as_documented(k, offset, sigma, mass, which):
    a = chain(offset)
    values, vectors = scipy.linalg.eigh(a.toarray(), None if mass is None else mass.toarray())
    ranks = chosen(values, k, which, sigma)
    w, v = result = eigsh(a, k, mass, sigma, which)
    assert np.allclose(w, values[ranks], 0, 1e-13) and apart(v, vectors[:, ranks]) < 1e-10
    assert result.error <= 1e-12 and result.completeness != "unknown" and result.value_errors.shape == (k,)


@pytest.mark.parametrize("which", ["LM", "BE"])
@pytest.mark.parametrize("k", [4, 7, 9])
def test_a_small_problem_may_give_most_or_all(k, which):
    a = chain(0.1, 7).toarray()
    values = np.linalg.eigvalsh(a)
    assert np.allclose(
        eigsh(a, k, which=which, return_eigenvectors=False), values[chosen(values, min(k, 7), which, None)]
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_in_magnitude_are_found_beside_a_huge_null_space(sign):
    n, blocks = 6000, [np.full((3, 3), weight) for weight in (1, 2, 3, 4, -3.5)]
    a = sign * sp.block_diag([*blocks, sp.csr_matrix((n - 15, n - 15))])
    assert np.allclose(np.sort(sign * eigsh(a, 3)[0]), [-10.5, 9, 12])
    assert np.allclose(sign * eigsh(a, 1)[0], 12)


def test_both_ends_of_one_cluster_are_orthogonal():
    with pytest.warns(AccuracyWarning, match="cluster"):
        v = eigsh(np.eye(20) + np.ones((20, 20)), 6, which="BE")[1]
    assert np.allclose(v.T @ v, np.eye(6))


@pytest.mark.parametrize("form", [sp.csr_matrix, sp.csc_array, sp.coo_array, sp.lil_matrix, sp.bsr_array, np.asarray])
@pytest.mark.parametrize("dtype", "fdFD")
def test_any_storage_and_type(form, dtype):
    turn = np.exp(1j * np.arange(N)) if dtype in "FD" else np.ones(N)
    a = (turn[:, None] * chain(0).toarray() * turn.conj()).astype(dtype)
    w, v = eigsh(form(a), 2, which="SA", v0=np.ones(N), ncv=20, maxiter=10, tol=0)
    assert v.dtype == dtype and apart(v, np.linalg.eigh(a.astype(complex))[1][:, :2]) < (
        1e-5 if dtype in "fF" else 1e-11
    )


def test_rows_that_are_not_canonical_are_read_and_left_alone():
    a = sp.csr_array(([1, 2, 1, 1, 5], np.int64([1, 0, 0, 0, 1]), np.int64([0, 3, 5])))
    assert np.allclose(eigsh(a, 2)[0], np.linalg.eigvalsh([[3, 1], [1, 5]])) and a.indices.tolist() == [1, 0, 0, 0, 1]


def test_a_cut_level_and_a_missing_triangle_warn():
    ring = sp.diags([-1.0, -1, 2, -1, -1], [1 - N, -1, 0, 1, N - 1], shape=(N, N))
    with pytest.warns(AccuracyWarning, match="cluster"):
        assert eigsh(ring, 2, which="SA").clusters == [(1, 2)]
    with pytest.warns(AccuracyWarning, match="not symmetric"):
        eigsh(sp.triu(chain(0)), 1)


@pytest.mark.parametrize(
    "kind, options",
    [
        (TypeError, {"A": scipy.sparse.linalg.aslinearoperator(MASS)}),
        (TypeError, {"M": scipy.sparse.linalg.aslinearoperator(MASS)}),
        (ValueError, {"A": sp.csr_array((3, 4))}),
        (ValueError, {"A": np.ones((2, 3, 3))}),
        (ValueError, {"A": MASS * np.nan}),
        (ValueError, {"k": 0}),
        (ValueError, {"which": "LR"}),
        (ValueError, {"sigma": 1j}),
        (np.linalg.LinAlgError, {"M": -MASS}),
        (NotImplementedError, {"sigma": 1, "mode": "buckling"}),
    ],
)
def test_bad_input_is_refused(kind, options):
    with pytest.raises(kind):
        eigsh(**{"A": MASS} | options)
