"""Threads, signals and forks; and the examples."""

import doctest
import multiprocessing
import runpy
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from oracle import graded

import eigenhone

LARGE = np.broadcast_to(np.random.default_rng(0).normal(size=(7000, 1)), (7000, 7000))


def vectors(seed):
    return eigenhone.eigh(graded(260, seed=seed), threads=2)[1]


def test_calls_from_several_threads_keep_their_bits():
    with ThreadPoolExecutor(4) as pool:
        for seed, found in enumerate(pool.map(vectors, range(4))):
            assert np.array_equal(found, eigenhone.eigh(graded(260, seed=seed), threads=1)[1])


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_after_a_fork():
    expected = vectors(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(vectors, (0,)).get(120), expected)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "call",
    [
        lambda **threads: eigenhone.eigh(LARGE, **threads),
        lambda **threads: eigenhone.certify(LARGE[:5000, :5000], np.eye(5000), **threads),
        lambda **threads: eigenhone.eigh(np.broadcast_to(graded(32), (10**5, 32, 32)), **threads),
        lambda **threads: eigenhone.pca(np.broadcast_to(LARGE[:500, 0], (400_000, 500)), **threads),
        lambda **threads: eigenhone.matmul(LARGE[:5000, :5000], LARGE[:5000, :5000], **threads),
        lambda **threads: eigenhone.eigsh(
            sp.diags([-1.0, 2, -1], [-1, 0, 1], shape=(10**5, 10**5)), 500, which="SA", **threads
        ),
    ],
    ids=["eigh", "certify", "stack", "pca", "matmul", "eigsh"],
)
def test_an_interrupt_stops_a_long_call(call, threads):
    """Left alone, each takes up to minutes. The signal comes from a thread, which needs the GIL."""
    before, timer = (
        signal.signal(signal.SIGINT, signal.default_int_handler),
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]),
    )
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            call(threads=threads)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("name", [name for name in eigenhone.__all__ if name.islower()] + [None])
def test_the_examples_of_a_docstring_run(name):
    text = getattr(eigenhone, name).__doc__ if name else eigenhone.__doc__
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, str(name), None, 0))
    assert tried > 0 and failed == 0


@pytest.mark.parametrize("script", sorted(Path(__file__).parent.parent.glob("examples/*.py")), ids=lambda it: it.stem)
def test_an_example_runs(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out
