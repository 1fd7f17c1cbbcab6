"""The options for networks of stations take Python's own shapes, and give the command's results."""

import numpy as np
import pandas as pd
import pytest
from conftest import command, read_csv

import forestep

pytestmark = pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
QUICK = {"minus": "raw", "time": "date", "trees": 10}


@pytest.fixture(scope="module")
def pooled(weather):
    return forestep.fit(weather[:300].set_index(["date", "site"]), "obs", variables="wind", site="site", **QUICK)


def test_recent_rows_may_be_a_data_frame(pooled, weather, tmp_path):
    recent, today = weather[300:470].assign(obs=weather.obs + 3), weather[470:].drop(columns="obs")
    for name, rows in (("recent.csv", recent), ("today.csv", today)):
        rows.to_csv(tmp_path / name, index=False)
    pooled.save(tmp_path / "model")
    flags = ["--recent", tmp_path / "recent.csv", "--corrections", "--status"]
    expected = read_csv(command("predict", tmp_path / "model", tmp_path / "today.csv", *flags))
    forecasts = forestep.predict(pooled, today, recent=recent.set_index("date"), corrections=True, status=True)
    assert forecasts.to_dict("list") == expected.to_dict("list")
    assert forecasts["shift"].min() > 1
    assert forecasts.index.equals(today.index)


def test_scores_of_events_and_rivals(pooled, weather):
    rows = weather[300:].assign(warn=12.0)
    scores = forestep.score(pooled, rows, above=["warn", 15], against={"old": "raw"}, adapt="2d")
    assert set(pd.DataFrame(scores.attrs["reliability"]).iloc[:, 0]) == {"above_warn", "above15"}
    assert "old" in pd.DataFrame(scores.attrs["comparisons"]).to_numpy()
    assert len(pd.concat([scores, forestep.score(pooled, rows, above=12)])) > len(scores)


def test_a_fallback_answers_for_a_new_group(weather):
    model = forestep.fit(weather, "obs", variables="wind", by="site", fallback=True, **QUICK)
    assert np.isfinite(forestep.predict(model, {"site": "north", "raw": 10, "wind": 0}).to_numpy()).all()


def test_the_calendar_is_that_of_the_times_own_zone():
    times = pd.Series(pd.date_range("2021-03-01", periods=500, freq="5h", tz="America/New_York"))
    data = pd.DataFrame({"time": times, "y": times.dt.hour + np.random.default_rng(1).normal(size=500) / 10})
    on_the_wall = data[["time"]].assign(time=times.dt.tz_localize(None))
    naive = forestep.ForestepRegressor(time="time", calendar=True, trees=10).fit(on_the_wall, data.y)
    assert naive.feature_importances_.tolist() == [1]
    np.testing.assert_allclose(naive.predict(data[["time"]]), data.y, atol=1)


def test_angles_and_codes_of_one_column(weather):
    data = weather.assign(direction=weather.wind * 100 % 360, noise=weather.noise.mask(weather.index < 5, 99))
    options = {"angles": "direction", "candidates": "direction*,noise", **QUICK}
    coded = forestep.select(data, "obs", missing={"noise": 99}, **options)
    assert (
        coded.result["dataHash"]
        == forestep.select(data.replace({"noise": 99}, np.nan), "obs", **options).result["dataHash"]
    )
    assert coded.selected[0].startswith("direction")
