"""What selections and studies return."""

import hashlib
import html
import json
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _types
from ._columns import receive_frame
from ._engine import Held, call
from ._plots import draw_frontier

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NO_OUT_OF_BAG = (
    "This model has no out-of-bag values. They come with a fit by the default preset on up to 100,000 rows, and `save` "
    "does not keep them. `study` gives held-out forecasts for any preset."
)


def _list_cells(group: object) -> list[str] | None:
    return None if group is None else [str(cell) for cell in (group if isinstance(group, list | tuple) else [group])]


class _HeldModel(Held):
    """The bytes of a model file. The engine knows them by their hash, so they cross only if it lacks them."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed
        self._key = hashlib.sha256(packed).hexdigest()

    def announce(self, number: int) -> dict[str, Any]:
        return {"modelKey": self._key}

    def supply(self, need: dict[str, Any]) -> bytes:
        return self._packed


class _Result:
    def __init__(self, reply: dict[str, Any]) -> None:
        #: The whole result if it is too long for JSON, and otherwise only its kind.
        self._document: dict[str, Any] = reply.get("document", {})
        self._json: str | None = reply.get("json")
        self._text: str = reply.get("text", "")
        self._tables = {name: receive_frame(own) for name, own in reply.get("tables", {}).items()}

    @cached_property
    def result(self) -> dict[str, Any]:
        """All that the command's result.json holds, under the same names. It is empty if the model's file had none."""
        return {**json.loads(self._json or "{}"), **self._document}

    def __repr__(self) -> str:
        return self._text

    def report(
        self, path: _types.Path | None = None, *, group: object = None, figures: _types.Path | None = None
    ) -> str:
        """Returns the report as one HTML page, and writes it to `path` if that is given.

        `group` asks for the whole report of one group: its value of `by`, or a list of them. `figures` is a folder
        that also gets each picture, as SVG.
        """
        if self._json is None:
            raise ValueError("This model has no report. Load the folder that `out` wrote.")
        options = {"group": _list_cells(group), "figures": figures}
        options = {name: value for name, value in options.items() if value is not None}
        page: str = call({"verb": "report", "json": self._json, "options": options})["text"]
        if path is not None:
            Path(path).write_text(page, encoding="utf-8")
        return page

    def _repr_html_(self) -> str | None:
        if self._json is None:
            return None
        # A frame keeps the report's styles and the notebook's apart.
        style = "width: 100%; height: 700px; border: 0"
        return f'<iframe title="forestep report" style="{style}" srcdoc="{html.escape(self.report())}"></iframe>'


class Model(_Result):
    """A fitted model, with the selection that made it. It can be pickled, and a notebook shows its report."""

    # A model that the first release pickled has none.
    _out_of_bag: pd.DataFrame | None = None

    def __init__(self, reply: dict[str, Any], index: "pd.Index[Any] | None" = None) -> None:
        super().__init__(reply)
        #: The model file's bytes, or the path of a huge one.
        self._bytes: bytes | str = reply["model"]
        if values := reply.get("outOfBag"):
            is_row_for_row = index is not None and len(index) == len(values["fitted"])
            self._out_of_bag = pd.DataFrame(values, index if is_row_for_row else None, copy=True)
        #: The columns that the model uses, in order of name. With `by`, those of any group.
        self.variables: list[str] = sorted({name for group in reply["variables"] for name in group})
        self._text = self._text or f"A forestep model of {', '.join(self.variables) or 'no variable'}."

    @cached_property
    def _held(self) -> _HeldModel | str:
        return self._bytes if isinstance(self._bytes, str) else _HeldModel(self._bytes)

    @property
    def selected(self) -> list[str]:
        """The selected variables in order of entry. With `by`, those of any group; `steps` tells them apart."""
        if not self.result:
            return self.variables
        return list(dict.fromkeys(name for _, result in self._list_results() for name in result.get("selected", [])))

    def _list_results(self) -> list[tuple[dict[str, str], dict[str, Any]]]:
        """Lists the key and the result of each group that has one."""
        groups = self.result.get("groups", [{"key": {}, "result": self.result}])
        return [(group["key"], group["result"]) for group in groups if "result" in group]

    def _tabulate(self, name: str, lists: str, field: str) -> pd.DataFrame:
        """The engine's table joins the names of its last column with commas, which a name may hold too."""
        if name not in self._tables:
            raise ValueError(f"This model has no {name}. That comes from `select` with the default preset.")
        names = [list(row[field]) for _, result in self._list_results() for row in result.get(name, [])]
        return self._tables[name].assign(**{lists: pd.Series(names, dtype=object)})

    @property
    def frontier(self) -> pd.DataFrame:
        """A row for the best set of each size, or with `costs` of each cost. `selected` marks the one that was kept."""
        return self._tabulate("frontier", "variables", "variables")

    @property
    def worth(self) -> pd.DataFrame:
        """A row for each selected variable: the rise in risk without it, that rise's error, and its stand-ins."""
        return self._tabulate("worth", "stand_ins", "standIns")

    def plot(self, ax: "Axes | None" = None, *, group: object = None) -> "Axes":
        """Draws the frontier with matplotlib. With `by` it is that of the first group, or of `group`."""
        found = [(key, own) for key, own in self._list_results() if _list_cells(group) in (None, [*key.values()])]
        if not found:
            raise ValueError(f"The group {group!r} has no result in this model.")
        return draw_frontier(*found[0], ax)

    @property
    def steps(self) -> pd.DataFrame:
        """A row for each step, with its winner, the risk once that is in, and both tests."""
        if "steps" not in self._tables:
            raise ValueError("This model file has no steps. Load the folder that `out` wrote.")
        return self._tables["steps"]

    @property
    def fitted(self) -> "pd.Series[float]":
        """Each training row's median, as forecast without that row. It is NaN in a row that was not used."""
        return self._find_out_of_bag("fitted")

    @property
    def residuals(self) -> "pd.Series[float]":
        """Each training row's target, less its `fitted` value."""
        return self._find_out_of_bag("residuals")

    def _find_out_of_bag(self, name: str) -> "pd.Series[float]":
        if self._out_of_bag is None:
            raise ValueError(NO_OUT_OF_BAG)
        return self._out_of_bag[name].copy()

    def save(self, path: _types.Path) -> None:
        """Writes a model file with its steps and report, which `load`, R and the command can all use."""
        target = Path(path)
        if target.is_dir():
            raise ValueError(f"{target} is a folder. Name a file, such as model.forestep.")
        call({"verb": "save", "model": self._held, "json": self._json, "path": os.fspath(path)})


class Study(_Result):
    """A study's held-out scores. A notebook shows its report."""

    def __init__(self, reply: dict[str, Any]) -> None:
        super().__init__(reply)
        #: A row for each method, over all groups.
        self.summary = self._tables["summary"]
        #: A row for each group and method.
        self.scores = self._tables["scores"]
        #: A row for each group and pair of methods, with a 95% interval.
        self.differences = self._tables["differences"]
        #: The share of folds in which each method used each variable.
        self.frequencies = self._tables["frequencies"]
        #: The PIT and rank histograms.
        self.histograms = self._tables["histograms"]
        #: The reliability diagrams.
        self.reliability = self._tables["reliability"]
        #: A row for each held-out row and method. Its `row` counts from 1.
        self.forecasts = self._tables["forecasts"]

    @property
    def sizes(self) -> pd.DataFrame:
        """A row for each number of variables: the held-out CRPS, and its gap to all candidates with a 95% interval."""
        if "sizes" not in self._tables:
            raise ValueError("This study has no sizes. They need the default preset and the methods selected and full.")
        return self._tables["sizes"]
