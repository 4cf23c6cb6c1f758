"""A few pairs of a large problem. The crate finds an end of the spectrum, or the pairs nearest a shift."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from . import _core, _inputs
from ._inputs import Matrix, Sparse
from ._pieces import joined, window
from ._results import Array, Eigenpairs, OnFail, delivered, eigenpairs, warn

Which: TypeAlias = Literal["LM", "SM", "LA", "SA", "BE"]

# The search works on this many vectors at a time.
_PANEL = 8


@overload
def eigsh(A: Any, *args: Any, return_eigenvectors: Literal[True] = ..., **options: Any) -> Eigenpairs: ...
@overload
def eigsh(A: Any, *args: Any, return_eigenvectors: Literal[False], **options: Any) -> Array: ...
@overload
def eigsh(A: Any, *args: Any, return_eigenvectors: bool, **options: Any) -> Eigenpairs | Array: ...
def eigsh(  # type: ignore[misc]  # The overloads leave the other arguments to this signature.
    A: Any,
    k: int = 6,
    M: Any = None,
    sigma: float | None = None,
    which: Which = "LM",
    v0: Any = None,
    ncv: int | None = None,
    maxiter: int | None = None,
    tol: float | None = None,
    return_eigenvectors: bool = True,
    Minv: Any = None,
    OPinv: Any = None,
    mode: str = "normal",
    rng: Any = None,
    *,
    on_fail: OnFail = "raise",
    threads: int | None = None,
) -> Eigenpairs | Array:
    """Find k eigenpairs of A x = w x or A x = w M x, within `tol` of the true ones and with none skipped.

    It stands in for `scipy.sparse.linalg.eigsh`.

    Parameters
    ----------
    A : sparse or array_like, shape (n, n)
        Real symmetric or complex Hermitian.
    k : int
        How many pairs. From n on, all are returned.
    M : sparse or array_like, shape (n, n), optional
        Positive definite, or semidefinite.
    sigma : float, optional
        With it, `which` is about 1 / (w - sigma), so the default gives the pairs nearest to it. It may be an
        eigenvalue.
    which : {"LM", "SM", "LA", "SA", "BE"}
        The largest or the smallest in magnitude, the highest, the lowest, or half from each end and the odd one from
        the top. "SA" needs no `sigma` to be fast.
    v0 : array_like, shape (n,) or (n, j), optional
        A hint. The pairs do not depend on it, but for their signs.
    tol : float, optional
        As for `eigh`: on the error of the vectors. SciPy's 0 stands for the default.
    return_eigenvectors : bool
        If not, only the array of eigenvalues is returned.
    ncv, maxiter, Minv, OPinv, rng
        Have no effect. The solver chooses its own basis and factors, and repeats itself bit for bit.
    mode : str
        Only "normal" is offered.
    on_fail, threads
        As for `eigh`.

    Returns
    -------
    Eigenpairs
        As from `eigh`. The eigenvalues always ascend. `completeness` says how it is known that none was skipped.

    Raises
    ------
    NotMet
        If `tol` could not be shown to be met.
    TypeError
        For a `LinearOperator`, as the error cannot be known without the entries.
    LinAlgError, ValueError
        For a bad argument.

    Warns
    -----
    AccuracyWarning
        If k ends inside a cluster, or a matrix is not symmetric. Its lower triangle is then solved.

    Examples
    --------
    The two lowest modes of a string.

    >>> import numpy as np, scipy.sparse
    >>> from eigenhone import eigsh
    >>> a = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(999, 999))
    >>> w, v = result = eigsh(a, 2, which="SA")
    >>> np.allclose(w, (2 * np.sin([np.pi / 2000, np.pi / 1000])) ** 2, rtol=1e-12, atol=0), result.completeness
    (True, 'counted')
    """
    _inputs.check_options(on_fail, threads)
    if mode != "normal":
        raise NotImplementedError(f"eigenhone offers only mode='normal', and not {mode!r}")
    if which not in ("LM", "SM", "LA", "SA", "BE"):
        raise ValueError("which must be one of LM SM LA SA BE")
    if sigma is not None and not (np.isreal(sigma) and np.isfinite(sigma)):
        raise ValueError("sigma must be real and finite")
    a, b = _inputs.pencil(A, M, "AM")
    for name, matrix in [("A", a)] if b is None else [("A", a), ("M", b)]:
        _check(name, matrix)
    count = min(operator.index(k), a.shape[0])
    if count < 1:
        raise ValueError("k must be greater than 0, and so must the order of A")
    problem = _Problem(
        a, b, None if v0 is None else _inputs.start(v0, a), _inputs.tolerance(tol or None, a.dtype), threads
    )
    found = problem.choose(count, which) if sigma is None else problem.choose_about(count, which, float(np.real(sigma)))
    found = delivered(found, on_fail, bool(return_eigenvectors))
    return found if return_eigenvectors else found[0]


def _check(name: str, matrix: Matrix) -> None:
    if len(matrix.shape) != 2:
        raise ValueError(f"{name} must be one matrix; eigh takes stacks")
    try:
        _core.check_symmetric(matrix)
    except ValueError as error:
        warn(f"{name}: {error}; its lower triangle is read")


@dataclass(frozen=True)
class _Problem:
    a: Matrix
    b: Matrix | None
    start: Array | None
    tol: float
    threads: int | None

    def nearest(self, count: int, shift: float) -> Eigenpairs:
        return eigenpairs(*_core.solve_few(self.a, self.b, self.start, count, shift, (self.tol, None, self.threads)))

    def half(self) -> _Problem:
        """For one of two parts, whose errors add in squares."""
        return replace(self, tol=max(self.tol / math.sqrt(2), _inputs.least_tolerance(self.a.dtype)))

    def choose(self, count: int, which: Which) -> Eigenpairs:
        if which == "LM":
            return self.farthest(count, 0.0)
        if which == "BE" and count > 1:
            low, high = self.half().nearest(count // 2, -math.inf), self.half().nearest(count - count // 2, math.inf)
            return self.ends(low, high)
        return self.nearest(count, {"SM": 0.0, "SA": -math.inf}.get(which, math.inf))

    def choose_about(self, count: int, which: Which, sigma: float) -> Eigenpairs:
        if which in ("LM", "SM"):
            return self.nearest(count, sigma) if which == "LM" else self.farthest(count, sigma)
        below, n, more = {"LA": 0, "SA": count, "BE": count // 2}[which], self.a.shape[0], count
        while True:
            more = min(n, 2 * more)
            found = (self.half() if more == n else self).nearest(more, sigma)
            first = int(np.searchsorted(found[0].astype(float), sigma)) - below
            if 0 <= first <= more - count or not found.met:
                first = min(max(first, 0), more - count)
                return window(found, first, first + count)
            if more == n:
                # One side has too few, and 1 / (w - sigma) goes on at the far end of the other.
                first += n * (first < 0)
                return joined(window(found, 0, first + count - n), window(found, first, n), self.tol)

    def ends(self, low: Eigenpairs, high: Eigenpairs) -> Eigenpairs:
        """Joins the two ends. If they may share a cluster, two solves need not agree on its basis, so one is made."""
        if low._cuts[1] and high._cuts[0] and low.met and high.met:
            size = max(abs(low[0][0]), abs(high[0][-1]))
            if high[0][0] - low[0][-1] <= math.sqrt(np.finfo(low[0].dtype).eps) * size:
                n = self.a.shape[0]
                whole = self.half().nearest(n, -math.inf)
                low, high = window(whole, 0, len(low[0])), window(whole, n - len(high[0]), n)
        return joined(low, high, self.tol)

    def farthest(self, count: int, centre: float) -> Eigenpairs:
        """Solves at the end that is likely the farther, and then looks beyond its mirror image."""
        side = 1 if _trace(self.a) >= centre * (self.a.shape[0] if self.b is None else _trace(self.b)) else -1
        first = self.half().nearest(count, side * math.inf)
        if not first.met:
            return first
        distances = side * (first[0].astype(float) - centre)
        reach, other = distances.min(), replace(self.half(), start=None)
        if reach <= math.sqrt(np.finfo(first[0].dtype).eps) * max(abs(centre), distances.max()):
            second = other.nearest(count, -side * math.inf)
        else:
            second = other.beyond(1, centre, -side * reach)
            if count > 1 and -side * (float(second[0][0]) - centre) > reach:
                second = other.beyond(count, centre, -side * reach)
        low, high = (second, first) if side > 0 else (first, second)
        # Pair j from the bottom is taken if it is farther than the one from the top that it would put out.
        lows, highs = low[0].tolist(), high[0].tolist()
        lows, highs = lows + [math.inf] * (count - len(lows)), [-math.inf] * (count - len(highs)) + highs
        taken = sum(centre - lower > higher - centre for lower, higher in zip(lows, highs, strict=True))
        return self.ends(window(low, 0, taken), window(high, len(high[0]) - count + taken, len(high[0])))

    def beyond(self, count: int, centre: float, offset: float) -> Eigenpairs:
        """The `count` pairs at an end, as far as they are beyond `centre + offset`. The rest are not pairs of ours.

        That end may be a huge cluster, as the null space of a covariance is. So the matrix gets some uncoupled
        unknowns, whose eigenvalues are a little short of the offset, and the search ends among those.
        """
        decoys = centre + offset * np.linspace(0.9, 0.5, count + _PANEL)
        a, b = _beside(self.a, decoys), None if self.b is None else _beside(self.b, np.ones_like(decoys))
        found = replace(self, a=a, b=b).nearest(count, math.copysign(math.inf, offset))
        return eigenpairs(found[0], found[1][: self.a.shape[0]], vars(found))


def _trace(matrix: Matrix) -> float:
    if not isinstance(matrix, Sparse):
        return float(np.trace(matrix.real, dtype=float))
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.offsets).astype(np.intp))
    return float(matrix.values[rows == matrix.columns].real.sum(dtype=float))


def _beside(matrix: Matrix, diagonal: Array) -> Matrix:
    """The direct sum."""
    n, more = matrix.shape[0], np.arange(len(diagonal))
    if isinstance(matrix, Sparse):
        added = len(matrix.values) + more + 1, n + more, diagonal
        return Sparse(*(np.append(old, new.astype(old.dtype)) for old, new in zip(matrix, added, strict=True)))
    wider = np.pad(matrix, (0, len(diagonal)))
    wider[n + more, n + more] = diagonal
    return wider
