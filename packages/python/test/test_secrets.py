import io
import os
import pickle
import socket
import subprocess
import sys
from pathlib import Path

import joblib
import pytest
from conftest import wait_for
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_html_repr

from forestep import ForestepClassifier, ForestepRegressor, ForestepSelector

URLS = [
    "redis://:hunter2@127.0.0.1:1",
    "rediss://team:hun@ter2/hunter2@127.0.0.1:1/2",
    "redis+sentinel://127.0.0.1:1/primary?sentinelPassword=a@hunter2",
    "team:hunter2@127.0.0.1",
]


def list_traces(estimator):
    dumped = io.BytesIO()
    joblib.dump(estimator, dumped)
    shown = [repr(estimator), estimator_html_repr(estimator), repr(estimator.get_params())]
    return [pickle.dumps(estimator), dumped.getvalue(), *(text.encode() for text in shown)]


@pytest.mark.parametrize("url", URLS)
@pytest.mark.parametrize("kind", [ForestepRegressor, ForestepClassifier, ForestepSelector])
def test_no_password_is_shown_or_stored(kind, url):
    for estimator in (kind(redis=url), clone(kind().set_params(redis=url))):
        assert estimator.get_params()["redis"] == url
        for trace in list_traces(estimator) + list_traces(make_pipeline(estimator)):
            assert b"hunter2" not in trace
            assert b"127.0.0.1" in trace


@pytest.fixture
def cluster(tmp_path):
    """A Redis with a password, and the services on it."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url = f"redis://:hunter2@127.0.0.1:{port}"
    server = [os.environ["TEST_REDIS"], "--bind", "127.0.0.1", "--port", str(port), "--requirepass", "hunter2"]
    started = [subprocess.Popen(server, cwd=tmp_path, stdout=subprocess.DEVNULL)]
    try:
        wait_for(lambda: is_listening(port))
        for service in ("scheduler", "selection", "worker"):
            command = [Path(sys.executable).with_name("forestep"), service, "--redis", url]
            started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL))
        yield url
    finally:
        for process in reversed(started):
            process.terminate()
            process.wait()


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.filterwarnings("ignore:Redis has no append-only file")
def test_workers_get_the_password_and_a_pickle_forecasts_without_it(cluster, weather, monkeypatch):
    X, y = weather[["wind", "noise"]], weather.obs - weather.raw
    remote, local = ForestepRegressor(redis=cluster, trees=10), ForestepRegressor(trees=10)
    assert cross_val_score(remote, X, y, cv=2, n_jobs=2).tolist() == cross_val_score(local, X, y, cv=2).tolist()
    assert not any(b"hunter2" in trace for trace in list_traces(remote.fit(X, y)))
    assert "hunter2" not in remote.model_._repr_html_()

    opened = pickle.loads(pickle.dumps(remote))
    assert opened.predict(X).tolist() == remote.predict(X).tolist()
    with pytest.raises(ValueError, match="A pickle keeps no password"):
        opened.fit(X, y)
    monkeypatch.setenv("FORESTEP_REDIS_URL", cluster)
    assert opened.fit(X, y).selected_ == ["wind"]
