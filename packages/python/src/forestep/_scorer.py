"""The CRPS as a scorer of scikit-learn."""

from dataclasses import dataclass
from typing import Any

import numpy.typing as npt
from sklearn.pipeline import Pipeline
from sklearn.utils.metadata_routing import MetadataRequest

from ._selecting import Selecting


@dataclass(frozen=True)
class CrpsScorer:
    """Returns minus the mean CRPS, so that higher is better. Give it as `scoring` to `cross_val_score` or a search.

    The estimator is one of forestep's, or a pipeline or a search that ends in one. For two classes the CRPS is the
    Brier score. With metadata routing, the scorer asks for `sample_weight`.
    """

    sample_weight: bool | str | None = True
    __name__ = "crps_scorer"

    def __call__(self, estimator: Any, X: Any, y: npt.ArrayLike, sample_weight: npt.ArrayLike | None = None) -> float:
        if isinstance(estimator, Selecting):
            return -estimator._measure_crps(X, y, sample_weight)
        if isinstance(estimator, Pipeline):
            return self(estimator[-1], estimator[:-1].transform(X) if len(estimator) > 1 else X, y, sample_weight)
        if hasattr(estimator, "best_estimator_"):
            return self(estimator.best_estimator_, X, y, sample_weight)
        raise ValueError(f"The CRPS needs the forecasts of a ForestepRegressor, not of {type(estimator).__name__}.")

    def set_score_request(self, *, sample_weight: bool | str | None) -> "CrpsScorer":
        """Returns a new scorer, which asks for the weights under another name, or with False not at all."""
        return CrpsScorer(sample_weight)

    def get_metadata_routing(self) -> Any:
        request = MetadataRequest(owner=self.__name__)
        request.score.add_request(param="sample_weight", alias=self.sample_weight)
        return request

    def _accept_sample_weight(self) -> bool:
        """A search with several scorers asks this of each."""
        return True


crps_scorer = CrpsScorer()
