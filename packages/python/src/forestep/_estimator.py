"""The scikit-learn estimator."""

import unicodedata
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_array, check_consistent_length, check_is_fitted, column_or_1d, validate_data
from typing_extensions import Self

from ._engine import call
from ._frames import library_name, send_frame, to_pandas
from ._functions import predict
from ._options import EstimatorParameters
from ._results import Model

FEWEST_SAMPLES = 4


def _find_free_name(wanted: str, taken: pd.Index) -> str:
    return _find_free_name(f"{wanted}_", taken) if wanted in taken else wanted


class ForestepRegressor(EstimatorParameters, SelectorMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Selects the few columns that predict the whole distribution of y, and forecasts with them.

    X may have gaps, and a data frame may have text and categories. A parameter that is None has the command's default.

    Attributes
    ----------
    selected_ : list of str
        The selected columns, in order of entry. Those of an array are called x0, x1 and so on.
    steps_ : pandas.DataFrame
        A row for each step, with its winner, the risk once that is in, and both tests.
    model_ : Model
        The model, for `forestep.predict`, `forestep.score`, its report, and saving.

    """

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _read(self, X: Any, reset: bool) -> pd.DataFrame:
        fewest = FEWEST_SAMPLES if reset else 1
        if isinstance(X, pd.DataFrame) or library_name(X) == "polars":
            frame = to_pandas(X)
            validate_data(self, frame, reset=reset, skip_check_array=True)
        else:
            frame = pd.DataFrame(
                validate_data(self, X, reset=reset, ensure_all_finite="allow-nan", ensure_min_samples=fewest)
            )
        frame = frame.copy(deep=False)
        frame.index, frame.columns = pd.RangeIndex(len(frame)), pd.Index(self._list_names())
        return frame

    def _list_names(self) -> list[str]:
        return list(getattr(self, "feature_names_in_", [f"x{column}" for column in range(self.n_features_in_)]))

    def fit(self, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None = None) -> Self:
        """Selects columns of X and fits the model. The weights count in both the forecast and the risk."""
        if y is None:
            raise ValueError("ForestepRegressor requires y to be passed, but the target y is None.")
        frame = self._read(X, reset=True)
        options = self.get_params(deep=False)
        progress = options.pop("progress")
        name = getattr(y, "name", None)
        for role, wanted, given in (
            ("target", name if isinstance(name, str) and name else "y", y),
            ("weights", "sample_weight", sample_weight),
        ):
            if given is None:
                continue
            checked = check_array(given, ensure_2d=False, dtype=np.float64, input_name=wanted)
            check_consistent_length(frame, checked)
            options[role] = _find_free_name(wanted, frame.columns)
            frame[options[role]] = column_or_1d(checked, warn=True)
        request = {"verb": "select", "data": send_frame(frame), "options": options, "acceptsFewRows": True}
        self.model_ = Model(call(request, progress))
        own = {unicodedata.normalize("NFC", name): name for name in self._list_names()}
        self.selected_ = [own.get(name, name) for name in self.model_.selected]
        self.steps_ = self.model_.steps
        return self

    def predict(self, X: Any, quantiles: npt.ArrayLike | None = None) -> npt.NDArray[np.float64]:
        """Returns each row's forecast mean. With a list of `quantiles` it returns a column for each, in their order."""
        check_is_fitted(self)
        frame = self._read(X, reset=False)
        if quantiles is None:
            return predict(self.model_, frame, quantiles=0.5, mean=True, threads=self.threads)["mean"].to_numpy(
                copy=True
            )
        given = np.asarray(quantiles, dtype=np.float64)
        if given.ndim > 1 or given.size == 0 or not ((given > 0) & (given < 1)).all():
            raise ValueError(f"`quantiles` must be levels above 0 and below 1, not {quantiles!r}.")
        levels, places = np.unique(given, return_inverse=True)
        forecasts = predict(self.model_, frame, quantiles=levels.tolist(), threads=self.threads)
        return forecasts.to_numpy()[:, places.reshape(given.shape)]

    def _get_support_mask(self) -> npt.NDArray[np.bool_]:
        check_is_fitted(self)
        used = set(self.model_.variables)
        return np.array([unicodedata.normalize("NFC", name) in used for name in self._list_names()])


ForestepRegressor.__doc__ = f"{ForestepRegressor.__doc__}{EstimatorParameters.__doc__}"
