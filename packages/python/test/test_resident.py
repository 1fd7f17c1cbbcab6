"""One engine stays between calls, and nothing that happens to it or to Python changes an answer."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from conftest import is_alive, wait_for

import forestep
from forestep import _process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It finds the engine in /proc.")


def forecast(model, row):
    """Returns the forecast, and the engine that gave it."""
    values = forestep.predict(model, row).to_numpy().tolist()
    (engine,) = _process._running
    return values, engine.process.pid


@pytest.fixture(scope="module")
def row(weather):
    return weather.iloc[0].to_dict()


def test_one_engine_answers_call_after_call_and_gets_a_model_once(model, row, monkeypatch):
    first = forecast(model, row)
    with pytest.raises(ValueError, match="has no column"):
        forestep.predict(model, {"raw": 1})
    monkeypatch.setattr(model._held, "supply", None)
    assert forecast(model, row) == first


def test_an_engine_that_died_is_replaced_unnoticed(model, row, weather):
    expected, pid = forecast(model, row)
    os.kill(pid, signal.SIGKILL)
    values, successor = forecast(model, row)
    assert values == expected
    assert successor != pid
    os.kill(successor, signal.SIGKILL)
    assert forestep.fit(weather, "obs", variables="raw", trees=10).variables == ["raw"]


def test_an_idle_engine_leaves(model, row, monkeypatch):
    _process._stop_resident()
    monkeypatch.setenv("FORESTEP_IDLE_SECONDS", "0.3")
    expected, pid = forecast(model, row)
    wait_for(lambda: not is_alive(pid))
    monkeypatch.undo()
    assert forecast(model, row)[0] == expected


def test_the_engine_follows_the_folder_the_environment_and_a_changed_file(model, weather, row, tmp_path, monkeypatch):
    other = forestep.fit(weather, "obs", variables="raw", trees=10)
    monkeypatch.chdir(tmp_path)
    for own in (model, other):
        own.save("model.forestep")
        assert forecast("model.forestep", row) == forecast(own, row)
    assert os.listdir(tmp_path) == ["model.forestep"]
    monkeypatch.setenv("FORESTEP_REDIS_URL", "not a URL")
    with pytest.raises(ValueError, match="(?i)redis"):
        forestep.fit(weather, "obs", variables="raw", trees=10)


def test_a_working_folder_that_is_gone_matters_only_to_relative_paths(model, row, tmp_path, monkeypatch):
    expected = forecast(model, row)
    monkeypatch.chdir(tmp_path)
    tmp_path.rmdir()
    assert forecast(model, row) == expected
    with pytest.raises(ValueError, match="working folder is gone"):
        model.save("model.forestep")


def test_threads_take_turns_and_each_gets_its_own_answer(model, weather):
    rows = weather.head(40).to_dict("records")
    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(lambda row: forestep.predict(model, row), rows))
    np.testing.assert_array_equal(np.vstack(answers), forestep.predict(model, rows))
    assert len(_process._running) == 1


def test_a_fit_in_one_thread_does_not_hold_up_forecasts_in_another(model, row, weather):
    has_begun, may_end = threading.Event(), threading.Event()

    class Slow:
        def __str__(self):
            has_begun.set()
            return "level" if may_end.wait(60) else "late"

    data = weather.assign(slow=[Slow()] * len(weather)).astype({"slow": "category"})
    expected, _ = forecast(model, row)
    with ThreadPoolExecutor(1) as threads:
        fitting = threads.submit(forestep.select, data, "obs", minus="raw", trees=10)
        assert has_begun.wait(60)
        assert forestep.predict(model, row).to_numpy().tolist() == expected
        assert not fitting.done()
        may_end.set()
    assert "wind" in fitting.result().selected
    assert len(_process._running) == 1


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forks_and_joblib_workers_have_engines_of_their_own_which_end_with_them(model, row):
    expected, pid = forecast(model, row)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        values, childs = pool.apply(forecast, (model, row))
    assert values == expected
    assert childs != pid
    wait_for(lambda: not is_alive(childs))
    answers = joblib.Parallel(2)(joblib.delayed(forestep.predict)(model, row) for _ in range(2))
    assert [answer.to_numpy().tolist() for answer in answers] == [expected, expected]
    assert forecast(model, row) == (expected, pid)


def test_after_ctrl_c_the_folder_is_unlocked_and_the_next_call_works(model, row, tmp_path):
    def interrupt():
        wait_for((tmp_path / "lock").exists)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    expected, pid = forecast(model, row)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        noise = np.random.default_rng(1).normal(size=(2000, 100))
        forestep.select(noise, "x0", trees=20000, thorough=True, threads=1, out=tmp_path)
    assert not is_alive(pid)
    assert not (tmp_path / "lock").exists()
    assert forecast(model, row)[0] == expected


@pytest.mark.parametrize("ending", ["pass", "os.kill(os.getpid(), 9)"])
def test_a_waiting_engine_ends_with_python(ending, model, row, tmp_path):
    model.save(tmp_path / "model")
    script = f"""import os, forestep
forestep.load("model")
print(forestep._process._resident[0].process.pid, flush=True)
{ending}"""
    ended = subprocess.run([sys.executable, "-X", "dev", "-c", script], cwd=tmp_path, capture_output=True)
    assert ended.stderr == b""
    wait_for(lambda: not is_alive(int(ended.stdout)))
