"""An xarray dataset is read as its NetCDF file is, and its forecasts come back on its coordinates."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import forestep

pytestmark = pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")
OPTIONS = {"members": {"t2m": "t2m.*"}, "time": "time", "trees": 10}
DAYS = 60


def plain():
    random = np.random.default_rng(2)
    truth = random.normal(size=(DAYS, 2))
    return xr.Dataset(
        {
            "t2m": (("time", "station", "member"), truth[..., None] + random.normal(size=(DAYS, 2, 3)) / 2),
            "obs": (("time", "station"), truth, {"units": "K"}),
            "wind": (("station", "time"), random.normal(size=(2, DAYS))),
        },
        {
            "time": pd.date_range("2020-01-01", periods=DAYS),
            "station": [11, 12],
            "member": [0, 1, 2],
            "height": ("station", np.array([49.35, 3.1], "float32")),
        },
    )


def with_bounds():
    data = plain()
    data["time_bnds"] = (("time", "nv"), data.time.values[:, None] + np.array([0, 1], "timedelta64[D]"))
    data.time.attrs["bounds"], data.time.encoding["units"] = "time_bnds", "days since 2020-01-01"
    return data


def ragged(link):
    data = plain().transpose("station", ...)
    flat = {name: ("row", data[name].broadcast_like(data.obs).values.ravel()) for name in ("obs", "wind", "time")}
    flat["t2m"] = (("row", "member"), data.t2m.values.reshape(-1, 3))
    return xr.Dataset({**flat, "link": link}, {name: data[name].variable for name in ("station", "height", "member")})


def counted():
    return ragged(("station", [DAYS, DAYS], {"sample_dimension": "row"}))


def indexed():
    return ragged(("row", np.repeat([0, 1], DAYS), {"instance_dimension": "station"}))


def with_standard_name():
    data = plain().rename(member="run")
    data.run.attrs["standard_name"] = "realization"
    return data


def without_leap_years():
    return plain().assign_coords(time=xr.date_range("2020-01-01", periods=DAYS, calendar="noleap"))


def with_other_types():
    data = plain().assign_coords(station=["Aach", "Köln"], step=np.timedelta64(2, "D"))
    return data.assign(is_windy=data.wind > 0, sun=abs(data.wind * 60).astype(int).astype("timedelta64[m]"))


KINDS = [plain, with_bounds, counted, indexed, with_standard_name, without_leap_years, with_other_types]


@pytest.mark.parametrize("make", KINDS)
def test_a_dataset_gives_the_result_of_its_netcdf_file(make, tmp_path):
    data, path = make(), tmp_path / "data.nc"
    data.to_netcdf(path)
    expected = forestep.select(path, "obs", **OPTIONS)
    assert expected.selected[0].startswith("t2m_")
    assert expected.result["rows"]["used"] == 2 * DAYS
    for source in (data, xr.load_dataset(path), xr.load_dataset(path, decode_coords="all")):
        assert forestep.select(source, "obs", **OPTIONS).result["dataHash"] == expected.result["dataHash"]
        pd.testing.assert_frame_equal(forestep.predict(expected, source), forestep.predict(expected, path))


def test_packed_values_are_those_of_the_file_until_they_are_changed(tmp_path):
    def find_hash(data):
        return forestep.fit(data, "obs", variables="wind", trees=10).result["dataHash"]

    path, data = tmp_path / "packed.nc", plain()
    data.wind[0, 0] = np.nan
    data.to_netcdf(path, encoding={"wind": {"dtype": "int16", "scale_factor": np.float32(0.01), "_FillValue": -9}})
    loaded = xr.load_dataset(path)
    assert find_hash(loaded) == find_hash(path)
    # These no longer fit into 16 bits.
    loaded.wind.values *= 1000
    assert find_hash(loaded) == find_hash(loaded.drop_encoding())


@pytest.fixture(scope="module")
def model():
    return forestep.select(plain(), "obs", **OPTIONS)


def test_forecasts_lie_on_the_coordinates_of_the_input(model, tmp_path):
    data = with_bounds().drop_vars("obs")
    forecasts = forestep.predict_dataset(model, data, quantiles=[0.1, 0.5], mean=True, draws=3)
    assert forecasts.obs.dims == ("quantile", "time", "station")
    assert (forecasts["quantile"].values.tolist(), forecasts.obs.units) == ([0.1, 0.5], "K")
    assert set(forecasts.data_vars) == {"obs", "mean", "draws", "time_bnds"}
    assert forecasts.draws.sizes["draw"] == 3
    xr.testing.assert_identical(forecasts.height, data.height)
    one = forestep.predict(model, data.isel(time=[7], station=[1]), quantiles=0.5, keep="time")
    assert forecasts.obs.sel(quantile=0.5, time=one.time[0], station=12) == one["q0.5"][0]
    turned = forestep.predict_dataset(model, data.transpose("member", "station", ...), quantiles=[0.1, 0.5])
    xr.testing.assert_equal(turned.obs.transpose(*forecasts.obs.dims), forecasts.obs)
    forecasts.to_netcdf(tmp_path / "forecasts.nc")
    assert "quantile" not in data.coords


def test_the_forecasts_of_a_ragged_array_are_ragged_too(model):
    forecasts = forestep.predict_dataset(model, counted())
    assert forecasts.obs.dims == ("quantile", "row")
    assert forecasts.link.sample_dimension == "row"
    expected = forestep.predict_dataset(model, plain()).obs.sel(station=12)
    np.testing.assert_array_equal(forecasts.obs[:, DAYS:], expected)


def test_stacked_dimensions_stay_stacked(model):
    forecasts = forestep.predict_dataset(model, plain().stack(case=["station", "time"])).unstack()
    xr.testing.assert_equal(
        forecasts.obs.transpose(..., "station").reset_coords(drop=True),
        forestep.predict_dataset(model, plain()).obs.reset_coords(drop=True),
    )
