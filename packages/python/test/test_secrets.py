import io
import pickle

import joblib
import pytest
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
