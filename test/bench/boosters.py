"""python boosters.py METHOD TRAIN TEST OUT LEVELS. Writes the test rows' quantiles to OUT, and prints the seconds taken.

Both methods find their number of rounds on a fifth of the training rows, the last fifth where there are dates, and are
then fitted again on all of them.
"""

import sys
import time
import warnings

import lightgbm
import ngboost
import numpy as np
import pandas as pd


def by_lightgbm(x, y, fitted, checked, fresh, levels):
    def quantile(level):
        settings = dict(objective="quantile", alpha=level, learning_rate=0.05, num_leaves=15, min_data_in_leaf=10,
                        feature_fraction=0.8, num_threads=1, verbose=-1, seed=1)
        trial = lightgbm.train(settings, lightgbm.Dataset(x[fitted], y[fitted]), 1000,
                               valid_sets=[lightgbm.Dataset(x[checked], y[checked])],
                               callbacks=[lightgbm.early_stopping(50, verbose=False)])
        return lightgbm.train(settings, lightgbm.Dataset(x, y), max(1, trial.best_iteration)).predict(fresh)

    return np.sort(np.column_stack([quantile(level) for level in levels]), axis=1)


def by_ngboost(x, y, fitted, checked, fresh, levels):
    middles = np.nanmedian(x, axis=0)
    x, fresh = (np.where(np.isnan(rows), middles, rows) for rows in (x, fresh))
    settings = dict(learning_rate=0.02, verbose=False, random_state=1)
    trial = ngboost.NGBRegressor(n_estimators=1000, **settings)
    trial.fit(x[fitted], y[fitted], X_val=x[checked], Y_val=y[checked], early_stopping_rounds=50)
    forecast = ngboost.NGBRegressor(n_estimators=trial.best_val_loss_itr + 1, **settings).fit(x, y).pred_dist(fresh)
    return np.column_stack([forecast.ppf(level) for level in levels])


def main(method, train_path, test_path, out, levels):
    warnings.simplefilter("ignore")
    train, test = pd.read_csv(train_path), pd.read_csv(test_path)
    variables = [name for name in train if name not in ("y", "date")]
    order = np.argsort(train["date"].to_numpy()) if "date" in train else np.random.default_rng(1).permutation(len(train))
    fitted, checked = np.split(order, [len(order) * 4 // 5])
    forecast = {"lightgbm": by_lightgbm, "ngboost": by_ngboost}[method]
    started = time.perf_counter()
    quantiles = forecast(train[variables].to_numpy(float), train["y"].to_numpy(float), fitted, checked,
                         test[variables].to_numpy(float), [float(level) for level in levels.split(",")])
    print(time.perf_counter() - started)
    np.savetxt(out, quantiles, delimiter=",")


main(*sys.argv[1:])
