"""Out-of-bag values belong to the rows of the data, on the target's scale, and are as good as held-out ones."""

import pickle

import numpy as np
import pandas as pd
import pytest

import forestep

pytestmark = pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")


def test_they_follow_the_rows_through_groups_gaps_and_a_season(weather):
    data = weather.sample(frac=1, random_state=1).sort_values("date", key=lambda dates: dates.dt.month == 12)
    data.loc[data.index[3], "obs"] = np.nan
    options = {"minus": "raw", "time": "date", "by": "site", "season": "01-01:11-30", "trees": 30}
    model = pickle.loads(pickle.dumps(forestep.fit(data, "obs", variables="wind", **options)))
    assert model.fitted.index.equals(data.index)
    assert model.fitted.isna().equals(data.obs.isna() | (data.date.dt.month == 12))
    pd.testing.assert_series_equal(model.residuals, data.obs - model.fitted, check_names=False)
    truth = data.raw + 2 * data.wind + 2 * (data.site == "east")
    assert (model.fitted - truth).abs().mean() < 0.5


def test_a_row_does_not_see_its_own_target():
    noise = np.random.default_rng(1).normal(size=(400, 2))
    fitted = forestep.ForestepRegressor(start="x0", node_size=1, trees=30).fit(noise[:, :1], noise[:, 1])
    assert np.isfinite(fitted.oob_prediction_).all()
    assert np.corrcoef(fitted.oob_prediction_, noise[:, 1])[0, 1] < 0.15


def test_a_model_without_them_says_why(weather):
    with pytest.raises(ValueError, match="default preset"):
        forestep.fit(weather, "obs", variables="raw", preset="honest", trees=10).residuals  # noqa: B018
