"""Reading the files that the program reads."""

from __future__ import annotations

import errno
import os
from typing import Any, Literal

import numpy as np

from . import _core, _inputs
from ._results import warn


def load(
    path: str | os.PathLike[str],
    *,
    kind: Literal["matrix", "samples", "adjacency", "laplacian", "normalized"] = "matrix",
    UPLO: str | None = None,
    mass_of: str | os.PathLike[str] | None = None,
) -> Any:
    """Read a symmetric matrix or a table, in a format that is told from its bytes.

    It may be Matrix Market, Harwell-Boeing, ``.npy``, ``.npz``, MATLAB, CSV, Abaqus, CalculiX, or a list of entries or
    of edges, also inside gzip or tar.

    Parameters
    ----------
    path : str or path
        ``FILE:NAME`` picks one matrix of several.
    kind : str
        "matrix"; "samples", for a table of any shape; or which matrix of a graph to form.
    UPLO : {"L", "U"}, optional
        Read this triangle only. Otherwise the two must agree to rounding.
    mass_of : str or path, optional
        The file of the stiffness, if this is its mass. The rows are then matched to those, and a vector is a diagonal.

    Returns
    -------
    ndarray or scipy.sparse.csr_array
        Of float64 or complex128, with both triangles. It is sparse if the file is, and SciPy is installed.

    Raises
    ------
    FileNotFoundError
    ValueError
        If the file is damaged or ambiguous, or its matrix is not symmetric.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from eigenhone import load
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "a.csv")
    ...     _ = path.write_text("2, 1\\n1, 2\\n")
    ...     load(path).tolist()
    [[2.0, 1.0], [1.0, 2.0]]
    """
    is_lower = None if UPLO is None else _inputs.reads_lower(True, UPLO)
    shape, values, places, notices = _core.load(
        _found(path), kind, is_lower, None if mass_of is None else _found(mass_of)
    )
    for notice in notices:
        warn(notice, UserWarning)
    if kind == "samples":
        return values
    if places is None:
        return values + np.tril(values, -1).conj().T
    rows, columns = places
    under = rows != columns
    values = np.append(values, values[under].conj())
    rows, columns = np.append(rows, columns[under]), np.append(columns, rows[under])
    try:
        from scipy.sparse import csr_array
    except ImportError:
        dense = np.zeros(shape, values.dtype)
        dense[rows, columns] = values
        return dense
    return csr_array((values, (rows, columns)), shape)


def _found(path: str | os.PathLike[str]) -> str:
    name = os.fspath(path)
    ends = [len(name), *(at for at, letter in enumerate(name) if letter == ":")]
    if not any(os.path.exists(name[:end]) for end in ends):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name)
    return name
