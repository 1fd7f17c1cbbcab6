"""The boosting peers, on one thread: python boosters.py METHOD TRAIN TEST OUT LEVELS

`lightgbm` and `ngboost` write the test rows' quantiles to OUT, `chances` their chances of y = 1, and `elimination` its
ranking of the variables, as JSON. Each prints its processor seconds, which leave out starting Python and reading the files.
After MOST_SECONDS of them it stops, and writes nothing.
"""

import json
import os
import signal
import sys
import time
import warnings
from dataclasses import dataclass

import lightgbm
import numpy as np
import pandas as pd

QUIET = dict(num_threads=1, verbose=-1)
# Beyond this many rows, one held-out tenth takes the place of five folds.
LONG = 100_000


@dataclass
class Split:
    names: list[str]
    categories: list[str]
    x: np.ndarray
    y: np.ndarray
    fresh: np.ndarray
    units: np.ndarray

    def deal(self, count: int) -> np.ndarray:
        """Returns each row's fold. The rows of a unit stay together."""
        return (np.random.default_rng(1).permutation(self.units.max() + 1) % count)[self.units]

    def find_categories(self, among: list[str]) -> list[int]:
        return [at for at, name in enumerate(among) if name in self.categories]


def read_split(train_path: str, test_path: str) -> Split:
    is_huge = not train_path.endswith(".csv")
    train, test = map(pd.read_parquet if is_huge else pd.read_csv, (train_path, test_path))
    names = [name for name in train if name not in ("y", "date")]
    categories = [name for name in names if name == "station" or not pd.api.types.is_numeric_dtype(train[name])]
    both = pd.concat([train[names], test[names]])
    for name in categories:
        both[name] = pd.factorize(both[name])[0] + 1
    x, fresh = np.split(both.to_numpy(np.float32 if is_huge else float), [len(train)])
    units = np.arange(len(train))
    if "date" in train:
        dates = pd.to_datetime(train["date"])
        days = (dates - dates.min()).dt.days.to_numpy()
        units = pd.factorize(days // min(14, max(1, days.max() // 15)))[0]
    return Split(names, categories, x, train["y"].to_numpy(float), fresh, units)


def boost(settings: dict, x: np.ndarray, y: np.ndarray, held: np.ndarray, categories: list[int], rounds: int, patience: int):
    """Fits without the `held` rows, and stops by them."""
    rows = lightgbm.Dataset(x[~held], y[~held], categorical_feature=categories)
    stop = lightgbm.early_stopping(patience, verbose=False)
    return lightgbm.train({**QUIET, **settings}, rows, rounds, valid_sets=[rows.create_valid(x[held], y[held])], callbacks=[stop])


def by_lightgbm(split: Split, levels: list[float]) -> np.ndarray:
    """Boosts the mean, and then the size of its held-out errors. The quantiles have the shape of those errors."""
    x, y, fresh, categories = split.x, split.y, split.fresh, split.find_categories(split.names)
    if len(y) > LONG:
        held = split.deal(10) == 0
        centre = boost(dict(num_leaves=127, min_data_in_leaf=50, max_bin=63), x, y, held, categories, 1000, 20)
        errors = y[held] - centre.predict(x[held])
        rows = lightgbm.Dataset(x[held], np.abs(errors) + np.abs(errors).mean() / 50, categorical_feature=categories)
        size = lightgbm.train(dict(QUIET, objective="gamma", num_leaves=15, min_data_in_leaf=200, max_bin=63), rows)
        middles, widths, scaled = centre.predict(fresh), size.predict(fresh), errors / size.predict(x[held])
    else:
        folds = split.deal(5)

        def fit_by_fold(settings: dict, x: np.ndarray, y: np.ndarray, fresh: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            settings = dict(settings, learning_rate=0.05, feature_fraction=0.7, bagging_fraction=0.8, bagging_freq=1)
            models = [boost(settings, x, y, folds == fold, categories, 3000, 40) for fold in range(5)]
            held_out = np.empty(len(y))
            for fold, model in enumerate(models):
                held_out[folds == fold] = model.predict(x[folds == fold])
            return held_out, np.mean([model.predict(fresh) for model in models], axis=0)

        centres, middles = fit_by_fold(dict(num_leaves=min(127, max(12, len(y) // 200)), min_data_in_leaf=10), x, y, fresh)
        errors = y - centres
        sizes, widths = fit_by_fold(
            dict(objective="gamma", num_leaves=8, min_data_in_leaf=30),
            np.column_stack([x, centres]),
            np.abs(errors) + np.abs(errors).mean() / 50,
            np.column_stack([fresh, middles]),
        )
        scaled = errors / sizes
    quantiles = middles[:, None] + np.outer(widths, np.quantile(scaled, levels))
    piles_up = np.mean(y == y.min()) > 0.02
    return np.maximum(quantiles, y.min()) if piles_up else quantiles


def by_classifier(split: Split) -> np.ndarray:
    """Averages five models, each of which stops by a fold that it has not seen."""
    settings = dict(objective="binary", learning_rate=0.05, feature_fraction=0.7, bagging_fraction=0.8, bagging_freq=1)
    settings.update(num_leaves=min(127, max(12, len(split.y) // 200)), min_data_in_leaf=10)
    folds, categories = split.deal(5), split.find_categories(split.names)
    models = [boost(settings, split.x, split.y, folds == fold, categories, 3000, 40) for fold in range(5)]
    return np.mean([model.predict(split.fresh) for model in models], axis=0)


def by_elimination(split: Split) -> dict:
    """Drops the variables of least gain in three folds: 30% at a time, and singly from 14 on.

    Returns all from the best down, and the smallest size whose absolute error is within 1% of the best one's.
    """
    y, folds = split.y, split.deal(3)
    settings = dict(num_leaves=min(63, max(8, len(y) // 200)), min_data_in_leaf=min(10, len(y) // 15), feature_fraction=0.7, max_bin=63)
    ranking, errors = list(split.names), {}
    size = len(ranking)
    while size > 0:
        names = ranking[:size]
        x = split.x[:, [split.names.index(name) for name in names]]
        models = [boost(settings, x, y, folds == fold, split.find_categories(names), 500, 15) for fold in range(3)]
        errors[size] = sum(np.abs(y - model.predict(x))[folds == fold].sum() for fold, model in enumerate(models))
        gains = dict(zip(names, sum(model.feature_importance("gain") for model in models)))
        ranking[:size] = sorted(names, key=lambda name: -gains[name])
        size = size * 7 // 10 if size > 14 else size - 1
    return dict(ranking=ranking, size=min(size for size, error in errors.items() if error <= 1.01 * min(errors.values())))


def by_ngboost(split: Split, levels: list[float], regressor: type) -> np.ndarray:
    """Finds its number of rounds on a fifth of the rows, and is then fitted again on all."""
    middles = np.nanmedian(split.x, axis=0)
    x, fresh = (np.where(np.isnan(rows), middles, rows) for rows in (split.x, split.fresh))
    y, held = split.y, split.deal(5) == 0
    settings = dict(learning_rate=0.02, verbose=False, random_state=1)
    first = regressor(n_estimators=1000, **settings).fit(x[~held], y[~held], X_val=x[held], Y_val=y[held], early_stopping_rounds=50)
    forecast = regressor(n_estimators=first.best_val_loss_itr + 1, **settings).fit(x, y).pred_dist(fresh)
    return np.column_stack([forecast.ppf(level) for level in levels])


def main(method: str, train_path: str, test_path: str, out: str, listed_levels: str) -> None:
    warnings.simplefilter("ignore")
    split, levels = read_split(train_path, test_path), [float(level) for level in listed_levels.split(",")]
    if method == "ngboost":
        from ngboost import NGBRegressor
    work = {
        "lightgbm": lambda: by_lightgbm(split, levels).tolist(),
        "chances": lambda: by_classifier(split).tolist(),
        "elimination": lambda: by_elimination(split),
        "ngboost": lambda: by_ngboost(split, levels, NGBRegressor).tolist(),
    }[method]
    started = time.process_time()
    signal.signal(signal.SIGPROF, lambda *_: sys.exit())
    signal.setitimer(signal.ITIMER_PROF, float(os.environ.get("MOST_SECONDS", 0)))
    try:
        answer = work()
    finally:
        print(time.process_time() - started)
    with open(out, "w") as file:
        json.dump(answer, file)


main(*sys.argv[1:])
