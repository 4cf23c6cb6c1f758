"""The true error after each iteration, against its cost, from starts of three precisions.

python error_against_cost.py [PLOT.svg]
"""

import sys

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from numpy.typing import NDArray

import eigenhone

N, CONDITION = 300, 1e8


def main(path: str) -> None:
    q = np.linalg.qr(np.random.default_rng(0).normal(size=(N, N)))[0]
    a = (q * np.geomspace(1 / CONDITION, 1, N)) @ q.T
    # The reference is proved to be far better than anything that is plotted.
    reference = eigenhone.eigh(a, tol=2e-15, certify=True)
    print("the reference:", reference.certificate)

    def error(v: NDArray[np.floating]) -> float:
        truth = reference.eigenvectors
        return float(np.linalg.norm(v * np.where((v * truth).sum(0) < 0, -1, 1) - truth, 2))

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    ordinary = np.linalg.eigh(a)[1]
    for precision in np.float64, np.float32, np.float16:
        start = ordinary.astype(precision)
        iterates: list[eigenhone.Iterate] = []
        eigenhone.eigh(a, v0=start, keep_start=True, callback=iterates.append)
        points = [(0.0, error(start))] + [(it.iteration.products, error(it.eigenvectors)) for it in iterates]
        print(f"{start.dtype}:", ", ".join(f"{size:.0e} after {cost:.1f}" for cost, size in points))
        axes.semilogy(*zip(*points, strict=True), "o-", label=str(start.dtype))
    axes.axhline(1e-12, color="gray", linestyle=":", label="tol")
    axes.set(xlabel="matrix products", ylabel="true error of the eigenvectors")
    figure.suptitle(f"LAPACK's vectors, rounded and refined: n = {N}, condition {CONDITION:.0e}")
    figure.legend(loc="outside right center")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "0"}):
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "error-against-cost.svg")
