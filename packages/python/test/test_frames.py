"""Data cross exactly, from every library."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import forestep

QUICK = {"minus": "raw", "time": "date", "trees": 10}


def test_pandas_polars_a_dict_and_a_file_give_one_result(weather, weather_file):
    columns = {name: own.to_numpy() if name != "site" else own.tolist() for name, own in weather.items()}
    expected = forestep.select(weather_file, "obs", **QUICK).result
    for data in (weather.set_index("date"), pl.DataFrame(columns).lazy(), columns):
        assert forestep.select(data, "obs", **QUICK).result == expected


def test_the_columns_of_an_array_are_numbered(weather):
    assert forestep.select(weather[["noise", "raw", "obs"]].to_numpy(), "x2", trees=10).selected == ["x1"]


def test_a_dataset_gives_the_result_of_its_netcdf_file(tmp_path):
    random = np.random.default_rng(2)
    truth = random.normal(size=(100, 2))
    data = xr.Dataset(
        {
            "t2m": (("time", "station", "member"), truth[..., None] + random.normal(size=(100, 2, 3))),
            "obs": (("time", "station"), truth),
        },
        {"time": pd.date_range("2020-01-01", periods=100), "station": [11, 12], "member": [0, 1, 2]},
    )
    data.to_netcdf(tmp_path / "data.nc")
    options = {"members": {"t2m": "t2m.*"}, "time": "time", "trees": 10}
    own, expected = (forestep.select(source, "obs", **options) for source in (data, tmp_path / "data.nc"))
    assert own.selected[0] == "t2m_mean"
    assert own.result["dataHash"] == expected.result["dataHash"]


@pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
def test_every_bit_of_a_double_crosses_and_no_code_is_guessed(tmp_path):
    """The hash covers every bit of the columns. A file with 17 digits holds the same doubles."""
    random = np.random.default_rng(3)
    edges = [0.1 + 0.2, np.nextafter(1, 2), 5e-324, 1.7e308, -999, 9999.9, 20200101, 1 / 3]
    frame = pd.DataFrame({"x": [*edges, *random.normal(size=32)], "y": random.normal(size=40)})
    frame.to_csv(tmp_path / "edges.csv", index=False, float_format="%.17g")

    def hash_bits(data, **options):
        return forestep.fit(data, "y", variables="x", trees=10, **options).result["dataHash"]

    exact = hash_bits(frame)
    assert exact == hash_bits(tmp_path / "edges.csv", missing="none")
    frame.loc[1, "x"] = 1
    assert exact != hash_bits(frame)


@pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
@pytest.mark.parametrize("kind", ["object", "category", "string"])
def test_levels_that_look_like_gaps_or_numbers_stay_apart(kind):
    levels = ["NA", "007", "7", "7.0", "null", " 7", "名前", None]
    random = np.random.default_rng(4)
    past = pd.DataFrame({"code": pd.Series(levels * 30, dtype=kind), "y": np.tile(10.0 * np.arange(8), 30)})
    model = forestep.fit(past.assign(y=past.y + random.normal(size=240)), "y", variables="code")
    for rows in (past.head(8), past.iloc[[1]], past.iloc[[0]]):
        np.testing.assert_allclose(forestep.predict(model, rows, quantiles=0.5)["q0.5"], rows.y, atol=2)


def test_a_time_is_the_same_moment_in_any_zone(weather):
    def find_hash(dates):
        return forestep.fit(weather.assign(date=dates), "obs", variables="wind", **QUICK).result["dataHash"]

    moments = weather.date + pd.to_timedelta(np.arange(len(weather)) % 2 * 20, "h")
    zoned = moments.dt.tz_localize("UTC").dt.tz_convert("America/New_York")
    assert find_hash(zoned) == find_hash(moments)
    with pytest.raises(ValueError, match="season"):
        forestep.select(
            weather.assign(date=pd.Timestamp("2020-01-01 23:00-05:00")), "obs", season="01-01:01-01", **QUICK
        )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.DataFrame({"y": [1, 2], "x": [1, "a"]}), 'Column "x" holds int and str'),
        (pd.DataFrame([[1, 2, 3]], columns=["y", "x", "x"]), 'Two columns are named "x"'),
        (np.zeros(3), "two dimensions"),
        ("absent.csv", "no such file"),
    ],
)
def test_data_that_cannot_be_used_are_a_value_error(data, message):
    with pytest.raises(ValueError, match=message):
        forestep.select(data, "y")
