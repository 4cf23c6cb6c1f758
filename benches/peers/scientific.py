"""Times the program, files and all, and the package against NumPy and SciPy's ARPACK, on one thread.

scientific.py PROGRAM samples|few|python
"""

import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path

from lapack import race, solver  # It sets the threads, and so comes before NumPy.

# isort: split
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import eigsh

import eigenhone


def samples(program: str, m: int = 100_000, n: int = 100) -> None:
    print("| precision | ours | time | over `cov` and `eigh` | over `svd` |\n|---|---|---|---|---|")
    rng = np.random.default_rng(1)
    table = rng.normal(size=(m, n)) @ (np.linalg.qr(rng.normal(size=(n, n))).Q * np.geomspace(1, 1e-3, n)).T + 5
    for precision, stored in (("f64", table), ("f32", table.astype(np.float32))):
        np.save("d.npy", stored)
        formed, singular, *ours = race(
            partial(lambda d: np.linalg.eigh(np.cov(d.T)), stored),
            partial(lambda d: np.linalg.svd(d - d.mean(0), full_matrices=False), stored),
            partial(eigenhone.pca, stored, threads=1),
            solver(program, "d.npy", f"--covariance --precision {precision}"),
        )
        for way, time in zip(("`pca`", "the program"), ours, strict=True):
            print(f"| {precision} | {way} | {time:.2f} s | {time / formed:.2f} | {time / singular:.2f} |", flush=True)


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


def package(_program: str) -> None:
    print("| shape | type | ours | over `numpy.linalg.eigh` |\n|---|---|---|---|")
    for shape, dtype in [
        ((100_000, 3, 3), "float32"),
        ((100_000, 3, 3), "float64"),
        ((2000, 16, 16), "float32"),
        ((3, 3), "float64"),
        ((100, 100), "float64"),
        ((1000, 1000), "float64"),
    ]:
        noise = np.random.default_rng(3).normal(size=shape).astype(dtype)
        calls = [noise + noise.swapaxes(-1, -2)] * (1 + 100_000 // noise.size)
        solves = partial(eigenhone.eigh, threads=1), np.linalg.eigh
        ours, theirs = race(*(partial(solve_each, solve, calls) for solve in solves))
        print(f"| {shape} | {dtype} | {1e3 * ours / len(calls):.3g} ms | {ours / theirs:.2f} |", flush=True)


def solve_each(solve: Callable[[np.ndarray], object], matrices: list[np.ndarray]) -> list[object]:
    return [solve(a) for a in matrices]


if __name__ == "__main__":
    binary = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        {"samples": samples, "few": few, "python": package}[sys.argv[2]](binary)
