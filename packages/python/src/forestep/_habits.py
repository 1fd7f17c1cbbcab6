"""scikit-learn's names for the seed and the number of threads."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np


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


def translate_habits(options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the options with `seed` for `random_state`, and `threads` for `n_jobs`."""
    own = dict(options)
    for habit, name, translate in (("random_state", "seed", _choose_seed), ("n_jobs", "threads", _count_threads)):
        if (value := own.pop(habit, None)) is None:
            continue
        if own.get(name) is not None:
            raise ValueError(f"`{habit}` and `{name}` are the same option. Give one of them.")
        own[name] = translate(value)
    return own
