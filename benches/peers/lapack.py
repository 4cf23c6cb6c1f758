"""Times the program, files and all, against OpenBLAS and LAPACK on one thread.

lapack.py PROGRAM PLOT [MATRIX.mtx ...] prints two tables, and plots the second. The files join its zoo.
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


def geometric(n: int) -> np.ndarray:
    q = np.linalg.qr(np.random.default_rng(7).normal(size=(n, n))).Q
    a = q * np.logspace(0, -10, n) @ q.T
    return np.tril(a) + np.tril(a, -1).T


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
    for work, time in zip(works, times):
        print(f"| {work} | {time:.2f} s | {time / dsyevd:.2f} | {time / dgemm:.1f} |")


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
        zoo(str(program), plot, list(files))


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
