"""Times the program, files and all, against OpenBLAS and LAPACK on one thread.

lapack.py PROGRAM PLOT [MATRIX.mtx ...] prints three tables, and plots the last. The files join its zoo.
"""

import json
import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import matplotlib.pyplot as plt
import numpy as np
from scipy.io import mmread
from scipy.linalg import eigh

ROUNDS = 7


def race(*runners: Callable[[], object]) -> list[float]:
    """The best time of each. They take turns, so that all meet the same noise."""
    return list(np.min([[timeit.timeit(runner, number=1) for runner in runners] for _ in range(ROUNDS)], axis=0))


def solver(program: str, matrix: str, flags: str) -> Callable[[], bytes]:
    command = [program, "solve", matrix, "--threads", "1", "--vectors", "x.npy", "--json", *flags.split()]
    return lambda: subprocess.check_output(command)


def geometric(n: int, condition: float = 1e10, seed: int = 7, unit: complex = 0) -> np.ndarray:
    """A matrix with random eigenvectors, which are complex if `unit` is 1j."""
    rng = np.random.default_rng(seed)
    q = np.linalg.qr(rng.normal(size=(n, n)) + unit * rng.normal(size=(n, n))).Q
    a = q * np.geomspace(1, 1 / condition, n) @ q.conj().T
    return np.tril(a, -1) + np.tril(a, -1).conj().T + np.diag(a.diagonal().real)


def headline(program: str, n: int = 2048) -> None:
    a = geometric(n)
    start = eigh(a, driver="evd")[1]
    np.save("a.npy", a)
    np.save("start.npy", start)
    works = {
        "refinement of LAPACK's vectors": "--start start.npy",
        "whole solve": "",
        "whole solve, with a proof": "--certify",
        "the lowest ten, with a proof": "--certify --columns 0..10",
    }
    ours = [solver(program, "a.npy", f"--delta 1e-10 {flags}") for flags in works.values()]
    dgemm, dsyevd, *times = race(lambda: a @ start, lambda: eigh(a, driver="evd"), *ours)
    print(f"\n### Against OpenBLAS, n = {n}, condition 1e10, δ = 1e-10\n")
    print(f"| work | time | over `dsyevd`, {dsyevd:.2f} s | over `dgemm`, {dgemm:.2f} s |\n|---|---|---|---|")
    for work, time in zip(works, times, strict=True):
        print(f"| {work} | {time:.2f} s | {time / dsyevd:.2f} | {time / dgemm:.1f} |")


def kinds(program: str, n: int = 1000) -> None:
    print(f"\n### Hermitian and generalized, n = {n}, δ = 1e-10\n")
    print("| problem | time | against | time ratio |\n|---|---|---|---|")
    for name, routine, a, b in [
        ("Hermitian, condition 1e10", "zheevd", geometric(n, unit=1j), None),
        ("condition 1e8, with a dense B of 1e3", "dsygvd", geometric(n, 1e8), geometric(n, 1e3, 8)),
        ("the same, Hermitian", "zhegvd", geometric(n, 1e8, unit=1j), geometric(n, 1e3, 8, 1j)),
    ]:
        np.save("a.npy", a)
        if b is not None:
            np.save("b.npy", b)
        solve = solver(program, "a.npy", "--delta 1e-10" + ("" if b is None else " --mass b.npy"))
        ours, theirs = race(solve, lambda a=a, b=b, driver=routine[3:]: eigh(a, b, driver=driver))
        print(f"| {name} | {ours:.2f} s | `{routine}`, {theirs:.2f} s | {ours / theirs:.2f} |")


def animals(files: list[Path], n: int = 1000) -> Iterator[tuple[str, np.ndarray, str]]:
    """A name, the matrix, and the file that holds it."""
    rng, index, path = np.random.default_rng(8), np.arange(n), np.eye(32, k=1) + np.eye(32, k=-1)
    noise, points, factor = rng.normal(size=(n, n)), rng.uniform(size=(n, 2)), rng.normal(size=(n, n // 4))
    for name, a in {
        "random entries": noise + noise.T,
        "condition 1e10": geometric(n),
        "grid Laplacian": 4 * np.eye(1024) - np.kron(path, np.eye(32)) - np.kron(np.eye(32), path),
        "covariance of rank n/4": factor @ factor.T,
        "Hilbert": 1 / (index[:, None] + index + 1),
        "Gaussian kernel": np.exp(-10 * ((points[:, None] - points) ** 2).sum(-1)),
    }.items():
        np.save("a.npy", a)
        yield name, a, "a.npy"
    for file in files:
        yield f"{file.stem}, sparse", mmread(file).toarray().astype(float), str(file)


def zoo(program: str, plot: Path, files: list[Path]) -> None:
    print("\n### The zoo, δ = 1e-12\n\n| matrix | n | time | over `dsyevd` | products |\n|---|---|---|---|---|")
    ratios: dict[str, float] = {}
    for name, a, file in animals(files):
        solve = solver(program, file, "--delta 1e-12")
        ours, theirs = race(solve, lambda a=a: eigh(a, driver="evd"))
        ratios[name], products = ours / theirs, json.loads(solve())["products"]
        print(f"| {name} | {len(a)} | {ours:.2f} s | {ratios[name]:.2f} | {products:.1f} |")
    print(f"| geometric mean | | | {np.exp(np.log(list(ratios.values())).mean()):.2f} | |")

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "zoo", "font.family": "sans-serif"})
    figure, axes = plt.subplots(figsize=(8, 3.6), layout="constrained")
    names = sorted(ratios, key=ratios.__getitem__, reverse=True)
    axes.bar_label(axes.barh(names, [ratios[name] for name in names], color="#0072b2"), fmt="%.1f", padding=3)
    axes.axvline(1, color="black", linewidth=1)
    axes.set_xlabel("time of a solve to δ = 1e-12, over that of LAPACK's dsyevd")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(plot, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))


def main(program: Path, plot: Path, *files: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        headline(str(program))
        kinds(str(program))
        zoo(str(program), plot, list(files))


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
