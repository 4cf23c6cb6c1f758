"""The lowest bending modes of a cantilever, by SciPy's eigsh and by ours.

A beam's eigenvalues grow as the fourth power of their rank, so the lowest, which an engineer wants, lose the most.
"""

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg

import eigenhone

ELEMENTS = 3000
# Those of one cubic element, in units of its length.
STIFFNESS = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
MASS = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]


def assemble(element: list[list[int]]) -> sp.csc_array:
    """A deflection and a slope at each node but the first, which is clamped."""
    unknowns = 2 * np.arange(ELEMENTS)[:, None] + np.arange(4)
    rows, columns = np.repeat(unknowns, 4, axis=1).ravel(), np.tile(unknowns, 4).ravel()
    return sp.csc_array((np.tile(np.ravel(element), ELEMENTS).astype(float), (rows, columns)))[2:, 2:]


def main() -> None:
    k, m = assemble(STIFFNESS), assemble(MASS)
    theirs = scipy.sparse.linalg.eigsh(k, 4, m, sigma=0)[0]
    ours = eigenhone.eigsh(k, 4, m, sigma=0, tol=1e-10)
    print(ours, "\nnone skipped:", ours.completeness)
    print("frequencies, in √(EI/ρAL⁴); theory has 3.5160152685 first")
    for name, values in ("SciPy", theirs), ("eigenhone", ours.eigenvalues):
        print(f"{name:10}", *(f"{it:16.10f}" for it in np.sqrt(420 * np.abs(values)) * ELEMENTS**2))


if __name__ == "__main__":
    main()
