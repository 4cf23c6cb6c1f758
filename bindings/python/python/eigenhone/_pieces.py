"""Results that are cut from one solve, or put together from several."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ._results import Array, Eigenpairs, eigenpairs


def clipped(clusters: list[tuple[int, int]], start: int, stop: int) -> tuple[list[tuple[int, int]], bool, bool]:
    """Those that reach into a window, as it counts, and whether one goes on before it and after."""
    inside = [(first, end) for first, end in clusters if max(first, start) < min(end, stop)]
    own = [(max(first, start) - start, min(end, stop) - start) for first, end in inside]
    return own, any(first < start for first, _ in inside), any(end > stop for _, end in inside)


def window(found: Eigenpairs, start: int, stop: int) -> Eigenpairs:
    """The pairs from `start` to `stop`, of one problem or of each in a stack."""
    count = found[0].shape[-1]
    if (start, stop) == (0, count):
        return found
    before, after = found._cuts[0] and start == 0 < stop, found._cuts[1] and start < stop == count
    clusters: Any = found.clusters.copy()
    if isinstance(clusters, list):
        clusters, cuts_first, cuts_last = clipped(clusters, start, stop)
        before, after = before or cuts_first, after or cuts_last
    else:
        for k in np.flatnonzero(clusters):
            clusters.flat[k], cuts_first, cuts_last = clipped(clusters.flat[k], start, stop)
            before, after = before or cuts_first, after or cuts_last
    values, vectors, errors = (it[..., start:stop].copy(order="K") for it in (*found, found.value_errors))
    changes = {"value_errors": errors, "clusters": clusters, "_cuts": (before, after)}
    return eigenpairs(values, vectors, vars(found) | changes)


def joined(low: Eigenpairs, high: Eigenpairs, tol: float) -> Eigenpairs:
    """Some low pairs and some high ones, either of which may be none. It is met only if both are, and their sum too."""
    error = min(2.0, math.hypot(*(float(it.error) for it in (low, high) if len(it[0]))))
    failed = next((it for it in (low, high) if not it.met), None)
    shift, too_much = len(low[0]), "rounding takes too much of the tolerance for both ends of the spectrum"
    report = vars(failed or high) | {
        "met": failed is None and error <= tol,
        "reason": failed.reason if failed is not None else None if error <= tol else too_much,
        "error": error,
        "value_errors": np.concatenate([low.value_errors, high.value_errors]),
        "clusters": [*low.clusters, *((start + shift, stop + shift) for start, stop in high.clusters)],
        "completeness": max(low.completeness, high.completeness, key=("counted", "probable", "unknown").index),
        "_history": low._history + high._history,
        "_cuts": (True in low._cuts, True in high._cuts),
    }
    values: Array = np.concatenate([low[0], high[0]])
    return eigenpairs(values, np.concatenate([low[1], high[1]], axis=1), report)
