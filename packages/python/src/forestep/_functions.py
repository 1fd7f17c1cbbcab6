"""The verbs of the command, as functions."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd
from typing_extensions import Unpack

from ._columns import receive_column, receive_frame
from ._datasets import Dataset
from ._engine import call
from ._frames import Frame, hold_frame
from ._habits import translate_habits
from ._options import TABLE_OPTIONS, FitOptions, PredictOptions, ScoreOptions, SelectOptions, StudyOptions
from ._results import Model, Study
from ._types import Data, Path, is_paths, library_name

if TYPE_CHECKING:
    import xarray

ROLES = (
    "target",
    "time",
    "by",
    "site",
    "block_by",
    "weights",
    "minus",
    "start",
    "candidates",
    "variables",
    "on",
    "spread",
)


def _list_names(options: Mapping[str, Any]) -> set[str]:
    values = [options[role] for role in ROLES if options.get(role) is not None]
    items = [str(item) for value in values for item in (value if pd.api.types.is_list_like(value) else [value])]
    return {*items, *(part.strip() for item in items for part in item.split(","))}


def _hold(data: Any, index_levels: set[str] | None = None) -> Any:
    if is_paths(data):
        return data
    return Dataset(data) if library_name(data) == "xarray" else hold_frame(data).add_index(index_levels)


def build_request(verb: str, data: Data, given: Mapping[str, Any], model: Model | Path | None = None) -> dict[str, Any]:
    options = {name: own._held if isinstance(own, Model) else own for name, own in translate_habits(given).items()}
    options.update({name: _hold(options[name]) for name in TABLE_OPTIONS if options.get(name) is not None})
    if model is not None and not isinstance(model, Model) and not is_paths(model):
        raise ValueError(f"The model must be a path, or what `select` returned, not {type(model).__name__}.")
    # A model reads only the columns that it knows, so an index can do no harm there.
    is_harmless = model is not None or any(options.get(name) is not None for name in ("like", "observations"))
    return {
        "verb": verb,
        "options": options,
        "model": model._held if isinstance(model, Model) else model,
        "data": _hold(data, None if is_harmless else _list_names(options)),
    }


def _fit_model(request: dict[str, Any], progress: bool | None) -> Model:
    return Model(call(request, progress), request["data"].index if isinstance(request["data"], Frame) else None)


def select(
    data: Data, target: str | None = None, *, progress: bool | None = None, **options: Unpack[SelectOptions]
) -> Model:
    """Selects the variables that predict the column `target`, and fits a model on them.

    The data are a path, folder, pattern or address in S3, or several; a pandas, polars or Arrow table; an xarray
    dataset; a dict of columns; a list of records; or a NumPy array, whose columns are called x0, x1 and so on.
    `progress` shows a bar; by default a terminal or notebook has one.
    The options that most people need are `time`, `minus`, `by`, `exclude`, `members`, `bounds` and `out`.
    """
    return _fit_model(build_request("select", data, {"target": target, **options}), progress)


def fit(data: Data, target: str | None = None, *, progress: bool | None = None, **options: Unpack[FitOptions]) -> Model:
    """Fits a model on the given `variables` without selecting, or refits the model `like` on newer data."""
    return _fit_model(build_request("fit", data, {"target": target, **options}), progress)


def study(
    data: Data, target: str | None = None, *, progress: bool | None = None, **options: Unpack[StudyOptions]
) -> Study:
    """Selects anew in each fold, and scores sets of every size and other methods on the rows that were held out."""
    return Study(call(build_request("study", data, {"target": target, **options}), progress))


def predict(model: Model | Path, data: Data, **options: Unpack[PredictOptions]) -> pd.DataFrame:
    """Forecasts each row of the data, in columns such as q0.1. A target of two labels gets the chance of each.

    The result has the index of a pandas frame. A dict of scalars and a Series are one row. With `out`, the forecasts
    go to that file as they are made, and the result is empty.
    """
    request = build_request("predict", data, options, model)
    reply, held = call(request), request["data"]
    tables = reply["tables"]
    if not tables["forecasts"]:
        return pd.DataFrame()
    # `spread` makes one row of several.
    is_row_for_row = isinstance(held, Frame) and held.rows == len(tables["forecasts"][0]["values"])
    forecasts = receive_frame(tables["forecasts"], held.index if is_row_for_row else None)
    own = dict(held.columns) if is_row_for_row else {}
    if isinstance(held, Dataset) and tables["kept"]:
        own = held.list_columns(reply["layout"]["dimensions"])
    for position, kept in enumerate(tables["kept"]):
        cells = own[kept["name"]]().array if kept["name"] in own else receive_column(kept)
        forecasts.insert(position, kept["name"], cells, allow_duplicates=True)
    return forecasts


def predict_dataset(
    model: Model | Path, data: "xarray.Dataset | xarray.DataArray", **options: Unpack[PredictOptions]
) -> "xarray.Dataset":
    """Forecasts an xarray dataset, and returns one on the same coordinates.

    The quantiles are a variable with the target's name and a `quantile` dimension. `draws` and `scenarios` have a
    dimension each, and what else the options add, such as `mean`, are further variables.
    """
    if library_name(data) != "xarray":
        raise ValueError(f"`predict_dataset` takes an xarray dataset, not {type(data).__name__}. Use `predict`.")
    if options.get("out") is not None:
        raise ValueError("`out` writes a table, and no dataset. Use `predict`.")
    request = build_request("predict", data, options, model)
    forecasts: xarray.Dataset = request["data"].lay_forecasts(call(request))
    return forecasts


def score(model: Model | Path, data: Data, **options: Unpack[ScoreOptions]) -> pd.DataFrame:
    """Verifies a model on new observations.

    The first row has the scores over all rows, and the others those of each group and month. `attrs["text"]` says in
    words whether the model has become worse, and `attrs["result"]` has all that the command's JSON has. `above` and
    `below` add `attrs["reliability"]`, and `against` adds `attrs["comparisons"]`, each a dict of columns. So is
    `attrs["suspects"]`, where some observations are suspect.
    """
    reply = call(build_request("score", data, options, model))
    scores = receive_frame(reply["tables"].pop("scores"))
    # pandas compares attrs when it joins frames, which a frame among them would break.
    scores.attrs.update({name: receive_frame(own).to_dict("list") for name, own in reply["tables"].items()})
    scores.attrs.update(text=reply["text"], result=reply["document"])
    return scores


def load(path: Path) -> Any:
    """Opens a model file, or a folder that `out` wrote, from Python, R or the command. It gives a Model or a Study."""
    reply = call({"verb": "load", "model": path})
    if "model" in reply:
        return Model(reply)
    if reply["document"]["kind"] == "study":
        return Study(reply)
    raise ValueError(f"{path} holds neither a model nor a study.")
