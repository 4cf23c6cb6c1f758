from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Matrix: TypeAlias = _Array | tuple[_Array, _Array, _Array]
_Request: TypeAlias = tuple[float, tuple[int, int] | None, int | None]
_Line: TypeAlias = tuple[int, float, float, float, int]
_Extras: TypeAlias = tuple[bool, bool, int | None, Callable[[_Line, _Array, _Array], bool] | None]
_Solved: TypeAlias = tuple[_Array, _Array, dict[str, Any]]

VERSION: str

def solve(
    a: _Matrix, b: _Matrix | None, start: _Array | None, is_lower: bool, request: _Request, extras: _Extras
) -> _Solved: ...
def solve_few(
    a: _Matrix, b: _Matrix | None, start: _Array | None, count: int, shift: float, request: _Request
) -> _Solved: ...
def solve_samples(table: _Array, is_centred: bool, request: _Request) -> _Solved: ...
def solve_stack(
    members: _Array, is_lower: bool, centred: bool | None, request: _Request
) -> tuple[
    list[_Array], list[tuple[int, int, int]], list[tuple[int, tuple[str, float | None]]], list[tuple[int, Exception]]
]: ...
def check_symmetric(a: _Matrix) -> None: ...
def certify(
    a: _Matrix, b: _Matrix | None, vectors: _Array, is_lower: bool, tol: float, threads: int | None
) -> dict[str, Any]: ...
def transform(a: _Array, b: _Array, multiplies: bool) -> list[_Array]: ...
def sum(x: _Array) -> float: ...
def dot(x: _Array, y: _Array) -> float: ...
def matmul(a: _Array, b: _Array, bits: int | None, threads: int | None) -> _Array: ...
def load(
    path: str, kind: str, is_lower: bool | None, mass_of: str | None
) -> tuple[tuple[int, int], _Array, list[_Array] | None, list[str]]: ...
