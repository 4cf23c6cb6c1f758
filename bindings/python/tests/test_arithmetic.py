from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes

import eigenhone

seeded = settings(derandomize=True, deadline=None, database=None)


def exact(x):
    return np.frompyfunc(lambda it: Fraction(float(it)), 1, 1)(x)


def wide(shape, dtype, seed):
    rng = np.random.default_rng(seed)
    return np.asarray(rng.normal(size=shape) * 10 ** rng.uniform(-8, 8, shape)).astype(dtype)


@seeded
@given(mutually_broadcastable_shapes(num_shapes=2, min_side=0, max_side=4), st.sampled_from("fd"))
def test_transformations_are_exact(shapes, dtype):
    a, b = (wide(shape, dtype, seed) for seed, shape in enumerate(shapes.input_shapes))
    for ours, theirs in [(eigenhone.two_sum, np.add), (eigenhone.two_product, np.multiply)]:
        high, low = ours(a, b)
        assert high.dtype == dtype and np.array_equal(high, theirs(a, b))
        assert np.all(exact(high) + exact(low) == theirs(exact(a), exact(b)))


@seeded
@given(mutually_broadcastable_shapes(signature=np.matmul.signature, min_side=0, max_side=4, max_dims=2))
def test_products_are_correctly_rounded(shapes):
    a, b = (wide(shape, "d", seed) for seed, shape in enumerate(shapes.input_shapes))
    product = eigenhone.matmul(a, b)
    assert product.shape == shapes.result_shape
    assert np.array_equal(product, np.asarray(exact(a) @ exact(b), float) if a.size and b.size else a @ b)


def test_complex_products_and_refusals():
    a = np.complex64([[1e8, 1j, -1e8]])
    assert eigenhone.matmul(a, np.ones(3, "f"), bits=45) == np.complex64(1j)
    for kind, a, b in [(ValueError, [1, 2], [1]), (ValueError, [np.nan], [1]), (OverflowError, [1e300], [1e300])]:
        with pytest.raises(kind):
            eigenhone.matmul(a, b)
    with pytest.raises(TypeError):
        eigenhone.sum([1j])


@pytest.mark.parametrize("dtype", "fd")
def test_sums_keep_their_bound(dtype):
    x, y = (wide(100, dtype, seed)[::-2] for seed in (0, 1))
    x, y, eps = np.r_[x, 1, -x].astype(dtype), np.r_[y, 1, y].astype(dtype), float(np.finfo(dtype).eps)
    for total, terms in [(eigenhone.sum(x), x), (eigenhone.dot(x, y), x * y)]:
        assert total.dtype == dtype and abs(float(total) - 1) <= eps + (101 * eps) ** 2 * np.abs(terms).sum()
    assert eigenhone.sum(np.array([1e8, 1, -1e8], dtype)) == 1 and eigenhone.sum([]) == 0
