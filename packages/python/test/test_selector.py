import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn import config_context
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GroupKFold, cross_validate
from sklearn.pipeline import make_pipeline

import forestep
from forestep import ForestepRegressor, ForestepSelector, ForestepWarning


@pytest.fixture(scope="module")
def X(weather):
    return weather[["noise", "raw", "cloud", "wind"]]


@pytest.fixture(scope="module")
def y(weather):
    return weather.obs - weather.raw


@pytest.mark.parametrize(("wanted", "kept"), [("auto", [2, 3]), (1, [3]), (0.5, [2, 3]), (1.0, [0, 1, 2, 3])])
def test_it_keeps_as_many_columns_as_it_is_asked_for(X, weather, y, wanted, kept):
    selector = ForestepSelector(n_features_to_select=wanted).fit(X, y - 2 * (weather.site == "east"))
    assert selector.get_support(indices=True).tolist() == np.flatnonzero(selector.support_).tolist() == kept
    assert selector.n_features_to_select_ == len(kept)
    assert type(selector.transform(X)) is np.ndarray
    np.testing.assert_array_equal(selector.transform(X), X.iloc[:, kept])
    assert selector.set_output(transform="pandas").transform(X).equals(X.iloc[:, kept])


@pytest.mark.parametrize("wanted", [0, 5, 1.5, "half"])
def test_an_impossible_count_is_refused(X, y, wanted):
    with pytest.raises(ValueError, match="n_features_to_select"):
        ForestepSelector(n_features_to_select=wanted).fit(X, y)


def test_it_takes_the_arguments_of_the_sequential_selector_and_says_which_have_no_say(X, y):
    selector = ForestepSelector(LogisticRegression(), n_features_to_select=1, cv=3, n_jobs=1)
    with pytest.warns(ForestepWarning, match="does not use estimator, cv"):
        assert selector.fit(X, (y > 1).astype(int)).selected_ == ["wind"]
    with pytest.warns(ForestepWarning), pytest.raises(ValueError, match="3 classes"):
        selector.fit(X, np.digitize(y, [0, 2]))


@pytest.mark.filterwarnings("ignore:The response is autocorrelated")
def test_groups_are_held_out_whole_and_are_routed(X, y):
    groups = np.arange(len(X)) // 8
    # Within a group this column gives the group's shift away, and of a new group it says nothing.
    shifts, marks = np.random.default_rng(2).normal(size=(2, 60))
    X, y = X[["wind"]].assign(mark=marks[groups]), y + 3 * shifts[groups]
    assert "mark" in ForestepSelector().fit(X, y).selected_
    assert ForestepSelector().fit(X, y, groups=[f"g{own}" for own in groups]).selected_ == ["wind"]
    with config_context(enable_metadata_routing=True):
        settings = {"cv": GroupKFold(2), "params": {"groups": groups}, "return_estimator": True}
        for kind, blocks in ((ForestepSelector, "groups"), (ForestepRegressor, None)):
            pipeline = cross_validate(make_pipeline(kind(), LinearRegression()), X, y, **settings)["estimator"][0]
            assert pipeline[0].model_.result.get("blockBy") == blocks
    assert forestep.crps_scorer(ForestepRegressor().fit(X, y, groups=groups), X, y) < 0


@pytest.mark.parametrize("kind", [ForestepSelector, ForestepRegressor])
def test_transform_keeps_categories_dates_and_text(weather, y, kind):
    X = weather[["date", "noise", "wind"]].assign(site=weather.site.astype("category"), sky=weather.site + "!")
    X.index = X.index[::-1]
    fitted = kind(time="date", harmonics=True, start=["year_sin", "sky", "site"], max_steps=1, trees=10).fit(X, y)
    kept = ["date", "wind", "site", "sky"]
    pd.testing.assert_frame_equal(fitted.transform(X), X[kept])
    table = pa.Table.from_pandas(X, preserve_index=False)
    backed = table.to_pandas(types_mapper=pd.ArrowDtype)
    pd.testing.assert_frame_equal(fitted.transform(backed), backed[kept])
    assert fitted.transform(table).equals(table.select(kept))
    assert fitted.transform(pl.from_arrow(table)).equals(pl.from_arrow(table)[kept])
    with pytest.raises(ValueError, match="feature names should match"):
        fitted.transform(X.iloc[:, ::-1])


def test_an_empty_selection_says_how_to_ask_for_a_least_size(X, y):
    useless = X[["noise", "raw"]]
    with pytest.warns(ForestepWarning, match="min_size=1"), pytest.raises(ValueError, match="0 feature"):
        make_pipeline(ForestepSelector(), LinearRegression()).fit(useless, y)
    assert make_pipeline(ForestepSelector(min_size=1), LinearRegression()).fit(useless, y)[1].n_features_in_ == 1
