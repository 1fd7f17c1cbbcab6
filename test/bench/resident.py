"""python resident.py FILE frame|dict selects on FILE, and prints the median seconds of a later one-row forecast."""
import statistics
import sys
import timeit
import warnings

import pandas as pd

import forestep

warnings.simplefilter("ignore", forestep.ForestepWarning)
frame = pd.read_csv(sys.argv[1])
model = forestep.select(frame, "y")
row = frame.head(1) if sys.argv[2] == "frame" else frame.iloc[0].to_dict()
forestep.predict(model, row)
print(statistics.median(timeit.repeat(lambda: forestep.predict(model, row), number=1, repeat=200)))
