"""Turns one column into the engine's typed column, and the engine's columns into pandas."""

from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._wire import Doubles

LARGEST_EXACT_INTEGER = 2**53


def describe_unusable(cells: Any) -> dict[str, Any]:
    """Says what a column holds that cannot cross. The engine refuses it only if it is used."""
    kinds = {type(cell): cell for cell in cells}
    if all(hasattr(kind, "__geo_interface__") for kind in kinds):
        unusable = "geometry"
    else:
        is_plain = all(pd.api.types.is_scalar(cell) for cell in kinds.values())
        unusable = "mixed" if is_plain and len(kinds) > 1 else "objects"
    return {"unusable": unusable, "holds": " and ".join(sorted(kind.__name__ for kind in kinds))}


def _as_levels(kind: str, column: "pd.Series[Any]") -> dict[str, Any]:
    codes, levels = pd.factorize(column)
    names = [level.decode() if isinstance(level, bytes) else str(level) for level in levels]
    return {"type": kind, "values": Doubles(np.where(codes < 0, np.nan, codes)), "levels": names}


def _name_zone(column: "pd.Series[Any]") -> str | None:
    """Returns the zone of the times as a name such as Europe/Berlin, or as an offset."""
    zones = {getattr(time, "tzinfo", None) for time in (column.dropna() if column.dtype == object else [])}
    zone = zones.pop() if len(zones) == 1 else None if column.dtype == object else column.dt.tz
    if zone is None:
        return None
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    if (offset := zone.utcoffset(None)) is None:
        # dateutil's zones know only their file.
        return str(getattr(zone, "_filename", "")).rpartition("zoneinfo/")[2] or None
    hours, minutes = divmod(round(abs(offset.total_seconds()) / 60), 60)
    return f"{'-' if offset.days < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"


def _as_dates(column: "pd.Series[Any]") -> dict[str, Any]:
    is_naive = isinstance(column.dtype, np.dtype) and column.dtype.kind == "M"
    if is_naive:
        times = column.to_numpy()
    else:
        moments = pd.to_datetime(column, utc=True).dt.tz_localize(None)
        times = moments.astype(getattr(moments.dtype, "numpy_dtype", moments.dtype)).to_numpy()
    whole = times.astype("datetime64[ms]")
    part = (times - whole) / np.timedelta64(1, "ms")
    zone = None if is_naive or "date32" in str(column.dtype) or "date64" in str(column.dtype) else _name_zone(column)
    return {"type": "date", "values": Doubles(whole.astype("int64") + part), **({"zone": zone} if zone else {})}


def convert_arrow(cells: Any) -> "pd.Series[Any]":
    """pandas cannot read the types string_view and binary_view, so these get their plain types."""
    import pyarrow as pa

    is_dictionary = pa.types.is_dictionary(cells.type)
    kind = str(cells.type.value_type if is_dictionary else cells.type)
    if (plain := {"string_view": pa.large_string(), "binary_view": pa.large_binary()}.get(kind)) is not None:
        cells = cells.cast(pa.dictionary(cells.type.index_type, plain) if is_dictionary else plain)
    return pd.Series(cells, dtype=pd.ArrowDtype(cells.type))


def describe_column(column: "pd.Series[Any]") -> dict[str, Any]:
    if isinstance(column.dtype, pd.ArrowDtype):
        column = convert_arrow(column.array.__arrow_array__())
    dtype = column.dtype
    if dtype == np.float64:
        return {"type": "number", "values": Doubles(column.to_numpy())}
    if isinstance(dtype, pd.CategoricalDtype):
        return _as_levels("category", column)
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
        return _as_levels("category", column.astype(pd.ArrowDtype(dtype.pyarrow_dtype.value_type)))
    if dtype.name == "geometry":
        return {"unusable": "geometry", "holds": "geometries"}
    if isinstance(dtype, pd.PeriodDtype):
        column = column.dt.start_time
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "empty" or (column.dtype == object and column.isna().all()):
        return {"type": "number", "values": Doubles(np.full(len(column), np.nan))}
    if kind in ("datetime64", "datetime", "date"):
        return _as_dates(column)
    if kind in ("timedelta64", "timedelta"):
        hours = pd.to_timedelta(column).to_numpy() / np.timedelta64(1, "h")
        return {"type": "number", "values": Doubles(hours), "units": "hours"}
    if kind in ("floating", "integer", "integer-na", "mixed-integer-float", "decimal"):
        values = column.to_numpy(dtype="float64", na_value=np.nan)
        is_long = kind == "integer" and (np.abs(values) >= LARGEST_EXACT_INTEGER).any()
        if is_long and not column.dropna().between(-LARGEST_EXACT_INTEGER, LARGEST_EXACT_INTEGER).all():
            # Whole numbers too long for a double are codes, and two of them must not become one.
            return _as_levels("string", column)
        return {"type": "number", "values": Doubles(values)}
    if kind in ("string", "bytes", "boolean", "time", "interval"):
        return _as_levels("string", column)
    return describe_unusable(column.dropna())


def receive_column(column: dict[str, Any]) -> Any:
    values: npt.NDArray[np.float64] = column["values"]
    if column["type"] == "string":
        return np.array([*column["levels"], None], dtype=object)[np.nan_to_num(values, nan=-1).astype(int)]
    if column["type"] == "boolean" and np.isnan(values).any():
        return pd.arrays.BooleanArray(values == 1, np.isnan(values))
    return values.astype({"integer": "int64", "boolean": "bool"}.get(column["type"], "float64"))


def receive_frame(columns: list[dict[str, Any]], index: "pd.Index[Any] | None" = None) -> pd.DataFrame:
    names = [column["name"] for column in columns]
    if columns and all(column["type"] == "number" for column in columns):
        # One block is several times quicker to make than a frame of columns.
        return pd.DataFrame(np.stack([column["values"] for column in columns]).T, index, names, copy=False)
    frame = pd.DataFrame(dict(enumerate(map(receive_column, columns))), index)
    return frame.set_axis(names, axis="columns")
