import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import rapel
from reference import assert_close, laplacian

L_SHAPE = np.fromfunction(lambda j, i: (i < 20) | (j < 20), (40, 40))


def test_threads_share_a_solver_with_arrays_of_their_own_kinds():
    solver = rapel.Solver((30, 40))

    def work(seed):
        exact = np.random.default_rng(seed).random((1 + seed % 3, 30, 40))
        f = np.array(laplacian(exact, dims=2), "df"[seed % 2], order="CF"[seed // 2 % 2])
        assert_close(solver(f), exact, 1e-4 if seed % 2 else 1e-12)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(120)))


def test_the_gil_is_released_during_a_solve():
    """With switching off, another thread can only run while this one has let go of the GIL."""
    solver = rapel.Solver((1024, 1024), threads=1, check_finite=False)
    u = np.zeros((1024, 1024))
    seen_half_done = threading.Event()
    finished = threading.Event()

    def watch():
        while not finished.wait(1e-4):
            if np.isnan(u[0, 0]) != np.isnan(u[-1, -1]):
                seen_half_done.set()

    interval = sys.getswitchinterval()
    f = np.ones_like(u)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(watch)
        try:
            sys.setswitchinterval(100)
            for _ in range(200):
                u[0, 0] = u[-1, -1] = np.nan
                solver.solve(f, out=u)
                if seen_half_done.is_set():
                    break
        finally:
            sys.setswitchinterval(interval)
            finished.set()
    assert seen_half_done.is_set()


def test_progress_is_reported(capsys):
    heard = []
    rapel.Solver((40, 40), mask=L_SHAPE, progress=heard.append)
    assert heard == sorted(heard) and (heard[0], heard[-1]) == (0, 1) and len(heard) > 3
    rapel.Solver((40, 40), mask=L_SHAPE, progress=False)
    assert capsys.readouterr().err == ""
    rapel.Solver((40, 40), mask=L_SHAPE, progress=True)
    assert capsys.readouterr().err.endswith("rapel: planning 100%\n")


@pytest.mark.parametrize(
    ("interrupt", "error"),
    [
        (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt),
        (lambda: 1 / 0, ZeroDivisionError),
    ],
)
def test_planning_can_be_interrupted(interrupt, error):
    heard = []

    def listen(fraction):
        heard.append(fraction)
        if fraction > 0:
            interrupt()

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(error):
        rapel.Solver((40, 40), mask=L_SHAPE, progress=listen)
    assert 0 < heard[-1] < 1 and heard[-2] == 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
