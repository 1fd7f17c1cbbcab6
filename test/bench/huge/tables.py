"""Writes the tables of `large/rich.py` as Parquet, with pandas' defaults: tables.py RICH.py FOLDER ROWS COLUMNS [RARE [SEED]]

Each file has a million rows of its own seed. Columns beyond the 40 are added until half of all candidates are correlated with
one of the twelve, by 0.5 to 0.9; the rest are noise. With RARE, the response is higher by that much wherever `x_rare` lies in
its top ten-thousandth.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd

FILE_ROWS = 1_000_000
TOP_TEN_THOUSANDTH = 3.719
OWN_COLUMNS = 40


def widen(table: pd.DataFrame, columns: int, seed: int) -> pd.DataFrame:
    signal = np.random.default_rng([7, 0]).permutation(39)[:11]
    random, added = np.random.default_rng([seed, 1]), {}
    for at in range(columns - OWN_COLUMNS):
        rho = np.float32(0.5 + 0.1 * (at % 5) if at < columns // 2 - 39 else 0)
        noise = random.standard_normal(len(table), dtype=np.float32)
        added[f"x{OWN_COLUMNS + at}"] = rho * table[f"x{signal[at % 11] + 1}"] + np.sqrt(1 - rho**2) * noise
    return pd.concat([table, pd.DataFrame(added, index=table.index)], axis=1)


def main(script: str, folder: str, rows: str, columns: str, rare: str = "0", first_seed: str = "1") -> None:
    make = runpy.run_path(script)["make"]
    Path(folder).mkdir(parents=True, exist_ok=True)
    for part, first in enumerate(range(0, int(rows), FILE_ROWS)):
        seed = int(first_seed) if part == 0 else 100 + part
        table = widen(make(min(FILE_ROWS, int(rows) - first), seed)[0], int(columns), seed)
        if float(rare):
            table["x_rare"] = np.random.default_rng([seed, 2]).standard_normal(len(table), dtype=np.float32)
            table["y"] += float(rare) * (table["x_rare"] > TOP_TEN_THOUSANDTH)
        table.to_parquet(Path(folder) / f"part-{part:04}.parquet")


if __name__ == "__main__":
    main(*sys.argv[1:])
