"""What the functions take as data."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy.typing as npt
import pandas as pd

if TYPE_CHECKING:
    import polars
    import xarray

Path: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Union[
    Path,
    Sequence[Path],
    pd.DataFrame,
    "pd.Series[Any]",
    "polars.DataFrame",
    "polars.LazyFrame",
    "xarray.Dataset",
    "xarray.DataArray",
    npt.NDArray[Any],
    Mapping[str, Any],
    Sequence[Mapping[str, Any]],
]


def library_name(data: object) -> str:
    """Names the library that an object comes from, without importing it."""
    return type(data).__module__.partition(".")[0]


def is_paths(data: object) -> bool:
    items = data if isinstance(data, list | tuple) and data else [data]
    return all(isinstance(item, str | os.PathLike) for item in items)
