"""The scikit-learn estimators. Pickles name this module."""

import numbers
import unicodedata
import warnings
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
import numpy.typing as npt
import pandas as pd
from sklearn.base import ClassifierMixin, RegressorMixin, is_classifier
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import assert_all_finite, check_is_fitted, column_or_1d

from ._columns import receive_frame
from ._engine import ForestepWarning
from ._options import EstimatorParameters
from ._scorer import crps_scorer as crps_scorer
from ._selecting import ATTRIBUTES, Selecting, read_numbers


def _read_classes(y: Any) -> tuple[npt.NDArray[Any], "pd.Series[Any]"]:
    """Returns the two classes in order, and y as their names."""
    labels = column_or_1d(y, warn=True)
    if pd.isna(labels).any():
        raise ValueError("Input y contains NaN. Leave out the rows without a class.")
    assert_all_finite(labels, input_name="y")
    check_classification_targets(labels)
    classes, codes = np.unique(labels, return_inverse=True)
    if len(classes) == 1:
        raise ValueError(f"y has only one class, {classes[0]}, so there is nothing to predict.")
    if len(classes) > 2:
        raise ValueError(
            f"Only binary classification is supported. y has {len(classes)} classes: make one of them the event."
        )
    return classes, pd.Series(pd.Categorical.from_codes(codes, pd.Index([str(own) for own in classes])))


class ForestepRegressor(RegressorMixin, Selecting):  # type: ignore[misc]
    """Selects the few columns that predict the whole distribution of y, and forecasts with them.

    `oob_prediction_` is each training row's median, as forecast without that row.
    """

    # Programs that route groups to their splitter were written when `fit` took none.
    __metadata_request__fit = {"groups": False}

    @property
    def oob_prediction_(self) -> npt.NDArray[np.float64]:
        return np.asarray(self._take_from_model("fitted"), dtype=np.float64)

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


class ForestepClassifier(ClassifierMixin, Selecting):  # type: ignore[misc]
    """Selects the few columns that predict which of two classes y is, and gives the chance of each."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _read_target(self, y: Any) -> "pd.Series[Any]":
        self.classes_, labels = _read_classes(y)
        return labels

    def _read_observed(self, y: Any) -> "pd.Series[Any]":
        labels = pd.Series(column_or_1d(y, warn=True))
        return labels.map({own: str(own) for own in self.classes_}).fillna(labels.map(str))

    def predict_proba(self, X: Any) -> npt.NDArray[np.float64]:
        """Returns each row's chances, with a column for each of `classes_`."""
        check_is_fitted(self)
        columns = self._ask("predict", self._read(X, reset=False))["tables"]["forecasts"]
        chances = {column["name"]: column["values"] for column in columns}
        return np.column_stack([chances[unicodedata.normalize("NFC", str(own))] for own in self.classes_])

    def predict(self, X: Any) -> npt.NDArray[Any]:
        """Returns each row's likelier class."""
        places = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[places])


@dataclass(repr=False, eq=False)
class ForestepSelector(Selecting):
    """Selects the few columns that predict y, in the place of scikit-learn's SequentialFeatureSelector.

    y holds numbers or two labels. `n_features_to_select` is a count, a share of the columns, or "auto" for the
    smallest set that is close enough to the best. Sets are scored by forestep's own model, so `estimator`, `tol`,
    `direction`, `scoring` and `cv` are accepted, and have no say. `support_` and `n_features_to_select_` are the
    mask and the count of the selected columns.
    """

    estimator: Any = None
    _: KW_ONLY
    n_features_to_select: int | float | Literal["auto"] = "auto"
    tol: float | None = None
    direction: Literal["forward", "backward"] = "forward"
    scoring: Any = None
    cv: Any = None

    def _read_target(self, y: Any) -> "pd.Series[Any]":
        is_text = pd.api.types.infer_dtype(np.asarray(y).ravel()) in ("string", "boolean")
        is_classes = is_text or (self.estimator is not None and is_classifier(self.estimator))
        return _read_classes(y)[1] if is_classes else read_numbers(y, "y")

    def _count_wanted(self) -> int:
        wanted, columns = self.n_features_to_select, self.n_features_in_
        if isinstance(wanted, numbers.Integral) and 0 < wanted <= columns:
            return int(wanted)
        if isinstance(wanted, numbers.Real) and 0 < float(wanted) <= 1:
            return max(1, int(float(wanted) * columns))
        raise ValueError(
            f'`n_features_to_select` must be "auto", a count from 1 to n_features = {columns}, or a share above 0 and '
            f"up to 1, not {wanted!r}."
        )

    def _list_options(self) -> dict[str, Any]:
        options = super()._list_options()
        unheeded = ("estimator", "tol", "direction", "scoring", "cv")
        given = [name for name in unheeded if options.pop(name) not in (None, "forward")]
        if given:
            warnings.warn(
                f"ForestepSelector scores sets by its own model, out of bag, and does not use {', '.join(given)}.",
                ForestepWarning,
                stacklevel=3,
            )
        if options.pop("n_features_to_select") == "auto":
            return options
        if self.size is not None:
            raise ValueError("`n_features_to_select` and `size` are the same option. Give one of them.")
        return {**options, "size": self._count_wanted()}

    @property
    def support_(self) -> npt.NDArray[np.bool_]:
        return self._get_support_mask()

    @property
    def n_features_to_select_(self) -> int:
        return int(self.support_.sum())


for _kind in (ForestepRegressor, ForestepClassifier, ForestepSelector):
    _kind.__doc__ = f"{_kind.__doc__}{ATTRIBUTES}{EstimatorParameters.__doc__}"
