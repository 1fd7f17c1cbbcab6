import pickle

import numpy as np
import pytest
from joblib import Parallel, cpu_count, delayed
from sklearn import config_context
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.metrics import brier_score_loss
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import parametrize_with_checks

import forestep
from forestep import ForestepClassifier, ForestepRegressor, ForestepSelector
from forestep._habits import translate_habits

CANNOT_APPLY = {
    "check_sample_weight_equivalence_on_dense_data": "Trees draw rows at random, so a weight of 2 is not a second row.",
}


@pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
@parametrize_with_checks(
    [kind(trees=10, final_trees=10, threads=1) for kind in (ForestepRegressor, ForestepClassifier, ForestepSelector)],
    expected_failed_checks=lambda _: CANNOT_APPLY,
)
def test_the_checks_of_scikit_learn(estimator, check):
    check(estimator)


@pytest.fixture(scope="module")
def X(weather):
    return weather[["noise", "site", "cloud", "wind"]]


@pytest.fixture(scope="module")
def y(weather):
    return weather.obs - weather.raw


def test_it_selects_and_forecasts_as_the_functions_do(X, y):
    fitted = pickle.loads(pickle.dumps(clone(ForestepRegressor(trees=30)).fit(X, y)))
    model = forestep.select(X.assign(y=y), "y", trees=30)
    assert fitted.selected_ == model.selected == ["wind", "site", "cloud"]
    assert fitted.steps_.equals(model.steps)
    assert fitted.get_support().tolist() == [False, True, True, True]
    expected = forestep.predict(model, X, quantiles=[0.1, 0.9], mean=True)
    np.testing.assert_array_equal(fitted.predict(X, quantiles=[0.9, 0.1]), expected[["q0.9", "q0.1"]])
    np.testing.assert_array_equal(fitted.predict(X), expected["mean"])


def test_it_selects_inside_a_cross_validated_pipeline(X, y):
    numbers = X[["noise", "wind"]].to_numpy()
    pipeline = make_pipeline(ForestepRegressor(trees=10), LinearRegression())
    assert cross_val_score(pipeline, numbers, y, cv=2).min() > 0.4
    assert pipeline.fit(numbers, y)[0].get_feature_names_out().tolist() == ["x1"]


def test_weights_move_the_forecast(X, y):
    is_east = X.site == "east"
    fitted = ForestepRegressor(trees=10).fit(X[["wind"]], y, sample_weight=np.where(is_east, 1, 0.001))
    assert fitted.predict(X[["wind"]].head(1).assign(wind=0))[0] == pytest.approx(2, abs=0.5)


def test_random_state_and_n_jobs_are_the_seed_and_the_threads(X, y):
    def fit(**parameters):
        return ForestepRegressor(trees=10, **parameters).fit(X, y).model_.result

    assert fit(random_state=7, n_jobs=-1) == fit(seed=7, threads=1) != fit(random_state=8, n_jobs=-2)
    assert fit(random_state=np.random.RandomState(0)) == fit(seed=np.random.RandomState(0).randint(2**31 - 1))
    assert forestep.select(X.assign(y=y), "y", trees=10, random_state=7, n_jobs=1).result == fit(seed=7)
    with pytest.raises(ValueError, match="same option"):
        fit(random_state=1, seed=2)
    with pytest.raises(ValueError, match="n_jobs"):
        fit(n_jobs=0)


def test_importances_share_out_the_fall_in_risk(X, y):
    fitted = ForestepRegressor(trees=30).fit(X, y)
    shares = dict(zip(X.columns, fitted.feature_importances_, strict=True))
    assert shares["wind"] > shares["site"] > shares["cloud"] > shares["noise"] == 0
    assert sum(shares.values()) == pytest.approx(1)
    risks = [fitted.model_.result["baselineRisk"], *fitted.steps_.risk[fitted.steps_.accepted]]
    assert shares["wind"] == pytest.approx((risks[0] - risks[1]) / (risks[0] - risks[-1]))


@pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
def test_features_of_ensembles_and_seasons_lead_back_to_their_columns(weather):
    random = np.random.default_rng(5)
    members = {f"m{member}": weather.wind + random.normal(size=len(weather)) / 3 for member in range(3)}
    X = weather[["raw", "date"]].assign(raw=1.0, **members)
    y = 3 * weather.wind + 3 * np.sin(weather.date.dt.day_of_year / 58) + random.normal(size=len(X)) / 2
    options = {"members": {"m": "m*"}, "time": "date", "harmonics": True, "season": "01-01:11-30", "trees": 20}
    fitted = clone(ForestepRegressor(**options)).fit(X, y)
    assert fitted.selected_[0].startswith("m_")
    assert fitted.get_feature_names_out().tolist() == ["date", "m0", "m1", "m2"]
    assert fitted.feature_importances_[0] == 0 < fitted.feature_importances_[1]
    assert fitted.feature_importances_[2] == fitted.feature_importances_[4] > 0
    assert fitted.predict(X.iloc[3].to_dict()) == fitted.predict(X)[3]


def test_the_crps_scorer_gives_the_score_of_the_engine(X, y):
    folds = [(np.arange(300), np.arange(300, 480))]
    regressor = ForestepRegressor(trees=10)
    expected = -forestep.score(clone(regressor).fit(X[:300], y[:300]).model_, X.assign(y=y)[300:]).crps[0]
    for estimator in (regressor, make_pipeline(FunctionTransformer(), regressor)):
        assert cross_val_score(estimator, X, y, cv=folds, scoring=forestep.crps_scorer) == [expected]
    with pytest.raises(ValueError, match="LinearRegression"):
        forestep.crps_scorer(LinearRegression(), X, y)


def test_the_crps_scorer_takes_weights_that_are_routed(X, y):
    folds, weights = [(np.arange(300), np.arange(300, 480))], np.where(X.cloud > 1, 50.0, 1.0)
    fitted = ForestepRegressor(trees=10).fit(X[:300], y[:300])
    plain, weighted = (forestep.crps_scorer(fitted, X[300:], y[300:], own) for own in (None, weights[300:]))
    assert weighted < 1.2 * plain
    with config_context(enable_metadata_routing=True):
        regressor = ForestepRegressor(trees=10).set_fit_request(sample_weight=False)
        renamed = forestep.crps_scorer.set_score_request(sample_weight="trust")
        for scoring, name in ((forestep.crps_scorer, "sample_weight"), (renamed, "trust")):
            assert cross_val_score(regressor, X, y, cv=folds, scoring=scoring, params={name: weights}) == [weighted]
        search = GridSearchCV(regressor, {}, cv=folds, scoring={"crps": forestep.crps_scorer}, refit=False)
        search = pickle.loads(pickle.dumps(search)).fit(X, y, sample_weight=weights)
        assert search.cv_results_["mean_test_crps"] == [weighted]


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_the_workers_of_joblib_share_the_cores(backend, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    asked = [{"n_jobs": None}, {"n_jobs": -1}, {"threads": 3}]
    given = Parallel(2, backend=backend)(delayed(translate_habits)(options) for options in asked)
    assert [own["threads"] for own in given] == [max(1, cpu_count() // 2) if backend == "loky" else 1, None, 3]
    assert translate_habits(asked[0]) == {}


@pytest.mark.parametrize("classes", [("dry", "wet"), (False, True), (2, 7), ("yes", "z\u0301")])
def test_the_classifier_gives_the_chance_of_each_class(X, y, classes):
    labels = np.where(y > 2, classes[1], classes[0])
    fitted = ForestepClassifier(trees=30).fit(X[:300], labels[:300])
    chances = fitted.predict_proba(X[300:])
    assert fitted.classes_.tolist() == list(classes)
    assert fitted.selected_[0] == "wind"
    np.testing.assert_allclose(chances.sum(axis=1), 1)
    assert (fitted.predict(X[300:]) == labels[300:]).mean() > 0.8
    brier = brier_score_loss(y[300:] > 2, chances[:, 1])
    assert forestep.crps_scorer(fitted, X[300:], labels[300:]) == pytest.approx(-brier)
