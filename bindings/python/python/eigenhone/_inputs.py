"""From what callers give to what the crate takes."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.linalg import LinAlgError

from ._results import Array, warn

DType: TypeAlias = "np.dtype[Any]"

# For each type that is solved in: its usual tolerance, and the least.
_TOLERANCES = {np.dtype(kind): (1e-5, 2.0**-22) if kind in "fF" else (1e-12, 2.0**-51) for kind in "fFdD"}


class Sparse(NamedTuple):
    """A square matrix in compressed rows, whose columns ascend."""

    offsets: Array
    columns: Array
    values: Array

    @property
    def dtype(self) -> DType:
        return self.values.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.offsets) - 1,) * 2

    def astype(self, dtype: DType, copy: bool) -> Sparse:
        return self._replace(values=self.values.astype(dtype, copy=copy))


Matrix: TypeAlias = "Array | Sparse"


def array(given: Any, name: str) -> Array:
    """An array of a type that is solved in. It is the one given, if that will do."""
    if type(given) is np.ndarray and given.dtype in _TOLERANCES:
        return given
    if isinstance(given, np.ma.MaskedArray):
        raise ValueError("masked arrays are not supported")
    if _is_sparse(given):
        raise TypeError(f"{name} must be dense; use its toarray()")
    if hasattr(given, "matvec"):
        raise TypeError(f"{name} is a LinearOperator, but the error of an eigenvector cannot be known without entries")
    found = np.asarray(given)
    kind, size = found.dtype.kind, found.dtype.itemsize
    if kind not in "biufc":
        raise ValueError(f"{name} must hold numbers, and has the type {found.dtype}")
    is_single = (kind == "f" and size <= 4) or (kind == "c" and size <= 8)
    taken = found.astype(("dfDF")[2 * (kind == "c") + is_single], copy=False)
    if size > taken.itemsize and not np.array_equal(taken, found, equal_nan=True):
        warn(f"{name} was rounded to {taken.dtype}, and the result is about that")
    return taken


def _is_sparse(given: Any) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(given))


def matrix(given: Any, name: str) -> Matrix:
    """A square matrix, or a stack of dense ones."""
    is_sparse = type(given) is not np.ndarray and _is_sparse(given)
    found = given if is_sparse else array(given, name)
    shape = found.shape
    # SciPy raises a ValueError here, and NumPy this kind of one.
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise LinAlgError(f"expected a square matrix for {name}, and found the shape {shape}")
    if not is_sparse:
        return found
    rows = given.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    signed, unsigned = (np.int32, np.uint32) if rows.indices.dtype == np.int32 else (np.intp, np.uintp)
    offsets, columns = (np.ascontiguousarray(it, signed).view(unsigned) for it in (rows.indptr, rows.indices))
    return Sparse(offsets, columns[: rows.nnz], np.ascontiguousarray(array(rows.data[: rows.nnz], name)))


def pencil(a: Any, b: Any, names: str) -> tuple[Matrix, Matrix | None]:
    """One matrix, or two of one order and type. `names` has a letter for each."""
    first = matrix(a, names[0])
    if b is None:
        return first, None
    second = matrix(b, names[1])
    if first.shape[-1] != second.shape[-1]:
        raise ValueError(f"{names[1]} has the shape {second.shape}, which does not fit {first.shape} of {names[0]}")
    dtype = np.result_type(first.dtype, second.dtype)
    return first.astype(dtype, copy=False), second.astype(dtype, copy=False)


def start(v0: Any, a: Matrix) -> Array:
    """Columns of the type of `a`."""
    columns = array(v0, "v0")
    columns = columns[:, None] if columns.ndim == 1 else columns
    if columns.ndim < 2 or columns.shape[-2] != a.shape[-1]:
        raise ValueError(f"v0 has the shape {np.shape(v0)}, and must have {a.shape[-1]} rows")
    if columns.dtype.kind == "c" and a.dtype.kind != "c":
        raise ValueError("v0 is complex, and the matrix is real")
    return columns.astype(a.dtype, copy=False)


def least_tolerance(dtype: DType) -> float:
    return _TOLERANCES[dtype][1]


def tolerance(tol: float | None, dtype: DType) -> float:
    usual, least = _TOLERANCES[dtype]
    if tol is None:
        return usual
    if not tol >= least:
        raise ValueError(f"tol must be at least {least * 1.02:.1e} for {dtype}, and is {tol}")
    return float(tol)


def check_options(on_fail: str, threads: int | None) -> None:
    if on_fail not in ("raise", "warn", "ignore"):
        raise ValueError("on_fail must be 'raise', 'warn' or 'ignore'")
    if threads is not None and threads < 1:
        raise ValueError("threads must be at least 1, or None")


def reads_lower(lower: bool, uplo: str | None) -> bool:
    if uplo is None:
        return bool(lower)
    if uplo not in ("L", "l", "U", "u"):
        raise ValueError("UPLO argument must be 'L' or 'U'")
    if uplo in "Ll" and not lower:
        raise ValueError("lower and UPLO name different triangles")
    return uplo in "Ll"
