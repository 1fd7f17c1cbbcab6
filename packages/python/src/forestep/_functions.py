"""The verbs of the command, as functions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from typing_extensions import Unpack

from ._engine import call
from ._frames import Data, Path, is_paths, library_name, receive_frame, send_frame, to_pandas
from ._options import FitOptions, PredictOptions, ScoreOptions, SelectOptions, StudyOptions
from ._results import Model, Study

ROLES = ("target", "time", "by", "block_by", "weights", "minus", "start", "candidates", "variables", "on", "spread")


def _with_index(frame: pd.DataFrame, wanted: set[str] | None) -> pd.DataFrame:
    """Adds the named levels of the index as columns: those that are `wanted`, or else all."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    levels = [name for name in levels if wanted is None or str(name) in wanted]
    return frame.reset_index(level=levels) if levels else frame


def _list_names(options: Mapping[str, Any]) -> set[str]:
    values = [options[role] for role in ROLES if options.get(role) is not None]
    items = [str(item) for value in values for item in (value if pd.api.types.is_list_like(value) else [value])]
    return {*items, *(part.strip() for item in items for part in item.split(","))}


def _build_request(
    verb: str, data: Data, given: Mapping[str, Any], model: Model | Path | None = None
) -> tuple[dict[str, Any], pd.DataFrame | None]:
    """Returns the request, and the data as a frame unless they are files."""
    options = {name: value._bytes if isinstance(value, Model) else value for name, value in given.items()}
    if options.get("observations") is not None and not is_paths(options["observations"]):
        options["observations"] = send_frame(_with_index(to_pandas(options["observations"]), None))
    if model is not None and not isinstance(model, Model) and not is_paths(model):
        raise ValueError(f"The model must be a path, or what `select` returned, not {type(model).__name__}.")
    request = {"verb": verb, "options": options, "model": model._bytes if isinstance(model, Model) else model}
    if is_paths(data):
        return {**request, "data": data}, None
    frame = to_pandas(data, options.pop("spread", None) if library_name(data) == "xarray" else None)
    # A model reads only the columns that it knows, so an index can do no harm there.
    is_harmless = model is not None or any(options.get(name) is not None for name in ("like", "observations"))
    return {**request, "data": send_frame(_with_index(frame, None if is_harmless else _list_names(options)))}, frame


def select(
    data: Data, target: str | None = None, *, progress: bool | None = None, **options: Unpack[SelectOptions]
) -> Model:
    """Selects the variables that predict the column `target`, and fits a model on them.

    The data are a path, several paths, a pandas or polars data frame, an xarray dataset, a dict of columns, or a NumPy
    array, whose columns are called x0, x1 and so on. `progress` shows a bar; by default a terminal or notebook has one.
    The options that most people need are `time`, `minus`, `by`, `exclude`, `members`, `bounds` and `out`.
    """
    return Model(call(_build_request("select", data, {"target": target, **options})[0], progress))


def fit(data: Data, target: str | None = None, *, progress: bool | None = None, **options: Unpack[FitOptions]) -> Model:
    """Fits a model on the given `variables` without selecting, or refits the model `like` on newer data."""
    return Model(call(_build_request("fit", data, {"target": target, **options})[0], progress))


def study(
    data: Data, target: str | None = None, *, progress: bool | None = None, **options: Unpack[StudyOptions]
) -> Study:
    """Cross-validates selection against other methods, for each group of `by`. It needs `time`."""
    return Study(call(_build_request("study", data, {"target": target, **options})[0], progress))


def predict(model: Model | Path, data: Data, **options: Unpack[PredictOptions]) -> pd.DataFrame:
    """Forecasts each row of the data, in columns such as q0.1. The result has the index of a pandas frame."""
    request, frame = _build_request("predict", data, options, model)
    tables = call(request)["tables"]
    forecasts = receive_frame(tables["forecasts"])
    kept = receive_frame(tables["kept"])
    own = pd.DataFrame() if frame is None else _with_index(frame, None)
    for position, name in enumerate(kept.columns):
        forecasts.insert(position, name, (own if name in own.columns else kept)[name].array, allow_duplicates=True)
    if frame is not None and len(frame) == len(forecasts):
        forecasts.index = frame.index
    return forecasts


def score(model: Model | Path, data: Data, **options: Unpack[ScoreOptions]) -> pd.DataFrame:
    """Verifies a model on new observations.

    The first row has the scores over all rows, and the others those of each group and month. `attrs["text"]` says in
    words whether the model has become worse, and `attrs["result"]` has all that the command's JSON has.
    """
    reply = call(_build_request("score", data, options, model)[0])
    scores = receive_frame(reply["tables"]["scores"])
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
