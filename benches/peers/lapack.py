"""Times the program, files and all, against OpenBLAS and LAPACK on one thread: lapack.py PROGRAM."""

import os
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.linalg import eigh

N = 2048
ROUNDS = 5


def main(program: str) -> None:
    q = np.linalg.qr(np.random.default_rng(7).normal(size=(N, N))).Q
    a = q * np.logspace(0, -10, N) @ q.T
    a = np.tril(a) + np.tril(a, -1).T
    np.save("a.npy", a)
    np.save("start.npy", eigh(a, driver="evd")[1])
    solve = [program, "solve", "a.npy", "--delta", "1e-10", "--threads", "1", "--vectors", "x.npy"]
    runners: list[Callable[[], object]] = [
        lambda: subprocess.check_output([*solve, "--start", "start.npy"]),
        lambda: a @ q,
        lambda: subprocess.check_output(solve),
        lambda: eigh(a, driver="evd"),
    ]
    rounds = [[timeit.timeit(runner, number=1) for runner in runners] for _ in range(ROUNDS)]
    refine, dgemm, whole, dsyevd = np.min(rounds, axis=0)

    print(f"\n### The program against OpenBLAS, n = {N}, condition 1e10, δ = 1e-10\n")
    print("| work | ours | against | time ratio | target |\n|---|---|---|---|---|")
    for work, ours, peer, theirs, target in [
        ("refinement", refine, "dgemm", dgemm, 5),
        ("whole solve", whole, "dsyevd", dsyevd, 1.8),
    ]:
        mark = "**" if ours > target * theirs else ""
        print(f"| {work} | {ours:.2f} s | {peer}, {theirs:.2f} s | {mark}{ours / theirs:.2f}{mark} | at most {target} |")


if __name__ == "__main__":
    path = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(path)
