"""A proof of the error of anyone's eigenvectors."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core, _inputs
from ._results import Certificate


def certify(
    a: Any, v: Any, b: Any = None, *, lower: bool = True, tol: float | None = None, threads: int | None = None
) -> Certificate:
    """Prove how far some vectors are from the eigenvectors of `a`, with every rounding counted.

    Parameters
    ----------
    a : array_like or sparse, shape (n, n)
        Real symmetric or complex Hermitian.
    v : array_like, shape (n, n)
        All its eigenvectors, as columns in any order and with any signs.
    b : array_like or sparse, shape (n, n), optional
        For a x = w b x. The error is then in its norm.
    lower, threads
        As for `eigh`.
    tol : float, optional
        The least error that the proof should be sharp enough to show. It sets the effort, and the bound holds
        whatever it is.

    Returns
    -------
    Certificate
        Its `bound` is infinite if the vectors are too poor, and its `verdict` says how.

    Raises
    ------
    LinAlgError, ValueError
        As for `eigh`.

    Examples
    --------
    >>> import numpy as np
    >>> from eigenhone import certify, eigh
    >>> hilbert = 1 / (np.arange(8) + np.arange(8)[:, None] + 1)
    >>> certify(hilbert, eigh(hilbert).eigenvectors).bound < 1e-12
    True
    >>> certify(hilbert, np.eye(8)).holds
    False
    """
    _inputs.check_options("raise", threads)
    (a, b), vectors = _inputs.pencil(a, b, "ab"), _inputs.array(v, "v")
    if not len(a.shape) == vectors.ndim == 2 or not (b is None or b.shape == a.shape):
        raise ValueError("certify takes one matrix and its vectors, and no stack")
    dtype = np.result_type(a.dtype, vectors.dtype)
    a, vectors = a.astype(dtype, copy=False), vectors.astype(dtype, copy=False)
    b = None if b is None else b.astype(dtype, copy=False)
    return Certificate(**_core.certify(a, b, vectors, bool(lower), _inputs.tolerance(tol, dtype), threads))
