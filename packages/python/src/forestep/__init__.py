"""forestep finds the few variables that predict the whole distribution of a response, and forecasts with them.

Start with `select`, or with `ForestepSelector` in scikit-learn. The options are the command's flags, with underscores.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from ._engine import ForestepWarning, RunError
from ._functions import fit, load, predict, predict_dataset, score, select, study
from ._results import Model, Study
from ._runs import Run, estimate, submit

if TYPE_CHECKING:
    from ._estimator import ForestepClassifier, ForestepRegressor, ForestepSelector, crps_scorer

__version__ = version("forestep")
__all__ = [
    "ForestepClassifier",
    "ForestepRegressor",
    "ForestepSelector",
    "ForestepWarning",
    "Model",
    "Run",
    "RunError",
    "Study",
    "crps_scorer",
    "estimate",
    "fit",
    "load",
    "predict",
    "predict_dataset",
    "score",
    "select",
    "study",
    "submit",
]


def __getattr__(name: str) -> Any:
    # scikit-learn takes a second to import, which a morning's forecast need not wait for.
    if name in ("ForestepClassifier", "ForestepRegressor", "ForestepSelector", "crps_scorer"):
        return getattr(import_module("._estimator", __name__), name)
    raise AttributeError(f"module 'forestep' has no attribute {name!r}")
