"""Data cross exactly, from every library."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely

import forestep

QUICK = {"minus": "raw", "time": "date", "trees": 10}


def test_pandas_polars_arrow_a_dict_records_and_a_file_give_one_result(weather, weather_file):
    columns = {name: own.to_numpy() if name != "site" else own.tolist() for name, own in weather.items()}
    expected = forestep.select(weather_file, "obs", **QUICK).result
    others = (pl.DataFrame(columns).lazy(), pa.table(columns), columns, weather.to_dict("records"))
    for data in (weather.set_index("date"), *others):
        assert forestep.select(data, "obs", **QUICK).result == expected


def test_the_columns_of_an_array_are_numbered(weather):
    assert forestep.select(weather[["noise", "raw", "obs"]].to_numpy(), "x2", trees=10).selected == ["x1"]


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


def test_a_dict_of_scalars_a_series_and_records_are_rows(model, weather):
    expected = forestep.predict(model, weather.iloc[[4, 9]])
    np.testing.assert_array_equal(forestep.predict(model, weather.iloc[4].to_dict()), expected[:1])
    pd.testing.assert_frame_equal(forestep.predict(model, weather.iloc[9]), expected[1:])
    records = weather.iloc[[4, 9]].to_dict("records")
    np.testing.assert_array_equal(forestep.predict(model, records), expected)
    del records[0]["wind"]
    with pytest.warns(forestep.ForestepWarning, match="wind"):
        gappy = forestep.predict(model, weather.iloc[[4, 9]].assign(wind=[np.nan, weather.wind[9]]))
        np.testing.assert_array_equal(forestep.predict(model, records), gappy)


def test_an_arrow_dictionary_is_a_category(weather):
    def find_hash(data):
        return forestep.fit(data, "obs", variables="code", trees=10).result["dataHash"]

    codes = [7, 30, None, 100] * 120
    encoded = pa.array(codes).dictionary_encode()
    expected = find_hash(weather.assign(code=pd.Categorical(codes)))
    assert expected != find_hash(weather.assign(code=codes))
    assert find_hash(weather.assign(code=pd.arrays.ArrowExtensionArray(encoded))) == expected
    assert find_hash(pa.table({"obs": weather.obs, "code": encoded})) == expected


class Untouchable:
    def __str__(self):
        raise AssertionError("It was converted.")


@pytest.mark.filterwarnings("error")
def test_a_column_that_is_not_used_is_neither_converted_nor_refused(model, weather):
    points = shapely.points(weather[["wind", "cloud"]].to_numpy())
    odd = weather.assign(geometry=points, mixed=[1, "a"] * 240, coded=pd.Categorical([Untouchable()] * 480))
    expected = forestep.select(weather, "obs", **QUICK).result["dataHash"]
    assert forestep.select(odd, "obs", exclude=["mixed", "coded"], **QUICK).result["dataHash"] == expected
    forecasts = forestep.predict(model, odd, keep="geometry")
    assert forecasts.geometry.tolist() == points.tolist()
    pd.testing.assert_frame_equal(forecasts.drop(columns="geometry"), forestep.predict(model, weather))
    # A join reads both tables whole.
    plain = odd.drop(columns="coded")
    scores = forestep.score(model, plain.drop(columns="obs"), observations=plain[["date", "site", "obs", "geometry"]])
    assert scores.crps[0] == forestep.score(model, weather).crps[0]
    assert forestep.fit(plain, like=model, trees=10).variables == model.variables


def test_a_column_that_is_used_is_never_passed_over_in_silence(model, weather):
    lists = [[1.0, 2.0]] * len(weather)
    with pytest.warns(forestep.ForestepWarning, match='"members" holds list, so it is no candidate'):
        forestep.select(weather.assign(members=lists), "obs", **QUICK)
    with pytest.raises(ValueError, match='Column "members" holds list'):
        forestep.select(weather.assign(members=lists), "obs", candidates="wind,members")
    with pytest.raises(ValueError, match='Column "wind" holds list'):
        forestep.predict(model, weather.assign(wind=lists))


def test_arrow_views_are_text(weather):
    data = weather[["wind", "site", "obs"]]
    expected = forestep.select(data, "obs", start="site", trees=10)
    views = pa.array(data.site.tolist(), pa.string_view())
    coded = pa.DictionaryArray.from_arrays(pa.array([0, 1] * 240), views[:2])
    for site in (views, coded, pa.array(data.site.tolist(), pa.binary_view())):
        table = pa.table({"wind": data.wind, "site": site, "obs": data.obs})
        for own in (table, table.to_pandas(types_mapper=pd.ArrowDtype)):
            model = forestep.select(own, "obs", start="site", trees=10)
            assert model.result["risk"] == expected.result["risk"]
            assert forestep.predict(model, own).equals(forestep.predict(expected, data))
