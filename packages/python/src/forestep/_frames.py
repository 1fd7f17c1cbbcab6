"""Turns tables of any library into the engine's typed columns, and its columns into pandas."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._options import MEMBER_DIMENSION
from ._wire import Doubles

if TYPE_CHECKING:
    import polars
    import xarray

Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Union[
    Path,
    Sequence[Path],
    pd.DataFrame,
    "polars.DataFrame",
    "polars.LazyFrame",
    "xarray.Dataset",
    "xarray.DataArray",
    npt.NDArray[Any],
    Mapping[str, Any],
]

LARGEST_EXACT_INTEGER = 2**53


def library_name(data: object) -> str:
    """Names the library that an object comes from, without importing it."""
    return type(data).__module__.partition(".")[0]


def _from_polars(data: Any) -> pd.DataFrame:
    import polars as pl

    def convert(column: pl.Series) -> Any:
        kind = column.dtype
        if kind in (pl.Categorical, pl.Enum):
            return pd.Categorical(column.cast(pl.String).to_numpy())
        if kind.is_integer() and column.has_nulls():
            return pd.arrays.IntegerArray(column.fill_null(0).to_numpy(), column.is_null().to_numpy())
        if kind.is_nested():
            return pd.Series(column.to_list(), dtype=object)
        # A time with a zone comes out in UTC.
        return column.to_numpy()

    frame = data.collect() if isinstance(data, pl.LazyFrame) else data
    return pd.DataFrame({column.name: convert(column) for column in frame.iter_columns()}, copy=False)


def _from_xarray(data: Any, spread: Any) -> pd.DataFrame:
    """Lays arrays out as the command does a NetCDF file's: dimensions become key columns, and members columns."""
    dataset = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "value")
    if spread is None:
        across = [name for name in dataset.dims if re.search(MEMBER_DIMENSION, str(name))]
    else:
        across = [name for name in ",".join(np.atleast_1d(spread)).split(",") if name != "none"]
    if unknown := [name for name in across if name not in dataset.dims]:
        raise ValueError(f'`spread`: the data have no dimension "{unknown[0]}".')
    largest = max(dataset.variables.values(), key=lambda own: own.size)
    along = {name: dataset.sizes[name] for name in (*largest.dims, *dataset.dims) if name not in across}

    def labels(name: Any) -> Any:
        return dataset[name].variable + 1 if name not in dataset.coords else dataset[name].variable

    columns = {str(name): labels(name).set_dims(along).values.ravel() for name in along}
    units = {str(name): dataset[name].attrs.get("units") for name in along}
    for name, variable in dataset.variables.items():
        own = [dimension for dimension in variable.dims if dimension in across]
        for position in (
            np.ndindex(*(dataset.sizes[dimension] for dimension in own)) if name not in dataset.dims else ()
        ):
            member = dict(zip(own, position, strict=True))
            parts = [labels(dimension).values[at] for dimension, at in member.items()]
            label = ".".join([str(name), *(str(part).removesuffix(".0") for part in parts)])
            columns[label] = variable.isel(member).set_dims(along).values.ravel()
            units[label] = variable.attrs.get("units")
    frame = pd.DataFrame(columns, copy=False)
    frame.attrs["units"] = units
    return frame


def to_pandas(data: Any, spread: Any = None) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if library_name(data) == "polars" and hasattr(data, "collect_schema"):
        return _from_polars(data)
    if library_name(data) == "xarray":
        return _from_xarray(data, spread)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return pd.DataFrame(data, columns=[f"x{column}" for column in range(data.shape[1])], copy=False)
    if isinstance(data, Mapping) or (isinstance(data, np.ndarray) and data.dtype.names):
        return pd.DataFrame(data)
    raise ValueError(
        "The data must be a path, a pandas or polars data frame, an xarray dataset, a NumPy array of two dimensions, "
        f"or a dict of columns, not {type(data).__name__}."
    )


def _as_levels(kind: str, column: "pd.Series[Any]") -> dict[str, Any]:
    codes, levels = pd.factorize(column)
    names = [level.decode() if isinstance(level, bytes) else str(level) for level in levels]
    return {"type": kind, "values": Doubles(np.where(codes < 0, np.nan, codes)), "levels": names}


def _describe(name: str, column: "pd.Series[Any]") -> dict[str, Any]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _as_levels("category", column)
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "empty" or (column.dtype == object and column.isna().all()):
        return {"type": "number", "values": Doubles(np.full(len(column), np.nan))}
    if kind in ("datetime64", "datetime", "date"):
        times = pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy()
        whole = times.astype("datetime64[ms]")
        part = (times - whole) / np.timedelta64(1, "ms")
        return {"type": "date", "values": Doubles(whole.astype("int64") + part)}
    if kind in ("timedelta64", "timedelta"):
        hours = pd.to_timedelta(column).to_numpy() / np.timedelta64(1, "h")
        return {"type": "number", "values": Doubles(hours), "units": "hours"}
    if kind == "integer" and not column.dropna().between(-LARGEST_EXACT_INTEGER, LARGEST_EXACT_INTEGER).all():
        # Whole numbers too long for a double are codes, and two of them must not become one.
        return _as_levels("string", column)
    if kind in ("floating", "integer", "integer-na", "mixed-integer-float", "decimal"):
        is_plain = column.dtype == np.float64
        values = column.to_numpy() if is_plain else column.to_numpy(dtype="float64", na_value=np.nan)
        return {"type": "number", "values": Doubles(values)}
    if kind in ("string", "bytes", "boolean", "time", "interval"):
        return _as_levels("string", column)
    types = sorted({type(cell).__name__ for cell in column.dropna()})
    raise ValueError(f'Column "{name}" holds {" and ".join(types)}. Make it numbers, text, dates or a category.')


def send_frame(frame: pd.DataFrame) -> dict[str, Any]:
    units = frame.attrs.get("units")
    units = units if isinstance(units, Mapping) else {}
    columns = []
    for position, label in enumerate(frame.columns):
        name = ".".join(str(part) for part in label if part != "") if isinstance(label, tuple) else str(label)
        stated = {"units": units[name]} if isinstance(units.get(name), str) else {}
        columns.append({"name": name, **stated, **_describe(name, frame.iloc[:, position])})
    return {"columns": columns}


def is_paths(data: object) -> bool:
    items = data if isinstance(data, list | tuple) and data else [data]
    return all(isinstance(item, str | os.PathLike) for item in items)


def receive_frame(columns: list[dict[str, Any]]) -> pd.DataFrame:
    def convert(column: dict[str, Any]) -> "pd.Series[Any]":
        values = column["values"]
        if column["type"] == "string":
            cells = np.array([*column["levels"], None], dtype=object)[np.nan_to_num(values, nan=-1).astype(int)]
            return pd.Series(cells, name=column["name"])
        kind = {"integer": "int64", "boolean": "boolean" if np.isnan(values).any() else "bool"}.get(column["type"])
        return pd.Series(values.copy(), name=column["name"]).astype(pd.api.types.pandas_dtype(kind or "float64"))

    return pd.concat([convert(column) for column in columns], axis=1) if columns else pd.DataFrame()
