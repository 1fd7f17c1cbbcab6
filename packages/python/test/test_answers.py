"""The frontier, costs, worth and a study's sizes."""

import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import forestep

PRICES = {"wind": 10, "wind, again": 1, "cloud": 2, "noise": 1}


@pytest.fixture(scope="module")
def data(weather):
    data = weather[["wind", "cloud", "noise"]].assign(y=weather.obs - weather.raw - 2 * (weather.site == "east"))
    return data.assign(**{"wind, again": data.wind + np.random.default_rng(3).normal(size=len(data)) / 100})


def test_frontier_and_worth_are_frames_with_lists_of_names(data, tmp_path):
    model = forestep.select(data, "y")
    model.save(tmp_path / "model")
    for own in (model, forestep.load(tmp_path / "model")):
        assert own.frontier["size"].tolist() == own.frontier.variables.map(len).tolist()
        assert own.frontier.risk.tolist() == [point["risk"] for point in model.result["frontier"]]
        assert set(own.frontier.variables[own.frontier.selected].item()) == set(model.selected)
        wind, cloud = own.worth.itertuples()
        assert {wind.variable, *wind.stand_ins} == {"wind", "wind, again"}
        assert (cloud.variable, cloud.stand_ins) == ("cloud", [])
        assert wind.loss > cloud.loss > cloud.error > 0
    with pytest.raises(ValueError, match="no frontier"):
        forestep.fit(data, "y", variables="wind").plot()


def test_costs_are_a_dict_a_series_a_frame_or_a_file(data, tmp_path):
    table = pd.DataFrame({"name": PRICES.keys(), "cost": PRICES.values()})
    table.to_csv(tmp_path / "costs.csv", index=False)
    for costs in (PRICES, pd.Series(PRICES), table, tmp_path / "costs.csv"):
        model = forestep.select(data, "y", costs=costs)
        assert (model.selected, model.result["cost"]) == (["wind, again", "cloud"], 3)
    selector = forestep.ForestepSelector(costs=table, budget=1).fit(data.drop(columns="y"), data.y)
    assert selector.worth_.variable.tolist() == ["wind, again"]
    assert selector.frontier_.cost[selector.frontier_.selected].item() == 1
    with pytest.raises(ValueError, match="twice"):
        forestep.select(data, "y", costs=pd.concat([table, table]))


def test_plot_draws_the_frontier_of_a_group(weather):
    model = forestep.select(weather, "obs", minus="raw", by="site", time="date")
    west = model.frontier.query("site == 'west' and size > 0")
    axes = model.plot(Figure().subplots(), group="west")
    assert axes.get_title() == "site west"
    np.testing.assert_array_equal(axes.lines[0].get_xydata(), west[["size", "risk"]])
    marked = next(line for line in axes.lines if line.get_label() == "Selected")
    np.testing.assert_array_equal(marked.get_xydata(), west[west.selected][["size", "risk"]])
    with pytest.raises(ValueError, match="north"):
        model.plot(group="north")


def test_a_study_needs_no_time_and_writes_its_pictures(data, tmp_path):
    study = forestep.study(data, "y", trees=20, methods=["selected", "full"])
    sizes = study.sizes.set_index("size")
    assert sizes.crps[1] > sizes.crps[2]
    assert (sizes.low <= sizes.difference).all() and (sizes.difference <= sizes.high).all()
    study.report(figures=tmp_path)
    picture = ElementTree.parse(tmp_path / "held-out-crps-by-number-of-variables.svg")
    assert picture.getroot().tag == "{http://www.w3.org/2000/svg}svg"


@pytest.mark.skipif("FORESTEP_DATA" not in os.environ, reason="It needs FORESTEP_DATA.")
def test_the_page_on_choosing_columns_runs(tmp_path):
    houses = pd.read_csv(Path(os.environ["FORESTEP_DATA"], "wide/ames.train.csv.gz"), dtype=str, na_filter=False)
    # A part of the rows shows as well that the code runs, in a fraction of the time.
    houses.rename(columns={"y": "price"})[:400].to_csv(tmp_path / "ames.csv", index=False)
    ended = subprocess.run([sys.executable, os.environ["TEST_CHOOSING"]], cwd=tmp_path, capture_output=True)
    assert ended.returncode == 0, ended.stderr.decode()
    shown = re.findall(r"images/([\w-]+\.svg)", (Path(__file__).parents[3] / "docs/choosing.md").read_text())
    assert shown and set(shown) <= {path.name for path in tmp_path.glob("*/*.svg")}
