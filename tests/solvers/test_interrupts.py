"""Compiled code lets Ctrl-C in. benchmarks/interrupts.py measures how soon."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from oracles import linear_data

import quantavg
from quantavg.solvers.compiled import interrupts


@pytest.mark.parametrize(
    ("name", "options", "rows"),
    [
        ("QuantileRegression", {}, 40_000),
        ("JackknifeAveraging", {}, 5000),
        ("RidgeQuantileRegression", {"alpha": 1}, 40_000),
        ("BaggedQuantileTrees", {"n_estimators": 100}, 5000),
        ("SemiparametricAveraging", {"loss": "squared"}, 12_000),
        ("LeaveSubjectOutAveraging", {}, 20_000),
    ],
)
def test_a_long_kernel_is_interrupted_and_the_next_fit_works(name, options, rows, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr("quantavg.solvers.simplex.backend.is_long", lambda n, p: False)  # or the kernels are short
    model = getattr(quantavg, name)(**options)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(interrupts, "poll", interrupt)  # only compiled code looks the name up at each call
        model.fit(*linear_data(0, n=rows, p=40))
    X, y = linear_data(0)
    assert model.fit(X, y).score(X, y) > 0


def test_a_fit_in_another_thread_can_be_stopped():
    stop = threading.Event()
    with ThreadPoolExecutor(1, initializer=interrupts.stop_when, initargs=(stop,)) as pool:
        assert pool.submit(quantavg.JackknifeAveraging().fit, *linear_data(0)).exception() is None
        stop.set()
        assert type(pool.submit(quantavg.JackknifeAveraging().fit, *linear_data(0)).exception()) is KeyboardInterrupt
