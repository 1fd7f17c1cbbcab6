"""What the scikit-learn estimators share: they read X, select among its columns, and pass those on."""

import unicodedata
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_array, check_consistent_length, check_is_fitted, column_or_1d, validate_data
from typing_extensions import Self

from ._engine import ForestepWarning, call
from ._frames import Frame, hold_frame
from ._habits import translate_habits
from ._options import EstimatorParameters
from ._results import Model
from ._secrets import guard_url, restore_url
from ._types import library_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEWEST_SAMPLES = 4

ATTRIBUTES = """
    X may have gaps, and a data frame may have text and categories. A parameter that is None has the command's default.

    Attributes
    ----------
    selected_ : list of str
        The selected variables, in order of entry. The columns of an array are called x0, x1 and so on.
    frontier_, worth_, steps_ : pandas.DataFrame
        The best set of each size or cost; what each selected variable is worth, with its stand-ins; and each step.
    feature_importances_ : ndarray of shape (n_features_in_,)
        Each column's share of the fall in out-of-bag risk, as the variables entered. A feature's share goes in equal
        parts to the columns that it is computed from.
    model_ : Model
        The model, for `forestep.predict`, `forestep.score`, its report, and saving.

    """


def read_numbers(given: npt.ArrayLike, name: str) -> "pd.Series[Any]":
    return pd.Series(column_or_1d(check_array(given, ensure_2d=False, dtype=np.float64, input_name=name), warn=True))


def add_column(frame: Frame, wanted: str, column: "pd.Series[Any]") -> str:
    """Returns the name that it got, which no other column has."""
    if any(name == wanted for name, _ in frame.columns):
        return add_column(frame, f"{wanted}_", column)
    check_consistent_length(range(frame.rows), column)
    frame.columns.append((wanted, lambda: column))
    return wanted


def _is_numbers(X: Any) -> bool:
    """Whether one NumPy array can hold all of X with nothing lost."""
    if isinstance(X, pd.DataFrame):
        return all(pd.api.types.is_numeric_dtype(kind) and not isinstance(kind, pd.ArrowDtype) for kind in X.dtypes)
    if library_name(X) == "polars":
        return all(kind.is_float() or kind.is_integer() for kind in X.dtypes)
    return library_name(X) != "pyarrow"


class Selecting(EstimatorParameters, SelectorMixin, BaseEstimator):  # type: ignore[misc]
    # As a splitter does, it takes the groups that are routed, without being asked to.
    __metadata_request__fit = {"groups": True}

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, guard_url(value) if name == "redis" else value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        # An earlier release pickled the whole URL.
        self.redis = self.redis

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.target_tags.required = True
        return tags

    def _read(self, X: Any, reset: bool) -> Frame:
        is_row = isinstance(X, Mapping | pd.Series) or (isinstance(X, list) and X and isinstance(X[0], Mapping))
        if is_row and not reset and hasattr(self, "feature_names_in_"):
            # The names say which cell is which, so their order does not matter.
            return hold_frame(X)
        if isinstance(X, pd.DataFrame) or library_name(X) in ("polars", "pyarrow"):
            frame = hold_frame(X)
            names = X if isinstance(X, pd.DataFrame) else pd.DataFrame(columns=[name for name, _ in frame.columns])
            validate_data(self, names, reset=reset, skip_check_array=True)
        else:
            fewest = FEWEST_SAMPLES if reset else 1
            frame = hold_frame(
                validate_data(self, X, reset=reset, ensure_all_finite="allow-nan", ensure_min_samples=fewest)
            )
        frame.columns = [(name, own) for name, (_, own) in zip(self._list_names(), frame.columns, strict=True)]
        return frame

    def _ask(self, verb: str, frame: Frame, **options: Any) -> dict[str, Any]:
        threads = translate_habits({"threads": self.threads, "n_jobs": self.n_jobs})
        return call({"verb": verb, "model": self.model_._held, "data": frame, "options": {**threads, **options}})

    def _list_names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", [f"x{column}" for column in range(self.n_features_in_)]))

    def _read_target(self, y: Any) -> "pd.Series[Any]":
        return read_numbers(y, "y")

    def _read_observed(self, y: Any) -> "pd.Series[Any]":
        """Reads the y of new rows, as the model knows it."""
        return read_numbers(y, "y")

    def _list_options(self) -> dict[str, Any]:
        return {**self.get_params(deep=False), "redis": restore_url(self.redis)}

    def fit(
        self, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None = None, groups: npt.ArrayLike | None = None
    ) -> Self:
        """Selects columns of X and fits the model. The rows of one of the `groups` are held out together."""
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None.")
        frame = self._read(X, reset=True)
        options = translate_habits(self._list_options())
        progress = options.pop("progress")
        name = getattr(y, "name", None)
        options["target"] = add_column(frame, name if isinstance(name, str) and name else "y", self._read_target(y))
        if sample_weight is not None:
            options["weights"] = add_column(frame, "sample_weight", read_numbers(sample_weight, "sample_weight"))
        if groups is not None:
            if self.block_by is not None:
                raise ValueError("`groups` and `block_by` are the same option. Give one of them.")
            options["block_by"] = add_column(frame, "groups", pd.Series(column_or_1d(groups), dtype="category"))
        reply = call({"verb": "select", "data": frame, "options": options, "acceptsFewRows": True}, progress)
        self.model_ = Model(reply, frame.index)
        own = {unicodedata.normalize("NFC", name): name for name in self._list_names()}
        self.selected_ = [own.get(name, name) for name in self.model_.selected]
        self.steps_ = self.model_.steps
        self.feature_importances_ = np.array([float(reply["importances"].get(name, 0)) for name in own])
        self._sources = reply["sources"]
        return self

    def _take_from_model(self, name: str) -> Any:
        check_is_fitted(self)
        try:
            return getattr(self.model_, name)
        except ValueError as error:
            raise AttributeError(str(error)) from None

    @property
    def frontier_(self) -> Any:
        return self._take_from_model("frontier")

    @property
    def worth_(self) -> Any:
        return self._take_from_model("worth")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the frontier with matplotlib."""
        check_is_fitted(self)
        return self.model_.plot(ax)

    def _measure_crps(self, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None) -> float:
        check_is_fitted(self)
        frame, weights = self._read(X, reset=False), None
        add_column(frame, self.model_.result["target"], self._read_observed(y))
        if sample_weight is not None:
            weights = add_column(frame, "sample_weight", read_numbers(sample_weight, "sample_weight"))
        return float(self._ask("score", frame, weights=weights)["document"]["crps"])

    def _get_support_mask(self) -> npt.NDArray[np.bool_]:
        check_is_fitted(self)
        # An estimator that the first release pickled has no sources.
        used = set(getattr(self, "_sources", self.model_.variables))
        return np.array([unicodedata.normalize("NFC", name) in used for name in self._list_names()])

    def transform(self, X: Any) -> Any:
        """Returns the selected columns: an array if X holds only numbers, and otherwise a frame with their types."""
        kept = self.get_support(indices=True).tolist()
        if not kept:
            warnings.warn(
                "No column was selected, since none predicts y better than chance. A step that follows in a pipeline "
                "gets no columns. To keep the best one even so, pass min_size=1.",
                ForestepWarning,
                stacklevel=3,
            )
        if _is_numbers(X):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "No features were selected")
                return super().transform(X)
        self._read(X, reset=False)
        if isinstance(X, pd.DataFrame):
            return X.iloc[:, kept]
        return X[:, kept] if library_name(X) == "polars" else X.select(kept)
