"""python handover.py FILE NAMES selects from a data frame of the raw doubles in FILE, and prints the seconds."""
import sys
import time
import warnings

import numpy as np
import pandas as pd

import forestep

warnings.simplefilter("ignore", forestep.ForestepWarning)
names = sys.argv[2].split(",")
frame = pd.DataFrame(dict(zip(names, np.fromfile(sys.argv[1]).reshape(len(names), -1))))
started = time.perf_counter()
forestep.select(frame, "y", max_steps=1, within="off", trees=10)
print(time.perf_counter() - started)
