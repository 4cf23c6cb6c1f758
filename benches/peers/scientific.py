"""Times the program, files and all, against NumPy's principal axes and SciPy's ARPACK, on one thread.

scientific.py PROGRAM samples|few
"""

import os
import sys
import tempfile
from functools import partial, reduce
from pathlib import Path

from lapack import race, solver  # It sets the threads, and so comes before NumPy.

# isort: split
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh


def samples(program: str, m: int = 100_000, n: int = 100) -> None:
    print("| precision | ours | over `cov` and `eigh` | over `svd` |\n|---|---|---|---|")
    rng = np.random.default_rng(1)
    table = rng.normal(size=(m, n)) @ (np.linalg.qr(rng.normal(size=(n, n))).Q * np.geomspace(1, 1e-3, n)).T + 5
    for precision, stored in (("f64", table), ("f32", table.astype(np.float32))):
        np.save("d.npy", stored)
        ours, formed, singular = race(
            solver(program, "d.npy", f"--covariance --precision {precision}"),
            partial(lambda d: np.linalg.eigh(np.cov(d.T)), stored),
            partial(lambda d: np.linalg.svd(d - d.mean(0), full_matrices=False), stored),
        )
        print(f"| {precision} | {ours:.2f} s | {ours / formed:.2f} | {ours / singular:.2f} |", flush=True)


def grid(*sides: int) -> sp.csr_array:
    lines = (sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side)) for side in sides)
    return sp.csr_array(reduce(sp.kronsum, lines))


def spin_ring(spins: int) -> sp.csr_array:
    """Heisenberg's, with a field that splits its levels."""
    states, field = np.arange(1 << spins), np.random.default_rng(2).uniform(-0.1, 0.1, spins)
    h = sp.diags_array(sum(field[k] * (states >> k & 1) for k in range(spins)))
    for k in range(spins):
        differ = (states >> k ^ states >> (k + 1) % spins) & 1
        swapped = states ^ (1 << k | 1 << (k + 1) % spins)
        h = h + sp.diags_array(1.0 - 2 * differ) + sp.coo_array((2.0 * differ, (states, swapped)))
    return sp.csr_array(h)


def few(program: str) -> None:
    print("| matrix | n | ours | `eigsh` | its mode | ratio |\n|---|---|---|---|---|---|")
    for name, a, mode in [
        ("grid, 2D", grid(320, 313), {"sigma": 0}),
        ("grid, 3D", grid(30, 31, 33), {"which": "SA"}),
        ("spin ring", spin_ring(16), {"which": "SA"}),
    ]:
        sp.save_npz("a.npz", a, compressed=False)
        ours, theirs = race(solver(program, "a.npz", "--lowest 10 --delta 1e-10"), partial(eigsh, a, 10, **mode))
        how = "shift and invert" if "sigma" in mode else "Lanczos"
        print(f"| {name} | {a.shape[0]:,} | {ours:.2f} s | {theirs:.2f} s | {how} | {ours / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    binary = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        {"samples": samples, "few": few}[sys.argv[2]](binary)
