"""All pairs of a dense problem, or a run of them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

import numpy as np

from . import _core, _inputs, _stacks
from ._inputs import Matrix, Sparse
from ._pieces import window
from ._results import Array, Certificate, Eigenpairs, Iterate, Iteration, OnFail, delivered, eigenpairs

if TYPE_CHECKING:
    from typing_extensions import Unpack

_PLAIN = (False, False, None, None)


class _Options(TypedDict, total=False):
    lower: bool
    UPLO: str | None
    subset_by_index: Sequence[int] | None
    subset_by_value: Sequence[float] | None
    tol: float | None
    v0: Any
    certify: bool
    on_fail: OnFail
    threads: int | None
    callback: Callable[[Iterate], object] | None
    keep_start: bool
    max_iterations: int | None
    overwrite_a: bool
    overwrite_b: bool
    check_finite: bool
    type: int
    driver: str | None


@overload
def eigh(a: Any, b: Any = ..., *, eigvals_only: Literal[False] = ..., **options: Unpack[_Options]) -> Eigenpairs: ...
@overload
def eigh(a: Any, b: Any = ..., *, eigvals_only: Literal[True], **options: Unpack[_Options]) -> Array: ...
@overload
def eigh(a: Any, b: Any = ..., *, eigvals_only: bool, **options: Unpack[_Options]) -> Eigenpairs | Array: ...
def eigh(
    a: Any,
    b: Any = None,
    *,
    lower: bool = True,
    UPLO: str | None = None,
    eigvals_only: bool = False,
    subset_by_index: Sequence[int] | None = None,
    subset_by_value: Sequence[float] | None = None,
    tol: float | None = None,
    v0: Any = None,
    certify: bool = False,
    on_fail: OnFail = "raise",
    threads: int | None = None,
    callback: Callable[[Iterate], object] | None = None,
    keep_start: bool = False,
    max_iterations: int | None = None,
    overwrite_a: bool = False,
    overwrite_b: bool = False,
    check_finite: bool = True,
    type: int = 1,
    driver: str | None = None,
) -> Eigenpairs | Array:
    """Solve a x = w x or a x = w b x, with eigenvectors within `tol` of the true ones.

    It stands in for `scipy.linalg.eigh` and for `numpy.linalg.eigh`.

    Parameters
    ----------
    a : array_like or sparse, shape (..., n, n)
        Real symmetric or complex Hermitian. Its precision is kept; integers become float64, and float16 float32.
    b : array_like or sparse, shape (..., n, n), optional
        Positive definite. "L" or "U" in this place is NumPy's `UPLO`.
    lower : bool
    UPLO : {"L", "U"}, optional
        The triangle that is read. The other may hold anything.
    eigvals_only : bool
        Return only the array of eigenvalues.
    subset_by_index : (int, int), optional
        The first and the last of the pairs to return, in ascending order from 0. Only they are refined.
    subset_by_value : (float, float), optional
        Return the pairs with ``low < w <= high``. It is not for stacks.
    tol : float, optional
        The largest 2-norm of the error of the vectors, in the norm of `b` if there is one. It is 1e-12 by default
        and at least 4.5e-16; in single precision, 1e-5 and 2.4e-7.
    v0 : array_like, shape (..., n, k), optional
        Vectors to start from, of any precision. Their signs are kept.
    certify : bool
        Also prove a bound on the error, which is then the result's `certificate`.
    on_fail : {"raise", "warn", "ignore"}
        What to do if `tol` is not met. Unless it raises, a bad member of a stack gives NaN and spoils no other.
    threads : int, optional
        The most to use: by default ``OMP_NUM_THREADS``, or all. The result does not depend on it.
    callback : callable, optional
        Is given an `Iterate` after each iteration, and may raise `StopIteration`. It is not for stacks.
    keep_start : bool
        Refine `v0` even where a fresh start would cost less.
    max_iterations : int, optional
        The default is 40. With 0, the result is an ordinary solver's, or `v0`.
    overwrite_a, overwrite_b, check_finite, driver
        Have no effect. The inputs are never changed, and always checked.
    type : int
        Only 1 is offered.

    Returns
    -------
    Eigenpairs
        It unpacks as ``w, v``: the eigenvalues in ascending order, and the eigenvectors as columns. It also has the
        attributes of a `Result`.

    Raises
    ------
    NotMet
        If `tol` could not be shown to be met.
    LinAlgError
        If a matrix is not square, or `b` is not positive definite.
    ValueError
        If an entry is not finite, or an argument is out of range.

    Warns
    -----
    AccuracyWarning
        If a subset ends inside a cluster.

    Notes
    -----
    Equal eigenvalues have no vectors of their own. They are listed in `clusters`, with those too close to tell apart,
    and their vectors are within `tol` of some basis of their subspace. The method builds on Terao and Ozaki, "Forward
    error-oriented iterative refinement for eigenvectors of a real symmetric matrix".

    Examples
    --------
    This matrix reads the same from both ends, so the ends of its lowest vector are equal.

    >>> from eigenhone import eigh
    >>> w, v = result = eigh([[2, 1e-5, 0], [1e-5, 1e3, 1e-5], [0, 1e-5, 2]])
    >>> bool(abs(v[0, 0] - v[2, 0]) < 2e-12), result.met
    (True, True)
    >>> eigh([[1, 0, 0], [0, 2, 0], [0, 0, 2]]).clusters
    [(1, 3)]
    """
    if isinstance(b, str) and UPLO is None:
        b, UPLO = None, b
    if type != 1 or driver is not None:
        _check_lapack_options(type, driver)
    _inputs.check_options(on_fail, threads)
    a, b = _inputs.pencil(a, b, "ab")
    is_lower, start = _inputs.reads_lower(lower, UPLO), None if v0 is None else _inputs.start(v0, a)
    wanted = None if subset_by_index is None else _indices(subset_by_index, a.shape[-1])
    request = _inputs.tolerance(tol, a.dtype), wanted, threads
    extras = bool(certify), bool(keep_start), max_iterations, None if callback is None else partial(_tell, callback)
    if max_iterations is not None and max_iterations < 0:
        raise ValueError("max_iterations must not be negative")

    if len(a.shape) > 2 or (b is not None and len(b.shape) > 2) or (start is not None and start.ndim > 2):
        if subset_by_value is not None or callback is not None:
            raise ValueError("a stack takes neither subset_by_value nor a callback")
        found = _solve_stack((a, b, start), is_lower, request, extras, on_fail)
    elif subset_by_value is None:
        found = _solve(a, b, start, is_lower, request, extras)
    elif wanted is None:
        found = _solve_between((a, b, start), is_lower, request, extras, subset_by_value)
    else:
        raise ValueError("either index or value subset can be requested")
    found = delivered(found, on_fail, not eigvals_only)
    return found[0] if eigvals_only else found


def eigvalsh(a: Any, b: Any = None, **options: Unpack[_Options]) -> Array:
    """The eigenvalues of `eigh`, each within `tol` of its own size.

    Parameters
    ----------
    a, b, **options
        As for `eigh`.

    Returns
    -------
    ndarray, shape (..., n)
        In ascending order.

    Notes
    -----
    A small eigenvalue keeps its digits down to about 100·√n·eps²·‖a‖/tol. One in a cluster is within tol·‖a‖.

    Examples
    --------
    >>> import numpy as np
    >>> from eigenhone import eigvalsh
    >>> hilbert = 1 / (np.arange(12) + np.arange(12)[:, None] + 1)
    >>> print(f"{eigvalsh(hilbert)[0]:.3e}")
    1.067e-16
    """
    values: Array = eigh(a, b, eigvals_only=True, **options)
    return values


def _check_lapack_options(kind: int, driver: str | None) -> None:
    if kind in (2, 3):
        raise NotImplementedError("eigenhone offers only type=1, which is a x = w b x")
    if kind != 1:
        raise ValueError('"type" keyword only accepts 1, 2, and 3')
    if driver not in (None, "ev", "evd", "evr", "evx", "gv", "gvd", "gvx"):
        raise ValueError(f"{driver!r} is no driver of SciPy's; eigenhone needs none")


def _indices(subset: Sequence[int], n: int) -> tuple[int, int]:
    first, last = map(operator.index, subset)
    if not 0 <= first <= last < n:
        raise ValueError(f"subset_by_index must ascend within [0, {n - 1}], and is [{first}, {last}]")
    return first, last + 1


def _tell(callback: Callable[[Iterate], object], line: Any, values: Array, vectors: Array) -> bool:
    """Returns whether to stop."""
    try:
        callback(Iterate(Iteration(*line), values, vectors))
    except StopIteration:
        return True
    return False


def _solve(a: Matrix, b: Matrix | None, start: Array | None, is_lower: bool, request: Any, extras: Any) -> Eigenpairs:
    found = eigenpairs(*_core.solve(a, b, start, is_lower, request, extras))
    if extras[0]:
        proof = vars(found)["certificate"]
        found.certificate = proof and Certificate(**proof)
    return found if request[1] is None else window(found, *request[1])


def _solve_between(given: Any, is_lower: bool, request: Any, extras: Any, subset: Sequence[float]) -> Eigenpairs:
    low, high = subset
    if not low < high:
        raise ValueError(f"subset_by_value must have low < high, and is ({low}, {high})")
    a, b, start = given
    found = _solve(a, b, start, is_lower, request, extras)
    first, stop = np.searchsorted(found[0].astype(float), [low, high], side="right").tolist()
    if found.met or first == stop or extras[3] is not None:
        return window(found, first, stop)
    # The pairs that fell short may be others. The neighbours show that no eigenvalue was put on the wrong side.
    around = max(first - 1, 0), min(stop + 1, len(found[0]))
    found = _solve(a, b, start, is_lower, (request[0], around, request[2]), extras)
    return window(found, *np.searchsorted(found[0].astype(float), [low, high], side="right").tolist())


def _solve_stack(given: Any, is_lower: bool, request: Any, extras: Any, on_fail: OnFail) -> Eigenpairs:
    a, n = given[0], given[0].shape[-1]
    first, stop = request[1] or (0, n)
    if given[1] is None and given[2] is None and extras == _PLAIN and _stacks.fits_lanes(a):
        return window(_stacks.in_lanes(a, is_lower, None, request, on_fail), first, stop)
    shape = np.broadcast_shapes(*(it.shape[:-2] for it in given if it is not None))

    def member(of: Any, index: tuple[int, ...]) -> Any:
        return of if of is None or isinstance(of, Sparse) else np.broadcast_to(of, shape + of.shape[-2:])[index]

    def solve(index: tuple[int, ...]) -> Eigenpairs:
        own_a, own_b, start = (member(it, index) for it in given)
        return _solve(own_a, own_b, start, is_lower, request, extras)

    return _stacks.one_by_one(solve, shape, (n, stop - first), a.dtype, on_fail)
