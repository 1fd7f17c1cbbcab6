import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import forestep
from forestep import ForestepRegressor

CANNOT_APPLY = {
    "check_sample_weight_equivalence_on_dense_data": "Trees draw rows at random, so a weight of 2 is not a second row.",
}


@pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
@parametrize_with_checks(
    [ForestepRegressor(trees=10, final_trees=10, threads=1)], expected_failed_checks=lambda _: CANNOT_APPLY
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
