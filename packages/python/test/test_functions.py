"""The functions give the command's results, although their Node is another."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import COMMAND, command, read_csv

import forestep
from forestep._process import find_command

SELECT = ["--target", "obs", "--minus", "raw", "--time", "date"]


def without_kind(result):
    return {name: value for name, value in result.items() if name != "kind"}


def test_the_package_brings_a_newer_node_and_the_command_of_the_same_release():
    def version(*words):
        return subprocess.check_output([*words, "--version"], text=True).strip()

    assert int(version(find_command()[0])[1:].split(".")[0]) > 20
    assert version(Path(sys.executable).with_name("forestep")) == version(*COMMAND) == forestep.__version__


def test_a_selection_and_its_forecasts_have_the_bits_of_the_command(model, weather, weather_file, tmp_path):
    expected = json.loads(command("select", weather_file, *SELECT, "--out", tmp_path, "--json"))
    assert model.result == expected
    assert model.selected[:2] == ["wind", "site"]
    assert model.steps.variable[model.steps.accepted].tolist() == model.selected
    model.save(tmp_path / "own.forestep")
    printed = command("predict", tmp_path / "own.forestep", weather_file, "--mean", "--above", 12)
    for own in (pickle.loads(pickle.dumps(model)), forestep.load(tmp_path), tmp_path / "model.forestep"):
        forecasts = forestep.predict(own, weather, mean=True, above=12)
        pd.testing.assert_frame_equal(forecasts, read_csv(printed), check_exact=True)


@pytest.mark.parametrize("preset", ["paper", "honest"])
def test_the_presets_have_the_bits_of_the_command(preset, weather, weather_file):
    expected = json.loads(command("select", weather_file, *SELECT, "--preset", preset, "--trees", 30, "--json"))
    own = forestep.select(weather, "obs", minus="raw", time="date", preset=preset, trees=30)
    assert without_kind(own.result) == without_kind(expected)


def test_a_study_has_the_bits_of_the_command_and_opens_again(weather, weather_file, tmp_path):
    flags = ["--by", "site", "--methods", "selected,ngr,none", "--trees", 20]
    expected = json.loads(command("study", weather_file, *SELECT, *flags, "--out", tmp_path, "--json"))
    options = {"minus": "raw", "time": "date", "by": "site", "methods": ["selected", "ngr", "none"], "trees": 20}
    study = forestep.study(weather, "obs", **options)
    assert study.result == expected
    assert study.summary.set_index("method").crps.to_dict() == {m: s["crps"] for m, s in expected["summary"].items()}
    assert len(study.forecasts) == 3 * len(weather)
    np.testing.assert_array_equal(forestep.load(tmp_path).forecasts.crps, study.forecasts.crps)


def test_fit_refit_and_score(model, weather, weather_file, tmp_path):
    given = forestep.fit(weather, "obs", variables=["wind"], minus="raw")
    assert given.variables == ["wind"]
    assert forestep.fit(weather.head(300), like=model).variables == model.variables
    given.save(tmp_path / "given.forestep")
    scores = forestep.score(given, weather)
    assert scores.crps[0] == json.loads(command("score", tmp_path / "given.forestep", weather_file, "--json"))["crps"]
    assert "has become worse" in forestep.score(model, weather.assign(obs=weather.obs + 9)).attrs["text"]


def test_forecasts_keep_the_index_and_the_kept_columns_as_they_are(model, weather):
    rows = weather.iloc[[7, 3, 5]].set_index("site")
    forecasts = forestep.predict(model, rows, quantiles=[0.5], keep=["date"])
    assert forecasts.columns.tolist() == ["date", "q0.5"]
    pd.testing.assert_series_equal(forecasts.date, rows.date)
    np.testing.assert_array_equal(forecasts["q0.5"], forestep.predict(model, weather)["q0.5"][[7, 3, 5]])


def test_a_notebook_shows_the_report(model):
    assert model._repr_html_().startswith("<iframe")
    assert "&lt;svg" in model._repr_html_()
    assert "wind" in repr(model)


def test_one_group_has_a_report_of_its_own(weather):
    grouped = forestep.fit(weather, "obs", variables="wind", by="site", trees=10, final_trees=10)
    assert "site west</h1>" in grouped.report(group="west")


def test_a_progress_bar_is_drawn_on_request(weather, capsys):
    forestep.select(weather, "obs", minus="raw", trees=10)
    assert capsys.readouterr() == ("", "")
    forestep.select(weather, "obs", minus="raw", trees=10, progress=True)
    assert "00:0" in capsys.readouterr().err


def test_warnings_are_python_warnings_at_the_line_of_the_caller(model, weather):
    with pytest.warns(forestep.ForestepWarning, match="wind") as caught:
        forestep.predict(model, weather.head(2).assign(wind=1e4))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"node_size": -1}, "`node_size`"),
        ({"nodesize": 5}, 'Did you mean "node_size"'),
        ({"block_by": "sight"}, '"sight"'),
        ({"trees": object()}, "`trees` cannot be"),
        ({"loss": "best"}, "`loss`"),
    ],
)
def test_bad_options_are_value_errors_in_python_names(weather, options, message):
    with pytest.raises(ValueError, match=message) as caught:
        forestep.select(weather, "obs", **options)
    assert "--" not in str(caught.value)


def test_a_saved_model_keeps_its_steps_its_order_and_its_report(model, tmp_path):
    model.save(tmp_path / "first")
    forestep.load(tmp_path / "first").save(tmp_path / "second")
    loaded = forestep.load(tmp_path / "second")
    assert loaded.selected == model.selected != sorted(model.selected)
    pd.testing.assert_frame_equal(loaded.steps, model.steps)
    assert (loaded.result, repr(loaded), loaded.report()) == (model.result, repr(model), model.report())
    with pytest.raises(ValueError, match="no out-of-bag values"):
        loaded.fitted  # noqa: B018
