"""Many problems of one shape."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._inputs import DType
from ._results import Array, Eigenpairs, OnFail, eigenpairs, place

# Up to this order, a member goes in each SIMD lane.
_LANES_ORDER = 32


class _Stack:
    """The results of all members, flat. They begin as met, with no cluster."""

    def __init__(self, shape: tuple[int, ...], arrays: list[Array], on_fail: OnFail) -> None:
        self.shape, self.on_fail, self.cuts = shape, on_fail, (False, False)
        self.values, self.vectors, self.error, self.value_errors = arrays
        count = math.prod(shape)
        self.met = np.ones(count, bool)
        self.reason, self.attainable_tol, self.certificate, self.clusters = np.empty((4, count), object)
        self.clusters.fill(())

    def refuse(self, k: int, error: Exception) -> None:
        if self.on_fail == "raise":
            index = tuple(map(int, np.unravel_index(k, self.shape)))
            raise type(error)(f"member {place(index)} of the stack: {error}") from None
        self.values[k], self.vectors[k], self.error[k], self.value_errors[k] = np.nan, np.nan, 2, np.inf
        self.met[k], self.reason[k] = False, str(error)

    def result(self) -> Eigenpairs:
        def shaped(flat: Array) -> Array:
            return flat.reshape(self.shape + flat.shape[1:])

        names = "met", "reason", "error", "value_errors", "clusters", "attainable_tol", "certificate"
        report: dict[str, Any] = {name: shaped(getattr(self, name)) for name in names}
        report |= {"completeness": "counted", "_history": [], "_cuts": self.cuts}
        return eigenpairs(shaped(self.values), shaped(self.vectors), report)


def fits_lanes(members: Array) -> bool:
    return members.size > 0 and members.shape[-1] <= _LANES_ORDER


def in_lanes(members: Array, is_lower: bool, centred: bool | None, request: Any, on_fail: OnFail) -> Eigenpairs:
    """All pairs of each matrix, or of each table if those are `centred` or not."""
    *_, m, n = members.shape
    flat, clusters, short, refused = _core.solve_stack(members.reshape(-1, m, n), is_lower, centred, request)
    values, vectors, errors, value_errors = flat
    arrays = [values.reshape(-1, n), vectors.reshape(-1, n, n).swapaxes(1, 2), errors, value_errors.reshape(-1, n)]
    stack = _Stack(members.shape[:-2], arrays, on_fail)
    for k, error in refused:
        stack.refuse(k, error)
    for k, start, stop in clusters:
        stack.clusters[k] = [*stack.clusters[k], (start, stop)]
    for k, why in short:
        stack.met[k], (stack.reason[k], stack.attainable_tol[k]) = False, why
    return stack.result()


def one_by_one(
    solve: Callable[[tuple[int, ...]], Eigenpairs],
    shape: tuple[int, ...],
    vectors: tuple[int, int],
    dtype: DType,
    on_fail: OnFail,
) -> Eigenpairs:
    """What `solve` gives for each index of a `shape`. Each has `vectors` of that shape."""
    count, real = math.prod(shape), np.finfo(dtype).dtype
    values, value_errors = (np.empty((count, vectors[1]), real) for _ in range(2))
    stack = _Stack(shape, [values, np.empty((count, *vectors), dtype), np.empty(count, real), value_errors], on_fail)
    for k, index in enumerate(np.ndindex(shape)):
        try:
            found = solve(index)
        except ValueError as error:
            stack.refuse(k, error)
            continue
        stack.values[k], stack.vectors[k] = found
        for name in "met", "reason", "error", "value_errors", "clusters", "attainable_tol", "certificate":
            getattr(stack, name)[k] = getattr(found, name)
        stack.cuts = stack.cuts[0] or found._cuts[0], stack.cuts[1] or found._cuts[1]
    return stack.result()
