"""forestep finds the few variables that predict the whole distribution of a response, and forecasts with them.

Start with `select`, or with `ForestepRegressor` in scikit-learn. The options are the command's flags, with underscores.
"""

from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from ._engine import ForestepWarning, RunError
from ._functions import fit, load, predict, score, select, study
from ._results import Model, Study

if TYPE_CHECKING:
    from ._estimator import ForestepRegressor

__version__ = version("forestep")
__all__ = [
    "ForestepRegressor",
    "ForestepWarning",
    "Model",
    "RunError",
    "Study",
    "fit",
    "load",
    "predict",
    "score",
    "select",
    "study",
]


def __getattr__(name: str) -> Any:
    # scikit-learn takes a second to import, which a morning's forecast need not wait for.
    if name == "ForestepRegressor":
        from ._estimator import ForestepRegressor

        return ForestepRegressor
    raise AttributeError(f"module 'forestep' has no attribute {name!r}")
