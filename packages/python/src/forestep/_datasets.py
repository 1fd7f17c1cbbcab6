"""An xarray dataset crosses as its NetCDF file would store it, and the engine lays both out by the same rules."""

import re
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._columns import describe_unusable, receive_column
from ._engine import Held

PACKING = ("scale_factor", "add_offset", "_Unsigned")
VALID = ("valid_range", "valid_min", "valid_max")
LINKS = ("sample_dimension", "instance_dimension")
ATTRIBUTES = (*PACKING, *VALID, *LINKS, "_FillValue", "missing_value", "units", "calendar", "standard_name", "bounds")
#: Forecasts such as draw1 and draw2 become one array, with a dimension of this name.
NUMBERED = {"draw": "draws", "scenario": "scenarios"}


def _is_link(variable: Any) -> bool:
    return any(name in variable.attrs for name in LINKS)


def _store(name: str, variable: Any) -> Any:
    """Encodes a variable as xarray would to write it, unless that would change values that were computed since."""
    from xarray.conventions import decode_cf_variable, encode_cf_variable

    variable = variable.compute()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if variable.dtype.kind not in "fiu" or not variable.encoding:
            return encode_cf_variable(variable, name=name)
        try:
            stored = encode_cf_variable(variable, name=name)
            back = decode_cf_variable(name, stored, decode_times=False, decode_timedelta=False)
            if np.array_equal(back.values, variable.values, equal_nan=True):
                return stored
        except ValueError:
            # A file may have two codes for a gap, which xarray reads and cannot write.
            pass
    if any(key in variable.encoding for key in PACKING):
        variable.attrs = {key: value for key, value in variable.attrs.items() if key not in VALID}
    return variable


def _describe(name: str, variable: Any) -> dict[str, Any]:
    # xarray may have moved the name of the bounds to the encoding.
    given = {"bounds": variable.encoding.get("bounds"), **variable.attrs}
    attributes = {key: given[key] for key in ATTRIBUTES if given.get(key) is not None}
    return {
        "name": name,
        "dimensions": [{"name": str(own), "size": size} for own, size in variable.sizes.items()],
        "attributes": {key: own.tolist() if isinstance(own, np.ndarray) else own for key, own in attributes.items()},
    }


def _convert(name: str, variable: Any) -> dict[str, Any]:
    if variable.dtype.kind not in "fiubMm":
        cells = np.asarray(variable.values, dtype=object).ravel()
        is_gap = pd.isna(cells)
        present = cells[~is_gap]
        if all(isinstance(cell, str | bytes) for cell in present):
            texts = [cell.decode() if isinstance(cell, bytes) else cell for cell in np.where(is_gap, "", cells)]
            return {**_describe(name, variable), "values": texts}
        if not all(hasattr(cell, "calendar") for cell in cells):
            inferred = pd.Series(cells).infer_objects().to_numpy()
            if inferred.dtype.kind not in "fiubMm":
                return {"name": name, "dimensions": [], "attributes": {}, **describe_unusable(present)}
            variable = type(variable.to_base_variable())(
                variable.dims, inferred.reshape(variable.shape), variable.attrs
            )
    stored = _store(name, variable)
    values = np.asarray(stored.values)
    values = values.astype("<f4" if values.dtype == np.float16 else values.dtype.newbyteorder("<"), copy=False)
    return {**_describe(name, stored), "type": values.dtype.name, "values": values.tobytes()}


class Dataset(Held):
    def __init__(self, data: Any) -> None:
        self.original = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "value")
        stacked = [name for name in self.original.dims if isinstance(self.original.indexes.get(name), pd.MultiIndex)]
        flat = self.original.reset_index(stacked) if stacked else self.original
        self._variables = {str(name): own for name, own in flat.variables.items()}

    def announce(self, number: int) -> dict[str, Any]:
        # Plain numbers can wait until they are asked for. The rest settle the layout, or get their units when stored.
        def can_wait(name: str, variable: Any) -> bool:
            return variable.dtype.kind in "fiu" and name not in variable.dims and not _is_link(variable)

        arrays = [(_describe if can_wait(*own) else _convert)(*own) for own in self._variables.items()]
        return {"table": number, "arrays": arrays}

    def supply(self, need: dict[str, Any]) -> list[dict[str, Any]]:
        return [_convert(name, self._variables[name]) for name in need["parts"]]

    def list_columns(self, dimensions: list[str]) -> dict[str, Any]:
        """Returns a maker for each variable that has a cell in every row, which gives those cells in their own type."""
        sizes = {name: self.original.sizes[name] for name in dimensions}

        def flatten(variable: Any) -> "pd.Series[Any]":
            return pd.Series(variable.set_dims(sizes).values.ravel())

        return {name: partial(flatten, own) for name, own in self._variables.items() if set(own.dims) <= set(sizes)}

    def lay_forecasts(self, reply: dict[str, Any]) -> Any:
        """Returns a dataset with the forecasts on the coordinates of this one."""
        layout, source = reply["layout"], self.original
        along = [{str(name): name for name in source.dims}[name] for name in layout["dimensions"]]
        shape = [source.sizes[name] for name in along]
        columns = {own["name"]: receive_column(own).reshape(shape) for own in reply["tables"]["forecasts"]}
        units = {"units": layout["units"]} if "units" in layout else {}

        # The links and stations of a ragged array stay, so that the forecasts are one too.
        links = [name for name, own in source.variables.items() if _is_link(own)]
        spanned = {*along, *(own for name in links for own in source[name].dims)}
        spanned.update(source[name].attrs.get("instance_dimension") for name in links)
        kept = {name for name, own in source.coords.items() if spanned.issuperset(own.dims)} - {"quantile", *NUMBERED}
        kept.update(links, [{**source[name].encoding, **source[name].attrs}.get("bounds") for name in kept])
        kept.update(own["name"] for own in reply["tables"]["kept"])
        result = source.drop_vars([name for name in source.variables if name not in kept])
        result.attrs = {}

        def stack(name: str, dimension: str, pattern: str, read_label: Any) -> None:
            found = [match for own in columns if (match := re.fullmatch(pattern, own))]
            if found and (name in result.variables or dimension in result.dims):
                raise ValueError(
                    f'The forecasts need the names "{name}" and "{dimension}". Rename or do not keep them.'
                )
            if found:
                result.coords[dimension] = [read_label(match[1]) for match in found]
                result[name] = ([dimension, *along], np.stack([columns.pop(match[0]) for match in found]), units)

        stack(layout["target"], "quantile", r"q(\d[\d.e-]*)", float)
        for dimension, name in NUMBERED.items():
            stack(name, dimension, rf"{dimension}(\d+)", int)
        return result.assign({name: (along, own, units if name == "mean" else {}) for name, own in columns.items()})
