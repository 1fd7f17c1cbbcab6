"""A table of any library, of which the engine fetches the columns that it uses."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._columns import convert_arrow, describe_column
from ._engine import Held
from ._types import library_name

#: Makes a column when it is wanted.
Column = Callable[[], "pd.Series[Any]"]


class Frame(Held):
    def __init__(self, columns: list[tuple[str, Column]], rows: int, index: "pd.Index[Any] | None" = None) -> None:
        self.columns = columns
        self.rows = rows
        #: What the forecasts of these rows are labelled with.
        self.index = index
        self.units: Mapping[str, Any] = {}

    def announce(self, number: int) -> dict[str, Any]:
        return {"table": number, "names": [name for name, _ in self.columns], "rows": self.rows}

    def supply(self, need: dict[str, Any]) -> list[dict[str, Any]]:
        def describe(name: str, column: Column) -> dict[str, Any]:
            stated = {"units": self.units[name]} if isinstance(self.units.get(name), str) else {}
            return {"name": name, **stated, **describe_column(column())}

        return [describe(*self.columns[position]) for position in need["parts"]]

    def add_index(self, wanted: set[str] | None = None) -> "Frame":
        """Adds the named levels of the index as columns: those that are `wanted`, or else all."""
        index, own = self.index, {name for name, _ in self.columns}
        if index is not None:
            self.columns[:0] = [
                (str(name), partial(_take_level, index, level))
                for level, name in enumerate(index.names)
                if name is not None and str(name) not in own and (wanted is None or str(name) in wanted)
            ]
        return self


def _take_level(index: "pd.Index[Any]", level: int) -> "pd.Series[Any]":
    return pd.Series(index.get_level_values(level) if index.nlevels > 1 else index)


def _name_column(label: Any) -> str:
    return ".".join(str(part) for part in label if part != "") if isinstance(label, tuple) else str(label)


def _from_pandas(data: pd.DataFrame) -> Frame:
    def take(position: int) -> "pd.Series[Any]":
        return data.iloc[:, position]

    columns: list[tuple[str, Column]]
    columns = [(_name_column(label), partial(take, at)) for at, label in enumerate(data.columns.tolist())]
    frame = Frame(columns, len(data), data.index)
    if isinstance(units := data.attrs.get("units"), Mapping):
        frame.units = units
    return frame


def _convert_polars(column: Any) -> "pd.Series[Any]":
    import polars as pl

    kind = column.dtype
    if kind in (pl.Categorical, pl.Enum):
        return pd.Series(pd.Categorical(column.cast(pl.String).to_numpy()))
    if kind.is_integer() and column.has_nulls():
        return pd.Series(pd.arrays.IntegerArray(column.fill_null(0).to_numpy(), column.is_null().to_numpy()))
    if kind.is_nested():
        return pd.Series(column.to_list(), dtype=object)
    converted: pd.Series[Any] = pd.Series(column.to_numpy(), copy=False)
    # A time with a zone comes out in UTC.
    zone = getattr(kind, "time_zone", None)
    return converted.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else converted


def _from_records(records: Sequence[Mapping[Any, Any]], index: "pd.Index[Any] | None" = None) -> Frame:
    def take(label: Any) -> "pd.Series[Any]":
        return pd.Series([record.get(label) for record in records], dtype=object).infer_objects()

    labels = dict.fromkeys(label for record in records for label in record)
    return Frame([(_name_column(label), partial(take, label)) for label in labels], len(records), index)


def _is_cells(value: Any) -> bool:
    return pd.api.types.is_list_like(value) and not isinstance(value, Mapping)


def hold_frame(data: Any) -> Frame:
    """Nothing is converted yet."""
    if isinstance(data, pd.DataFrame):
        return _from_pandas(data)
    if isinstance(data, pd.Series):
        if not data.index.is_unique:
            raise ValueError("A Series is one row, so each label of its index must name another column.")
        return _from_records([data.to_dict()], None if data.name is None else pd.Index([data.name]))
    if library_name(data) == "polars" and hasattr(data, "collect_schema"):
        table = data.collect() if hasattr(data, "collect") else data
        return Frame([(own.name, partial(_convert_polars, own)) for own in table.iter_columns()], table.height)
    if library_name(data) == "pyarrow" and hasattr(data, "column_names"):
        named = zip(data.column_names, data.columns, strict=True)
        return Frame([(name, partial(convert_arrow, own)) for name, own in named], data.num_rows)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return _from_pandas(pd.DataFrame(data, columns=[f"x{column}" for column in range(data.shape[1])], copy=False))
    if isinstance(data, Mapping) and not any(map(_is_cells, data.values())):
        return _from_records([data])
    if isinstance(data, Mapping) or (isinstance(data, np.ndarray) and data.dtype.names):
        return _from_pandas(pd.DataFrame(data))
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        return _from_records(data)
    raise ValueError(
        "The data must be a path, a pandas, polars or Arrow table, an xarray dataset, a NumPy array of two dimensions, "
        f"a dict of columns, a list of records, or one row as a dict or a Series, not {type(data).__name__}."
    )
