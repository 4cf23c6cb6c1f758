"""The accurate arithmetic that the solvers are built on."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core, _inputs
from ._results import Array


def _alike(a: Any, b: Any) -> tuple[Array, Array]:
    """In their common type. As in NumPy, a number of Python's takes the precision of an array."""
    first, second = _inputs.array(a, "a"), _inputs.array(b, "b")
    dtype = np.result_type(*(given if type(given) is float else it for given, it in ((a, first), (b, second))))
    return first.astype(dtype, copy=False), second.astype(dtype, copy=False)


def _real_list(x: Array) -> Array:
    if x.dtype.kind == "c":
        raise TypeError("only real numbers are offered here; matmul takes complex ones")
    return x.ravel()


def _transform(a: Any, b: Any, multiplies: bool) -> tuple[Array, Array]:
    first, second = np.broadcast_arrays(*_alike(a, b))
    high, low = _core.transform(_real_list(first), _real_list(second), multiplies)
    return high.reshape(first.shape)[()], low.reshape(first.shape)[()]


def two_sum(a: Any, b: Any) -> tuple[Array, Array]:
    """Add, and keep what rounding has lost, by Knuth's TwoSum.

    Parameters
    ----------
    a, b : array_like
        Real. They are broadcast.

    Returns
    -------
    rounded, error : ndarray
        Their sum is exactly ``a + b``, unless that overflows or `a` is the largest finite number.

    Examples
    --------
    >>> from eigenhone import two_sum
    >>> [float(word) for word in two_sum(1e16, 1.0)]
    [1e+16, 1.0]
    """
    return _transform(a, b, False)


def two_product(a: Any, b: Any) -> tuple[Array, Array]:
    """Multiply, and keep what rounding has lost.

    Parameters
    ----------
    a, b : array_like
        Real. They are broadcast.

    Returns
    -------
    rounded, error : ndarray
        Their sum is exactly ``a * b``, unless that overflows or the error underflows.

    Examples
    --------
    >>> import numpy as np
    >>> from eigenhone import two_product
    >>> [float(word) for word in two_product(np.float32(4097), np.float32(4097))]
    [16785408.0, 1.0]
    """
    return _transform(a, b, True)


def sum(x: Any) -> np.floating[Any]:
    """Add up all entries as if in twice their precision, and round once.

    Parameters
    ----------
    x : array_like
        Real.

    Returns
    -------
    float32 or float64
        It is within its own rounding and about (n·eps)² times the sum of the magnitudes. It is not finite if an entry
        is not.

    Examples
    --------
    >>> import eigenhone
    >>> float(eigenhone.sum([1e16, 1.0, -1e16]))
    1.0
    """
    terms = _real_list(_inputs.array(x, "x"))
    total: np.floating[Any] = terms.dtype.type(_core.sum(terms))
    return total


def dot(a: Any, b: Any) -> np.floating[Any]:
    """The scalar product of two vectors, as accurate as `sum`.

    Parameters
    ----------
    a, b : array_like, shape (n,)
        Real.

    Returns
    -------
    float32 or float64

    Raises
    ------
    ValueError
        Unless they are vectors of one length.

    Examples
    --------
    >>> import eigenhone
    >>> float(eigenhone.dot([1e17, 1.0, -1e17], [0.5, 0.25, 0.5]))
    0.25
    """
    first, second = _alike(a, b)
    if first.ndim != 1 or first.shape != second.shape:
        raise ValueError(f"expected two vectors of one length, and found {first.shape} and {second.shape}; see matmul")
    total: np.floating[Any] = first.dtype.type(_core.dot(_real_list(first), _real_list(second)))
    return total


def matmul(a: Any, b: Any, *, bits: int | None = None, threads: int | None = None) -> Array:
    """The matrix product, with each entry correctly rounded. So its bits are the same on every machine.

    Parameters
    ----------
    a, b : array_like
        Real or complex, with shapes as for `numpy.matmul`.
    bits : int, optional
        Settle for each entry's rounding plus ``2**-bits`` times the lengths of its row and its column. In float64, 60
        bits cost three ordinary products, and correct rounding six to fifteen.
    threads
        As for `eigh`.

    Returns
    -------
    ndarray

    Raises
    ------
    ValueError
        If the shapes do not fit, or an entry is not finite.
    OverflowError
        If an entry of the product overflows.

    Examples
    --------
    >>> from eigenhone import matmul
    >>> matmul([[1e17, 1.0, -1e17]], [[0.5], [0.25], [0.5]])
    array([[0.25]])
    """
    _inputs.check_options("raise", threads)
    first, second = _alike(a, b)
    left, right = np.atleast_2d(first), second[:, None] if second.ndim == 1 else second
    if first.ndim == 0 or second.ndim == 0 or left.shape[-1] != right.shape[-2]:
        raise ValueError(f"the shapes {first.shape} and {second.shape} have no product")
    if not np.isfinite(second).all():
        raise ValueError("an entry of b is not finite")
    if bits is not None and bits < 0:
        raise ValueError("bits must not be negative")
    shape = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    left, right = (np.broadcast_to(it, shape + it.shape[-2:]) for it in (left, right))
    product = np.empty((*shape, left.shape[-2], right.shape[-1]), first.dtype)
    try:
        for index in np.ndindex(shape):
            product[index] = _core.matmul(left[index], right[index], bits, threads)
    except OverflowError:
        raise OverflowError(f"an entry of the product overflows {first.dtype}") from None
    return product[..., 0 if first.ndim == 1 else slice(None), 0 if second.ndim == 1 else slice(None)][()]
