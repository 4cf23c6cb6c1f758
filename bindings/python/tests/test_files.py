import sys

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from eigenhone import load

A = sp.diags([1 / 3 + 1j, 2, 1 / 3 - 1j], [-1, 0, 1], shape=(40, 40)).tocsr()


def test_matrices_come_back_whole(tmp_path, monkeypatch):
    scipy.io.mmwrite(tmp_path / "a.mtx", A, precision=17)
    np.savez(tmp_path / "two.npz", first=A.toarray(), second=A.real.toarray())
    assert (load(tmp_path / "a.mtx") != A).nnz == 0
    assert (
        np.array_equal(load(f"{tmp_path}/two.npz:first"), A.toarray())
        and load(f"{tmp_path}/two.npz:second").dtype == float
    )
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    assert np.array_equal(load(tmp_path / "a.mtx"), A.toarray())


def test_tables_graphs_and_masses(tmp_path):
    for name, text in [
        ("t.csv", "x,y\n1,2\n3,4\n5,7\n"),
        ("e.txt", "0 1\n1 2\n0 2\n"),
        ("k.csv", "2,9\n1,2\n"),
        ("m.csv", "3\n4\n"),
    ]:
        (tmp_path / name).write_text(text)
    assert load(tmp_path / "t.csv", kind="samples").tolist() == [[1, 2], [3, 4], [5, 7]]
    assert np.array_equal(load(tmp_path / "e.txt", kind="laplacian"), 3 * np.eye(3) - 1)
    assert load(tmp_path / "k.csv", UPLO="U").tolist() == [[2, 9], [9, 2]]
    assert load(tmp_path / "m.csv", mass_of=tmp_path / "k.csv").tolist() == [[3, 0], [0, 4]]
    for kind, name, options in [
        (ValueError, "k.csv", {}),
        (ValueError, "t.csv", {"kind": "x"}),
        (FileNotFoundError, "no", {}),
    ]:
        with pytest.raises(kind):
            load(tmp_path / name, **options)
