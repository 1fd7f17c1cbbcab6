"""Options as Python's users write them: scikit-learn's seed and threads, and prices in pandas."""

import numbers
import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def _choose_seed(state: Any) -> Any:
    if isinstance(state, np.random.RandomState):
        return state.randint(2**31 - 1)
    return state.integers(2**31 - 1) if isinstance(state, np.random.Generator) else state


def _count_threads(jobs: Any) -> int | None:
    """As in joblib, -1 is every core, and -2 all but one."""
    if not isinstance(jobs, numbers.Integral) or jobs == 0:
        raise ValueError(f"`n_jobs` must be a number of threads, or -1 for one on each core, not {jobs!r}.")
    if int(jobs) >= -1:
        return None if jobs == -1 else int(jobs)
    from joblib import cpu_count

    return max(1, int(cpu_count()) + 1 + int(jobs))


def _share_cores() -> int | None:
    """Inside a worker of joblib, returns its share of the cores. joblib states that share only to processes."""
    if "joblib" not in sys.modules or not sys.modules["joblib"].parallel.get_active_backend()[0].nesting_level:
        return None
    stated = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, int(stated)) if stated.isdecimal() else 1


def _list_prices(costs: Any) -> Any:
    """A list keeps a name that is given twice, for the engine to refuse."""
    if isinstance(costs, pd.DataFrame):
        if not {"name", "cost"} <= set(costs.columns):
            raise ValueError(f"`costs` needs the columns name and cost, and has {list(costs.columns)}.")
        costs = costs.set_index("name")["cost"]
    return [f"{name}={cost}" for name, cost in costs.items()] if isinstance(costs, pd.Series) else costs


def translate_habits(options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the options with `seed` for `random_state`, and `threads` for `n_jobs`."""
    own = dict(options)
    for habit, name, translate in (("random_state", "seed", _choose_seed), ("n_jobs", "threads", _count_threads)):
        if (value := own.pop(habit, None)) is None:
            continue
        if own.get(name) is not None:
            raise ValueError(f"`{habit}` and `{name}` are the same option. Give one of them.")
        own[name] = translate(value)
    if own.get("threads") is None and options.get("n_jobs") is None and (share := _share_cores()):
        own["threads"] = share
    if "costs" in own:
        own["costs"] = _list_prices(own["costs"])
    return own
