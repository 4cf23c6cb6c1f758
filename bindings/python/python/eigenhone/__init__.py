"""Eigenvectors within a tolerance of the true ones.

`eigh`, `eigvalsh` and `eigsh` take the arguments of their namesakes in SciPy and NumPy. Those promise a small
residual, and their eigenvectors may still be wrong in the first digit. These are within `tol` of the true ones, or
raise `NotMet`.

>>> import eigenhone
>>> w, v = eigenhone.eigh([[2, 1e-5, 0], [1e-5, 1e3, 1e-5], [0, 1e-5, 2]])
>>> v[:, 0].round(4).tolist()
[0.7071, -0.0, 0.7071]
"""

from ._arithmetic import dot, matmul, sum, two_product, two_sum
from ._certify import certify
from ._core import VERSION as _VERSION
from ._eigh import eigh, eigvalsh
from ._eigsh import eigsh
from ._files import load
from ._pca import pca
from ._results import AccuracyWarning, Certificate, Eigenpairs, Iterate, Iteration, NotMet, PrincipalAxes, Result

__version__: str = _VERSION
__all__ = [
    "AccuracyWarning",
    "Certificate",
    "Eigenpairs",
    "Iterate",
    "Iteration",
    "NotMet",
    "PrincipalAxes",
    "Result",
    "certify",
    "dot",
    "eigh",
    "eigsh",
    "eigvalsh",
    "load",
    "matmul",
    "pca",
    "sum",
    "two_product",
    "two_sum",
]

# Pickles and tracebacks then name the package, whatever becomes of its files.
for _name in __all__:
    globals()[_name].__module__ = __name__
