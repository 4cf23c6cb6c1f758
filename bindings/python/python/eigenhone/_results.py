"""What the solvers return and raise."""

from __future__ import annotations

import inspect
import warnings
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
OnFail: TypeAlias = Literal["raise", "warn", "ignore"]


class AccuracyWarning(UserWarning):
    """A result is returned, but may not be what you take it for."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Blames the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class Iteration(NamedTuple):
    """One line of a history.

    Attributes
    ----------
    number : int
        From 1.
    products : float
        The cost so far, in products of two n×n matrices. That of the start is not counted.
    estimate : float
        Of the error of the eigenvectors after it, from above. It is 2 while nothing is known.
    correction : float
        The most that it moved a vector: about the error before it.
    columns : int
        How many vectors it worked on.
    """

    number: int
    products: float
    estimate: float
    correction: float
    columns: int


class Iterate(NamedTuple):
    """What a callback is shown: a line of the history, and a copy of all n pairs. Their signs are not yet fixed."""

    iteration: Iteration
    eigenvalues: Array
    eigenvectors: Array


@dataclass(frozen=True, repr=False)
class Certificate:
    """Proved bounds. A rank counts the eigenvalues of the whole spectrum in ascending order, from 0.

    Attributes
    ----------
    holds : bool
        Whether the vectors were shown to be near eigenvectors.
    verdict : str
        That, or why not, in words.
    bound : float
        On the 2-norm of the error of the vectors. It is infinite unless the certificate holds.
    ranks : tuple of int
        The start and the stop of the ranks that it is about. Each list below has an entry for each.
    groups : list of tuple
        The start and the stop of each run of ranks that it could not separate. Their basis is free.
    columns : list of int
        The column that belongs to each rank.
    intervals : list of tuple
        Two numbers that its eigenvalue lies between.
    vector_bounds : list of float
        On the error of its vector, or of its group.
    """

    holds: bool
    verdict: str
    bound: float
    ranks: tuple[int, int]
    groups: list[tuple[int, int]]
    columns: list[int]
    intervals: list[tuple[float, float]]
    vector_bounds: list[float]

    def __repr__(self) -> str:
        return f"<Certificate: {f'the error is at most {self.bound:.1e}' if self.holds else self.verdict}>"


class Result:
    """What is known of some eigenpairs. For a stack each attribute is an array, with an entry for each member.

    Attributes
    ----------
    met : bool
        Whether the vectors are within `tol` of the true ones, in the 2-norm.
    reason : str or None
        Why not.
    error : float
        An estimate of that norm, from above. It is 2 if nothing is known.
    value_errors : ndarray
        The same for each eigenvalue.
    clusters : list of tuple
        The start and the stop of each run of vectors whose eigenvalues are too close to tell apart. They are some
        basis of its subspace, or of a part of that if the pairs asked for end inside it.
    attainable_tol : float or None
        If the condition of the mass matrix is the reason, a `tol` that it allows.
    completeness : str
        How it is known that no eigenvalue was skipped: "counted", "probable" or "unknown".
    certificate : Certificate or None
        The proof, if one was asked for.
    history : list of Iteration
        It is empty for a stack.
    """

    met: bool | NDArray[np.bool_]
    reason: str | None | NDArray[np.object_]
    error: float | Array
    value_errors: Array
    clusters: list[tuple[int, int]] | NDArray[np.object_]
    attainable_tol: float | None | NDArray[np.object_]
    completeness: str
    certificate: Certificate | None | NDArray[np.object_]
    _history: list[tuple[int, float, float, float, int]]
    # Whether a cluster goes on before the first pair, and after the last.
    _cuts: tuple[bool, bool]

    @property
    def history(self) -> list[Iteration]:
        return [Iteration(*line) for line in self._history]

    def _shortfall(self) -> str:
        if isinstance(self.met, bool):
            return f"not met: {self.reason}"
        failed = np.argwhere(~self.met)
        first = tuple(failed[0].tolist())
        return f"{len(failed)} of {self.met.size} not met; member {place(first)}: {np.asarray(self.reason)[first]}"

    def _summary(self, values: Array) -> str:
        status = f"met, error ≤ {np.max(self.error, initial=0):.1e}" if np.all(self.met) else self._shortfall()
        lists: Any = [self.clusters] if isinstance(self.clusters, list) else self.clusters.flat
        clusters = sum(map(len, lists))
        shown = np.array2string(values, precision=4, threshold=6, edgeitems=2) if values.ndim == 1 else values.shape
        return (
            f"<{type(self).__name__} {shown} of {values.dtype}: {status}{f', clusters: {clusters}' * (clusters > 0)}>"
        )


class Eigenpairs(Result, tuple[Array, Array]):
    """A tuple of the eigenvalues, ascending, and the eigenvectors as columns, with the attributes of a `Result`."""

    @property
    def eigenvalues(self) -> Array:
        return self[0]

    @property
    def eigenvectors(self) -> Array:
        return self[1]

    def __repr__(self) -> str:
        return self._summary(self[0])


class PrincipalAxes(Result):
    """The axes of some samples, the widest first, with the attributes of a `Result`.

    Attributes
    ----------
    components : ndarray, shape (..., k, n)
        The axes, as rows.
    explained_variance : ndarray, shape (..., k)
        The variance along each.
    mean : ndarray, shape (..., n)
        That of the samples, or zeros if they were not centred.
    """

    components: Array
    explained_variance: Array
    mean: Array

    def __repr__(self) -> str:
        return self._summary(self.explained_variance)


class NotMet(np.linalg.LinAlgError):
    """The tolerance could not be shown to be met.

    Attributes
    ----------
    result : Eigenpairs or PrincipalAxes
        The best that was found.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result._shortfall()


def place(index: tuple[int, ...]) -> str:
    return str(index[0] if len(index) == 1 else index)


def eigenpairs(values: Array, vectors: Array, report: dict[str, Any]) -> Eigenpairs:
    """It takes the `report` over."""
    found = Eigenpairs((values, vectors))
    found.__dict__ = report
    return found


Found = TypeVar("Found", bound=Result)


def delivered(found: Found, on_fail: OnFail, minds_cuts: bool) -> Found:
    """Raises or warns, as far as the caller wants."""
    if found.met is not True and not np.all(found.met):
        if on_fail == "raise":
            raise NotMet(found)
        if on_fail == "warn":
            warn(found._shortfall())
    if minds_cuts and True in found._cuts:
        warn("the pairs asked for end inside a cluster, so its vectors are an arbitrary part of its subspace")
    return found
