"""Other selectors: python rivals.py boruta|forward FILE [COUNT]. Prints seconds, without start-up and reading."""
import sys
import time

import pandas as pd
from boruta import BorutaPy
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from sklearn.feature_selection import SequentialFeatureSelector

data = pd.read_csv(sys.argv[2])
y = data.pop("y").to_numpy()
if sys.argv[1] == "boruta":
    forest = RandomForestRegressor(max_depth=5, max_features="sqrt", n_jobs=1)
    selector = BorutaPy(forest, n_estimators="auto", random_state=1)
else:
    selector = SequentialFeatureSelector(HistGradientBoostingRegressor(), n_features_to_select=int(sys.argv[3]))
started = time.perf_counter()
selector.fit(data.to_numpy(), y)
print(time.perf_counter() - started)
