"""The scikit-learn estimator."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_array, check_consistent_length, check_is_fitted, column_or_1d, validate_data
from typing_extensions import Self

from ._columns import receive_frame
from ._engine import call
from ._frames import Frame, hold_frame
from ._habits import translate_habits
from ._options import EstimatorParameters
from ._results import Model
from ._types import library_name

FEWEST_SAMPLES = 4


def _find_free_name(wanted: str, taken: list[str]) -> str:
    return _find_free_name(f"{wanted}_", taken) if wanted in taken else wanted


def _add_numbers(frame: Frame, name: str, given: npt.ArrayLike) -> None:
    checked = check_array(given, ensure_2d=False, dtype=np.float64, input_name=name)
    check_consistent_length(range(frame.rows), checked)
    column = pd.Series(column_or_1d(checked, warn=True))
    frame.columns.append((name, lambda: column))


class ForestepRegressor(EstimatorParameters, SelectorMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Selects the few columns that predict the whole distribution of y, and forecasts with them.

    X may have gaps, and a data frame may have text and categories. A parameter that is None has the command's default.

    Attributes
    ----------
    selected_ : list of str
        The selected columns, in order of entry. Those of an array are called x0, x1 and so on.
    feature_importances_ : ndarray of shape (n_features_in_,)
        Each column's share of the fall in out-of-bag risk, as the variables entered. A feature's share goes in equal
        parts to the columns that it is computed from.
    steps_ : pandas.DataFrame
        A row for each step, with its winner, the risk once that is in, and both tests.
    oob_prediction_ : ndarray of shape (n_samples,)
        Each training row's median, as forecast without that row.
    model_ : Model
        The model, for `forestep.predict`, `forestep.score`, its report, and saving.

    """

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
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

    def fit(self, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None = None) -> Self:
        """Selects columns of X and fits the model. The weights count in both the forecast and the risk."""
        if y is None:
            raise ValueError("ForestepRegressor requires y to be passed, but the target y is None.")
        frame = self._read(X, reset=True)
        options = translate_habits(self.get_params(deep=False))
        progress = options.pop("progress")
        name = getattr(y, "name", None)
        for role, wanted, given in (
            ("target", name if isinstance(name, str) and name else "y", y),
            ("weights", "sample_weight", sample_weight),
        ):
            if given is not None:
                options[role] = _find_free_name(wanted, [name for name, _ in frame.columns])
                _add_numbers(frame, options[role], given)
        reply = call({"verb": "select", "data": frame, "options": options, "acceptsFewRows": True}, progress)
        self.model_ = Model(reply, frame.index)
        own = {unicodedata.normalize("NFC", name): name for name in self._list_names()}
        self.selected_ = [own.get(name, name) for name in self.model_.selected]
        self.steps_ = self.model_.steps
        self.feature_importances_ = np.array([float(reply["importances"].get(name, 0)) for name in own])
        self._sources = reply["sources"]
        return self

    @property
    def oob_prediction_(self) -> npt.NDArray[np.float64]:
        check_is_fitted(self)
        try:
            return np.asarray(self.model_.fitted, dtype=np.float64)
        except ValueError as error:
            raise AttributeError(str(error)) from None

    def predict(self, X: Any, quantiles: npt.ArrayLike | None = None) -> npt.NDArray[np.float64]:
        """Returns each row's forecast mean. With a list of `quantiles` it returns a column for each, in their order."""
        check_is_fitted(self)
        frame = self._read(X, reset=False)
        if quantiles is None:
            columns = self._ask("predict", frame, quantiles=0.5, mean=True)["tables"]["forecasts"]
            return np.array(next(column["values"] for column in columns if column["name"] == "mean"))
        given = np.asarray(quantiles, dtype=np.float64)
        if given.ndim > 1 or given.size == 0 or not ((given > 0) & (given < 1)).all():
            raise ValueError(f"`quantiles` must be levels above 0 and below 1, not {quantiles!r}.")
        levels, places = np.unique(given, return_inverse=True)
        forecasts = receive_frame(self._ask("predict", frame, quantiles=levels.tolist())["tables"]["forecasts"])
        return forecasts.to_numpy()[:, places.reshape(given.shape)]

    def _measure_crps(self, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None) -> float:
        check_is_fitted(self)
        frame, target = self._read(X, reset=False), self.model_.result["target"]
        _add_numbers(frame, target, y)
        weights = None
        if sample_weight is not None:
            weights = _find_free_name("sample_weight", [name for name, _ in frame.columns])
            _add_numbers(frame, weights, sample_weight)
        return float(self._ask("score", frame, weights=weights)["document"]["crps"])

    def _get_support_mask(self) -> npt.NDArray[np.bool_]:
        check_is_fitted(self)
        # An estimator that the first release pickled has no sources.
        used = set(getattr(self, "_sources", self.model_.variables))
        return np.array([unicodedata.normalize("NFC", name) in used for name in self._list_names()])


ForestepRegressor.__doc__ = f"{ForestepRegressor.__doc__}{EstimatorParameters.__doc__}"


def crps_scorer(estimator: Any, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None = None) -> float:
    """Returns minus the mean CRPS, so that higher is better. Give it as `scoring` to `cross_val_score` or a search.

    The estimator is a ForestepRegressor, or a pipeline or a search that ends in one.
    """
    if isinstance(estimator, ForestepRegressor):
        return -estimator._measure_crps(X, y, sample_weight)
    if isinstance(estimator, Pipeline):
        return crps_scorer(estimator[-1], estimator[:-1].transform(X) if len(estimator) > 1 else X, y, sample_weight)
    if hasattr(estimator, "best_estimator_"):
        return crps_scorer(estimator.best_estimator_, X, y, sample_weight)
    raise ValueError(f"The CRPS needs the forecasts of a ForestepRegressor, not of {type(estimator).__name__}.")
