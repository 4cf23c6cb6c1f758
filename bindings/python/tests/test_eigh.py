import pickle

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes
from numpy.linalg import LinAlgError
from oracle import apart, graded, true_error, with_spectrum

from eigenhone import AccuracyWarning, NotMet, certify, eigh, eigvalsh

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
TOLERANCES = {"f": 1e-5, "F": 1e-5, "d": 1e-12, "D": 1e-12}


@pytest.mark.parametrize("dtype", TOLERANCES)
@pytest.mark.parametrize("n", [7, 34])
def test_vectors_are_within_the_default_tolerance(dtype, n):
    a = graded(n, dtype)
    w, v = result = eigh(a)
    assert (v.dtype, w.dtype, result.met, result.reason) == (a.dtype, a.real.dtype, True, None)
    assert true_error(a, v) <= np.sqrt(n) * result.error and result.error <= TOLERANCES[dtype]
    assert true_error(a, scipy.linalg.eigh(a)[1]) > TOLERANCES[dtype]


def test_a_pencil_is_solved_in_its_own_norm():
    a, b = graded(9, complex), with_spectrum(np.geomspace(1, 50, 9), seed=1)
    assert true_error(a, eigh(a, b).eigenvectors, b) <= 1e-12
    sparse = eigh(scipy.sparse.coo_array(a), scipy.sparse.csc_matrix(b), lower=False)
    assert true_error(a, sparse.eigenvectors, b) <= 1e-12


def scattered(a, steps, offset, swapped):
    """The same numbers, at these steps along each axis, `offset` bytes into a buffer and perhaps byte-swapped."""
    dtype = a.dtype.newbyteorder() if swapped else a.dtype
    shape = [size * abs(step) for size, step in zip(a.shape, steps, strict=True)]
    buffer = np.full(int(np.prod(shape)) * dtype.itemsize + offset, 0xFF, np.uint8)
    view = buffer[offset:].view(dtype).reshape(shape[::-1]).T[tuple(slice(None, None, step) for step in steps)]
    view[...] = a
    view.flags.writeable = False
    return view


@seeded
@given(
    array_shapes(min_dims=0, max_dims=2, min_side=0, max_side=3),
    st.sampled_from([0, 1, 2, 3, 5, 17, 33]),
    st.sampled_from([*TOLERANCES, "e", "i1", "i8", "u2", "?"]),
    st.lists(st.sampled_from([1, 2, -1, -3]), min_size=4, max_size=4),
    st.sampled_from([0, 1, 4, 8]),
    st.booleans(),
    st.sampled_from("LU"),
)
def test_any_shape_strides_and_type_do_as_in_numpy(stack, n, dtype, steps, offset, swapped, uplo):
    rng, kind = np.random.default_rng(n), np.dtype(dtype).kind
    a = rng.uniform(0, 9, (*stack, n, n)) + (1j * np.triu(rng.normal(size=(n, n)), 1) + 2j * np.tri(n, k=-1)) * (
        kind == "c"
    )
    a = (a if kind == "c" else a.real > 4 if kind == "b" else a.real).astype(dtype)
    view = scattered(a, steps[: a.ndim], offset, swapped)
    w, v = result = eigh(view, uplo)
    working = np.dtype(dtype if dtype in TOLERANCES else "f" if dtype == "e" else "d")
    assert (w.shape, v.shape, v.dtype, np.shape(result.met)) == (a.shape[:-1], a.shape, working, stack)
    assert np.array_equal(view, a) and result.value_errors.shape == w.shape
    values, vectors = np.linalg.eigh(a.astype(complex), uplo)
    slack = 200 * TOLERANCES[working.char]
    assert np.allclose(w, values, 0, slack)
    rebuilt = [(x * y[..., None, :]) @ x.conj().swapaxes(-1, -2) for x, y in ((v, w), (vectors, values))]
    assert np.allclose(*rebuilt, 0, slack)


def test_anything_with_an_array_is_taken():
    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return np.float32([[2, 1], [1, 2]])

    assert eigvalsh(Tensor()).dtype == np.float32 and eigvalsh([[2, 1], [1, 2]]).tolist() == [1, 3]
    assert eigh(np.broadcast_to(1.0, (3, 3))).clusters == [(0, 2)]
    if np.finfo(np.longdouble).eps < 1e-17:
        with pytest.warns(AccuracyWarning, match="rounded"):
            eigh(np.eye(2, dtype=np.longdouble) / 3)


@pytest.mark.parametrize(
    "subset", [{"subset_by_index": [2, 5]}, {"subset_by_value": (2, 6)}, {"subset_by_value": (20, 30)}]
)
def test_subsets_are_scipys(subset):
    a = np.diag(np.arange(1.0, 9))
    theirs, ours = scipy.linalg.eigh(a, **subset), eigh(a, overwrite_a=True, check_finite=False, driver="evr", **subset)
    assert np.array_equal(ours[0], theirs[0]) and np.array_equal(ours[1], np.abs(theirs[1]))
    assert ours.value_errors.shape == ours[0].shape


@pytest.mark.parametrize("shape", [(), (2,)])
def test_a_subset_that_cuts_a_cluster_warns(shape):
    a = np.broadcast_to(np.diag([1.0, 2, 2, 3]), (*shape, 4, 4))
    with pytest.warns(AccuracyWarning, match="cluster") as seen:
        result = eigh(a, subset_by_index=[2, 3])
    assert seen[0].filename == __file__ and (result.clusters[1] if shape else result.clusters) == [(0, 1)]
    assert eigvalsh(a, subset_by_index=[2, 3]).shape == (*shape, 2) == eigh(a, subset_by_index=[1, 2])[0].shape


@pytest.mark.parametrize(
    "kind, a, options",
    [
        (LinAlgError, np.ones((2, 3)), {}),
        (LinAlgError, 1.0, {}),
        (ValueError, [[1, 0], [np.inf, 1]], {}),
        (ValueError, [["a"]], {}),
        (ValueError, np.ma.masked_array(np.eye(2)), {}),
        (ValueError, [[1j]], {}),
        (ValueError, np.eye(2), {"b": np.eye(3)}),
        (LinAlgError, np.eye(2), {"b": np.diag([1.0, 0])}),
        (ValueError, np.eye(2), {"UPLO": "X"}),
        (ValueError, np.eye(2), {"UPLO": "L", "lower": False}),
        (ValueError, np.eye(2), {"subset_by_index": [0, 2]}),
        (ValueError, np.eye(2), {"subset_by_value": [2, 1]}),
        (ValueError, np.eye(2), {"subset_by_index": [0, 1], "subset_by_value": [1, 2]}),
        (ValueError, np.ones((2, 2, 2)), {"subset_by_value": [1, 2]}),
        (ValueError, np.eye(2, dtype="f"), {"tol": 1e-9}),
        (ValueError, np.eye(2), {"tol": np.nan}),
        (ValueError, np.eye(2), {"v0": np.ones((2, 2))}),
        (ValueError, np.eye(2), {"v0": np.ones(3)}),
        (ValueError, np.eye(2), {"v0": 1j * np.eye(2)}),
        (ValueError, np.eye(2), {"on_fail": "shrug"}),
        (ValueError, np.eye(2), {"threads": 0}),
        (ValueError, np.eye(2), {"driver": "fast"}),
        (NotImplementedError, np.eye(2), {"b": np.eye(2), "type": 2}),
        (MemoryError, np.broadcast_to(1.0, (10**6, 10**6)), {}),
        (MemoryError, np.broadcast_to(1.0, (10**12, 3, 3)), {}),
    ],
)
def test_bad_input_is_refused(kind, a, options):
    with pytest.raises(kind):
        eigh(a, **options)


def test_not_met_raises_warns_or_says_so():
    a, b = with_spectrum(np.arange(1.0, 9)), graded(8, seed=1)
    with pytest.raises(NotMet, match="condition") as raised:
        eigh(a, b, tol=1e-15)
    result = pickle.loads(pickle.dumps(raised.value)).result
    assert not result.met and "not met" in repr(result) and eigh(a, b, tol=result.attainable_tol).met
    with pytest.warns(AccuracyWarning, match="not met"):
        assert np.array_equal(eigh(a, b, tol=1e-15, on_fail="warn")[1], result[1])
    stack = eigh(a, [np.eye(8), b], tol=1e-15, on_fail="ignore")
    assert stack.met.tolist() == [True, False] and stack.attainable_tol.tolist() == [None, result.attainable_tol]


@pytest.mark.parametrize("n", [3, 40])
def test_a_bad_member_spoils_only_itself(n):
    a = np.array([graded(n, seed=seed) for seed in range(6)]).reshape(2, 3, n, n)
    a[1, 1, 2, 0] = np.nan
    with pytest.raises(ValueError, match=r"member \(1, 1\).*\(2, 0\)"):
        eigh(a)
    with pytest.warns(AccuracyWarning, match="1 of 6"):
        w, v = result = eigh(a, on_fail="warn")
    assert np.isnan(v[1, 1]).all() and "finite" in result.reason[1, 1] and result.met.sum() == 5
    assert np.abs(v[1, 2] - eigh(a[1, 2])[1]).max() <= 2e-12


def test_a_long_stack_keeps_its_order_on_any_threads():
    a = np.random.default_rng(0).normal(size=(20_000, 3, 3))
    a[15_000] = np.eye(3)
    one, two = (eigh(a, threads=threads) for threads in (1, 2))
    assert np.array_equal(one[1], two[1]) and np.allclose(one[0], np.linalg.eigvalsh(a))
    assert np.flatnonzero(two.clusters).tolist() == [15_000]


@pytest.mark.parametrize("columns", [slice(None), slice(3, 6), 4])
def test_a_start_of_half_precision_keeps_its_signs(columns):
    a = with_spectrum(np.arange(40.0))
    start = (np.linalg.eigh(a)[1] * (-1) ** np.arange(40))[:, columns].astype(np.float16)
    assert np.all((eigh(a, v0=start)[1][:, columns] * start).sum(0) > 0.99)


def test_a_callback_sees_each_iterate_and_may_stop():
    a, seen = with_spectrum(np.geomspace(1e-3, 1, 34)), []
    start = np.linalg.eigh(a.astype("f"))[1]
    result = eigh(a, v0=start, keep_start=True, tol=1e-15, callback=seen.append)
    assert [it.iteration for it in seen] == result.history and len(seen) > 1
    assert apart(seen[-1].eigenvectors, result[1]) == 0 and 1e-15 < apart(seen[0].eigenvectors, result[1]) < 1e-6

    def stop(_):
        raise StopIteration

    stopped = eigh(a, v0=start, keep_start=True, tol=1e-15, callback=stop, on_fail="ignore")
    assert len(stopped.history) == 1 and "cancelled" in stopped.reason
    with pytest.raises(ZeroDivisionError):
        eigh(a, tol=1e-15, callback=lambda _: 1 / 0)


def test_certificates_hold_and_never_flatter():
    a = with_spectrum(np.geomspace(1e-9, 1, 12))
    theirs = np.linalg.eigh(a)[1]
    proof = certify(a, theirs[:, ::-1])
    assert proof.holds and true_error(a, theirs) / np.sqrt(12) <= proof.bound < 1e-5 and proof.columns[0] == 11
    assert certify(a, np.eye(12)).bound == np.inf and "transpose" in certify(a, theirs.T).verdict
    ours = pickle.loads(pickle.dumps(eigh(a, np.eye(12), tol=1e-10, certify=True)))
    assert ours.certificate.bound <= 1e-10
    assert all(low <= w <= high for w, (low, high) in zip(ours[0], ours.certificate.intervals, strict=True))
