"""True eigenpairs, by mpmath, and matrices whose vectors are hard to get."""

import mpmath
import numpy as np

mpmath.mp.dps = 60


def exact(a):
    return mpmath.matrix(np.asarray(a).tolist())


def true_error(a, v, b=None, ranks=None):
    """The Frobenius norm of the error, in the norm of b. Eigenvalues are distinct, and `a` may be exact already."""
    a, v = a if isinstance(a, mpmath.matrix) else exact(a), exact(v)
    if b is not None:
        root = mpmath.cholesky(exact(b))
        inverse = mpmath.inverse(root)
        a, v = inverse * a * inverse.H, root.H * v
    truth, squares = mpmath.eigh(a)[1], 0
    for j, rank in enumerate(ranks or range(v.cols)):
        along = (truth[:, rank].H * v[:, j])[0]
        squares += mpmath.norm(v[:, j] - truth[:, rank] * along / abs(along)) ** 2
    return float(mpmath.sqrt(squares))


def with_spectrum(values, dtype=float, seed=0):
    rng, n = np.random.default_rng(seed), len(values)
    noise = rng.normal(size=(n, n)) + (1j * rng.normal(size=(n, n)) if np.dtype(dtype).kind == "c" else 0)
    q = np.linalg.qr(noise)[0]
    a = (q * values) @ q.conj().T
    return ((a + a.conj().T) / 2).astype(dtype)


def graded(n, dtype=float, seed=0):
    """An ordinary solver gets a few digits of its lowest vectors."""
    return with_spectrum(np.geomspace(300 * np.finfo(dtype).eps, 1, n), dtype, seed)


def apart(x, y):
    """The largest difference of two sets of columns, whatever their phases."""
    along = (x.conj() * y).sum(-2, keepdims=True)
    return np.abs(x * along / np.abs(along) - y).max(initial=0)
