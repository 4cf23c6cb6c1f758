"""Principal axes, from the samples."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np

from . import _core, _inputs, _stacks
from ._pieces import window
from ._results import Array, Eigenpairs, OnFail, PrincipalAxes, delivered, eigenpairs


def pca(
    samples: Any,
    n_components: int | float | None = None,
    *,
    center: bool = True,
    tol: float | None = None,
    on_fail: OnFail = "raise",
    threads: int | None = None,
) -> PrincipalAxes:
    """Find the principal axes of some samples, within `tol` of those of their exact covariance.

    The covariance is never rounded, so narrow axes keep their directions, also far from the origin.

    Parameters
    ----------
    samples : array_like, shape (..., m, n)
        A sample in each row. Its precision is kept.
    n_components : int or float, optional
        How many axes: by default the lesser of m and n. A float under 1 asks for the fewest that explain more than
        that share of the variance, which is not for stacks.
    center : bool
        Whether to take off the mean. If not, the axes are the right singular vectors of the table, and the variances
        are about the origin, still over m - 1.
    tol, on_fail, threads
        As for `eigh`.

    Returns
    -------
    PrincipalAxes
        It has `components`, `explained_variance` and `mean`, as scikit-learn's `PCA` has them, and the attributes of
        a `Result`.

    Raises
    ------
    NotMet
        If `tol` could not be shown to be met.
    ValueError
        If an entry is not finite, there are too few samples, or an argument is out of range.

    Warns
    -----
    AccuracyWarning
        If `n_components` ends inside a cluster.

    Examples
    --------
    The normal of a plane, from four of its points in single precision.

    >>> import numpy as np
    >>> from eigenhone import pca
    >>> points = np.float32([[0, 0, 0], [1, 0, -1], [0, 1, -1], [2, 1, -3]]) + 10_000
    >>> np.allclose(pca(points).components[-1], 3**-0.5)
    True
    """
    _inputs.check_options(on_fail, threads)
    table, center = _inputs.array(samples, "samples"), bool(center)
    if table.ndim < 2 or table.shape[-2] < 1 + center or table.shape[-1] < 1:
        raise ValueError(f"expected {1 + center} or more rows of samples, and found the shape {table.shape}")
    m, n = table.shape[-2:]
    share = n_components if isinstance(n_components, float) else None
    count = min(m, n) if n_components is None or isinstance(n_components, float) else operator.index(n_components)
    if not 1 <= count <= n or not (share is None or (0 < share < 1 and table.ndim == 2)):
        raise ValueError(f"n_components must be from 1 to {n}, or for one table a share between 0 and 1")
    request = _inputs.tolerance(tol, table.dtype), (n - count, n), threads

    def solve(index: tuple[int, ...]) -> Eigenpairs:
        return window(eigenpairs(*_core.solve_samples(table[index], center, request)), n - count, n)

    if table.ndim == 2:
        found = solve(())
    elif _stacks.fits_lanes(table):
        found = window(_stacks.in_lanes(table, True, center, request, on_fail), n - count, n)
    else:
        found = _stacks.one_by_one(solve, table.shape[:-2], (n, count), table.dtype, on_fail)
    if share is not None:
        totals = np.cumsum(found[0][::-1], dtype=float)
        found = window(found, max(0, count - 1 - int(np.searchsorted(totals, share * totals[-1], "right"))), count)
    return delivered(_axes(found, table, center), on_fail, n_components is not None)


def _axes(found: Eigenpairs, table: Array, center: bool) -> PrincipalAxes:
    """Puts the widest first."""
    axes, count, m = PrincipalAxes(), found[0].shape[-1], table.shape[-2]
    vars(axes).update(vars(found))
    values, errors = found[0][..., ::-1], found.value_errors[..., ::-1]
    if not center and m > 2:
        kind = np.finfo(values.dtype)
        values = (values / np.float64(m - 1)).astype(kind.dtype)
        errors = errors / (m - 1) * (1 + 4 * kind.eps) + values * kind.eps + kind.smallest_subnormal
    axes.explained_variance, axes.value_errors = values.copy(), errors.copy()
    axes.components = found[1].swapaxes(-1, -2)[..., ::-1, :].copy()
    # A member that was refused has a mean that is no better.
    with np.errstate(invalid="ignore", over="ignore"):
        mean = table.mean(-2, dtype=np.result_type(table, float)) if center else np.zeros_like(table[..., 0, :])
    axes.mean = mean.astype(table.dtype)

    def turned(clusters: Any) -> list[tuple[int, int]]:
        return [(count - stop, count - start) for start, stop in reversed(clusters)]

    if isinstance(axes.clusters, list):
        axes.clusters = turned(axes.clusters)
    else:
        for k in np.flatnonzero(axes.clusters):
            axes.clusters.flat[k] = turned(axes.clusters.flat[k])
    return axes
