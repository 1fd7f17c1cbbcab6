"""Written from the option schemas by "npm run generate". Do not edit."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypedDict

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from ._results import Model
    from ._types import Data

#: The options that take a table as well as a path.
TABLE_OPTIONS = ["observations","recent"]


class ResponseOptions(TypedDict, total=False):
    """What is predicted, and how the rows depend on each other."""

    minus: str | None
    """A forecast of the target; the forest then models its error."""
    time: str | Sequence[str] | None
    """Dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times
    are sampled together."""
    block_by: str | None
    """Rows with the same value, such as a site, are sampled and left out together."""
    weights: str | None
    """How much each row counts, in the forecast and in the risk."""


class CandidateOptions(TypedDict, total=False):
    """Which columns may be selected."""

    candidates: str | Sequence[str] | None
    """The columns to choose from (default: all others)."""
    exclude: str | Sequence[str] | None
    """Columns to leave out."""
    start: str | Sequence[str] | None
    """Columns that are always in."""
    together: str | Sequence[str] | Sequence[Sequence[str]] | Mapping[str, str | Sequence[str]] | None
    """Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set."""
    by: str | Sequence[str] | None
    """Make one model for each group of rows."""
    site: str | None
    """The stations of one pooled model: a category that is always in, and may have new levels later."""
    fallback: bool | None
    """With `by`, also fit one pooled model, which answers for groups that are new or too small."""


class ForestOptions(TypedDict, total=False):
    """How forests are grown and scored."""

    preset: Literal["default", "honest", "paper"] | None
    """default; honest, which selects and forecasts with honest forests alone; or paper, the published
    procedure (default: default)."""
    trees: int | None
    """The most trees in each candidate's forest (default: 100; honest and risk: 500; paper: 1000)."""
    node_size: int | Literal["auto"] | None
    """A node with at most this many growing rows is a leaf (default: auto; paper: 1)."""
    sample_fraction: float | None
    """The share of rows that each tree draws (default: 0.5)."""
    mtry: int | None
    """Variables tried at a split (default: all)."""
    quantiles: float | str | Sequence[float] | None
    """The quantile levels of the risk: a count or a list (default: 9)."""
    split_quantiles: float | str | Sequence[float] | None
    """The levels that make classes in a node (default: those of the risk; honest and risk: 0.1,0.5,0.9 unless
    you set those or the node size)."""
    loss: str | None
    """What to minimize: crps, squared, quantile:0.9, upper:0.8, lower:0.2 or interval:0.8, with any level
    (default: crps)."""
    bounds: str | Sequence[float | None] | None
    """The target's limits, as in 0, or 0,100; or none (default: an end at which it piles up)."""
    max_sample: int | Literal["all"] | None
    """The most rows that one tree draws, or all (default: 10000; paper: all)."""
    score_rows: int | Literal["all"] | None
    """The most rows on which risk is scored, or all (default: 20000; paper: all)."""
    seed: int | None
    """The seed of all randomness (default: 1)."""
    random_state: int | np.random.RandomState | np.random.Generator | None
    """Another name for `seed`. A NumPy generator draws one."""


class ProcedureOptions(TypedDict, total=False):
    """When the selection stops."""

    alpha: float | None
    """The level of the tests that accept a variable (default: 0.05)."""
    within: float | str | None
    """Keep the smallest set whose risk is within this share of the best: 0.02 or 2%; off stops at the tests
    (default: 1%; with `budget`, 0)."""
    size: int | None
    """Keep the best set of this many variables, with those of `start`."""
    min_size: int | None
    """Keep at least this many variables, even if fewer would do."""
    costs: str | os.PathLike[str] | Sequence[str] | Mapping[str, float] | pd.Series[float] | pd.DataFrame | None
    """Keep the cheapest set that is good enough: prices as in a=3,'t2m.*=10','*=1', or a file with the columns
    name and cost."""
    budget: float | None
    """With `costs`, keep the best set that this much buys."""
    max_steps: int | None
    """Let at most this many variables enter."""
    shadows: int | None
    """Shuffled copies that a winner must beat; 0 turns the check off (default: 20; paper: 0)."""
    thorough: bool | None
    """Take no shortcuts: score every candidate at every step, and try to swap every variable."""
    pairs: bool | None
    """When no single candidate passes, try pairs before stopping."""
    pair_budget: int | None
    """The most pairs to try at one step (default: 300)."""
    final_trees: int | None
    """The most trees in each final forest (default: `trees` if given, otherwise 300; honest and paper: 1000)."""


class FeatureOptions(TypedDict, total=False):
    """Columns that are computed or joined before selecting."""

    members: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None
    """An ensemble's members, as in t2m='t2m.*'; adds NAME_mean, _sd, _q25, _q50 and _q75."""
    thresholds: str | Sequence[str] | float | Sequence[float] | Mapping[str, float | Sequence[float]] | None
    """Add counts of members above these values, as in rain=0.1,5; without NAME= for every ensemble."""
    harmonics: bool | None
    """Add the sine and cosine of the day of the year in `time`, for a year and half a year."""
    calendar: bool | None
    """Add hour_of_day and day_of_week from `time`, in the time's own zone."""
    angles: str | Sequence[str] | None
    """Columns or ensembles that are directions in degrees, such as of the wind; the target may be one."""
    field: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None
    """A field's grid points; adds its principal components NAME_pc1 and so on."""
    components: int | None
    """Principal components of each field (default: 3)."""
    season: str | None
    """Keep only these days of each year, as in 04-15:10-15."""
    observations: str | os.PathLike[str] | Data | None
    """Join the columns of this file."""
    on: str | Sequence[str] | None
    """The key columns for `observations`: a, or a=b where its name differs, or issue+lead=b (default: the
    columns in both files, with the valid time)."""


class WhereOptions(TypedDict, total=False):
    """Where the work runs, and where it is saved."""

    threads: int | None
    """Threads to fit on (default: one for each core)."""
    n_jobs: int | None
    """Another name for `threads`, where -1 means one for each core, and -2 all but one. Inside a worker of
    joblib, the default is its share of the cores."""
    out: str | os.PathLike[str] | None
    """A folder for the results; the same command resumes from it."""
    redis: str | None
    """The cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or
    redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL)."""
    prefix: str | None
    """The start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep)."""
    priority: bool | int | None
    """On a cluster, give this run N times the usual share of the workers; without N, 100."""
    shared: bool | None
    """On a cluster, let the workers read huge Parquet files themselves, at the same path; S3 is always read
    so."""


class ReadOptions(TypedDict, total=False):
    """How the data are read. Each of these overrides a guess."""

    where: str | Sequence[str] | None
    """Keep only the rows that pass, as in 'year>=2020' or 'site=A,B'; repeat the flag for each condition."""
    format: Literal["text", "jsonl", "parquet", "arrow", "xlsx", "netcdf", "libsvm"] | None
    """text, jsonl, parquet, arrow, xlsx, netcdf or libsvm; by default the content tells."""
    encoding: str | None
    """The encoding of text, such as utf-8, utf-16le or windows-1250."""
    delimiter: str | None
    """What separates cells: a character, "tab", or "space" for runs of blanks."""
    decimal: Literal[".", ","] | None
    """The decimal mark, "." or ","; the other one then groups thousands."""
    header_line: int | None
    """The line that holds the names, or 0 if none does."""
    data_line: int | None
    """The line on which the data start."""
    missing: str | Sequence[str] | float | Sequence[float] | Mapping[str, float | str] | None
    """Cells that mean missing: in one column, as in speed=99, or in all, in place of guessed codes such as
    -999; "none" guesses none, and keeps NA as a level of `categories`."""
    read_as: str | Sequence[str] | None
    """The number that a cell stands for: in all columns, as in T=0.01 or '<1=0', or in one, as in rain:T=0.01."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """How to read 01/02/03: dmy, mdy or ymd."""
    numbers: str | Sequence[str] | None
    """Columns to read as numbers."""
    categories: str | Sequence[str] | None
    """Columns to read as categories, such as numeric codes."""
    dates: str | Sequence[str] | None
    """Columns to read as dates, such as Excel serials."""
    spread: str | Sequence[str] | None
    """The column that numbers the members of a long table, or NetCDF dimensions, to become columns; or "none"
    (default: NetCDF's members, thresholds and quantiles)."""
    sheet: str | None
    """The sheet of a workbook, by name or number (default: the first with data); or the file in a zip archive."""


class SelectOptions(ResponseOptions, CandidateOptions, ForestOptions, ProcedureOptions, FeatureOptions, WhereOptions, ReadOptions, total=False):
    """The options of `select`."""

    stability: int | None
    """Repeat on this many random halves of the rows, and count how often each variable is chosen."""
    config: str | os.PathLike[str] | None
    """A JSON file of options, named as in the library; flags override it."""


class FitOptions(ForestOptions, FeatureOptions, WhereOptions, ReadOptions, total=False):
    """The options of `fit`."""

    minus: str | None
    """A forecast of the target; the forest then models its error."""
    time: str | Sequence[str] | None
    """Dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times
    are sampled together."""
    block_by: str | None
    """Rows with the same value, such as a site, are sampled and left out together."""
    weights: str | None
    """How much each row counts, in the forecast and in the risk."""
    variables: str | Sequence[str] | None
    """The variables of the model."""
    like: str | os.PathLike[str] | Model | None
    """Take the variables, groups and options from this saved model."""
    update: bool | None
    """With `like`, refit or add the groups that the data have, and keep the model's other groups."""
    by: str | Sequence[str] | None
    """Make one model for each group of rows."""
    site: str | None
    """The stations of one pooled model: a category that is always in, and may have new levels later."""
    fallback: bool | None
    """With `by`, also fit one pooled model, which answers for groups that are new or too small."""
    final_trees: int | None
    """The most trees in each final forest (default: `trees` if given, otherwise 300; honest and paper: 1000)."""
    config: str | os.PathLike[str] | None
    """A JSON file of options, named as in the library; flags override it."""


class StudyOptions(ForestOptions, ProcedureOptions, FeatureOptions, WhereOptions, ReadOptions, total=False):
    """The options of `study`."""

    minus: str | None
    """A forecast of the target; the forest then models its error."""
    time: str | Sequence[str] | None
    """The dates, or numbers that order the rows; without it, the folds are random."""
    block_by: str | None
    """Rows with the same value, such as a site, are sampled and left out together."""
    weights: str | None
    """How much each row counts, in the forecast and in the risk."""
    candidates: str | Sequence[str] | None
    """The columns to choose from (default: all others)."""
    exclude: str | Sequence[str] | None
    """Columns to leave out."""
    start: str | Sequence[str] | None
    """Columns that are always in."""
    together: str | Sequence[str] | Sequence[Sequence[str]] | Mapping[str, str | Sequence[str]] | None
    """Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set."""
    by: str | Sequence[str] | None
    """Make one model for each group of rows."""
    site: str | None
    """The stations of one pooled model: a category that is always in, and may have new levels later."""
    config: str | os.PathLike[str] | None
    """A JSON file of options, named as in the library; flags override it."""
    folds: int | Literal["year", "forward", "blocks"] | None
    """year leaves out each year in turn; a number makes that many folds, which are stretches of `time` if
    there is one; forward trains only on the past; blocks leaves out whole `block_by` groups (default: year
    with `time`, else blocks with `block_by`, else 5)."""
    methods: str | Sequence[str] | None
    """Any of selected, adapted, full, forest, ngr, backmse, decaying, none, ensemble (default: all but
    backmse; ensemble needs `members`, adapted and decaying `adapt`, and full the default preset)."""
    adapt: str | None
    """Also follow recent errors, with observations at least this old: 2d, 36h, or a column of lead times in
    hours."""
    trust_observations: bool | None
    """Take every observation as true, and check none for a broken gauge."""
    ensemble: str | None
    """The `members` family that forecasts the target (default: the first)."""
    back_forests: int | None
    """Regression forests in each step of backmse (default: 20)."""
    back_trees: int | None
    """Trees in each of those forests (default: 2000)."""


class PredictOptions(ReadOptions, total=False):
    """The options of `predict`."""

    quantiles: float | str | Sequence[float] | None
    """Quantile levels: a count or a list (default: 9)."""
    above: float | str | Sequence[float] | Sequence[float | str] | None
    """Add the probability that the target exceeds each of these numbers or columns."""
    below: float | str | Sequence[float] | Sequence[float | str] | None
    """Add the probability that the target is less than each of these numbers or columns."""
    mean: bool | None
    """Add the forecast's mean."""
    draws: int | None
    """Add this many random draws from each forecast."""
    seed: int | None
    """The seed of the draws (default: 1)."""
    random_state: int | np.random.RandomState | np.random.Generator | None
    """Another name for `seed`. A NumPy generator draws one."""
    scenarios: str | None
    """Add calibrated members in the rank order of this raw ensemble."""
    explain: bool | None
    """Add how much each variable moved the median and the 80% width from the typical forecast."""
    keep: str | Sequence[str] | None
    """Columns to copy to the output as they are written, such as the date."""
    recent: str | os.PathLike[str] | Data | None
    """Earlier rows with their observations; the model's errors on them correct each forecast's level and
    width."""
    corrections: bool | None
    """With `recent`, add how far the median was shifted, and by what factor the forecast was stretched."""
    suspects: str | os.PathLike[str] | None
    """With `recent`, list the suspect observations in this CSV file."""
    trust_observations: bool | None
    """Take every observation as true, and check none for a broken gauge."""
    time: str | Sequence[str] | None
    """The dates that the forecasts are for, for `recent` (default: the model's)."""
    site: str | None
    """The stations, each of which has errors of its own (default: the model's)."""
    status: bool | None
    """Add a column that is ok or says what is doubtful, and write every row; `strict` then blanks doubtful
    rows."""
    strict: bool | None
    """Fail on new gaps, unseen levels, values far outside the training range, and rows that would be blank."""
    out: str | os.PathLike[str] | None
    """Write the forecasts to this file: as Parquet if its name ends in .parquet, and else as CSV."""
    threads: int | None
    """Threads for a file of many rows (default: one for each core)."""
    n_jobs: int | None
    """Another name for `threads`, where -1 means one for each core, and -2 all but one. Inside a worker of
    joblib, the default is its share of the cores."""


class ScoreOptions(ReadOptions, total=False):
    """The options of `score`."""

    time: str | Sequence[str] | None
    """The dates, for the scores by month and for `adapt` (default: the model's)."""
    site: str | None
    """The stations, each of which has errors of its own (default: the model's)."""
    by: str | Sequence[str] | None
    """Score each group of rows with the same cells (default: the model's groups and sites)."""
    adapt: str | None
    """Replay the correction by recent errors, with observations at least this old: 2d, 36h, or a column of
    lead times in hours."""
    above: float | str | Sequence[float] | Sequence[float | str] | None
    """Score the probability that the target exceeds each of these numbers or columns."""
    below: float | str | Sequence[float] | Sequence[float | str] | None
    """Score the probability that the target is less than each of these numbers or columns."""
    against: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None
    """Compare with another system's quantiles, members or single forecast, as in mos='mos_q*'; repeat the flag
    for each."""
    trust_observations: bool | None
    """Take every observation as true, and check none for a broken gauge."""
    weights: str | None
    """How much each row counts."""
    observations: str | os.PathLike[str] | Data | None
    """Join the columns of this file."""
    on: str | Sequence[str] | None
    """The key columns for `observations`: a, or a=b where its name differs, or issue+lead=b (default: the
    columns in both files, with the valid time)."""
    out: str | os.PathLike[str] | None
    """A folder for report.html, scores.csv, suspects.csv and score.json, or an .html file."""
    threads: int | None
    """Threads for a file of many rows (default: one for each core)."""
    n_jobs: int | None
    """Another name for `threads`, where -1 means one for each core, and -2 all but one. Inside a worker of
    joblib, the default is its share of the cores."""


@dataclass(repr=False, eq=False, kw_only=True)
class EstimatorParameters:
    """Parameters
    ----------
    minus : optional
        A forecast of the target; the forest then models its error.
    time : optional
        Dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times
        are sampled together.
    block_by : optional
        Rows with the same value, such as a site, are sampled and left out together.
    candidates : optional
        The columns to choose from (default: all others).
    exclude : optional
        Columns to leave out.
    start : optional
        Columns that are always in.
    together : optional
        Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set.
    site : optional
        The stations of one pooled model: a category that is always in, and may have new levels later.
    preset : optional
        default; honest, which selects and forecasts with honest forests alone; or paper, the published
        procedure (default: default).
    trees : optional
        The most trees in each candidate's forest (default: 100; honest and risk: 500; paper: 1000).
    node_size : optional
        A node with at most this many growing rows is a leaf (default: auto; paper: 1).
    sample_fraction : optional
        The share of rows that each tree draws (default: 0.5).
    mtry : optional
        Variables tried at a split (default: all).
    quantiles : optional
        The quantile levels of the risk: a count or a list (default: 9).
    split_quantiles : optional
        The levels that make classes in a node (default: those of the risk; honest and risk: 0.1,0.5,0.9 unless
        you set those or the node size).
    loss : optional
        What to minimize: crps, squared, quantile:0.9, upper:0.8, lower:0.2 or interval:0.8, with any level
        (default: crps).
    bounds : optional
        The target's limits, as in 0, or 0,100; or none (default: an end at which it piles up).
    max_sample : optional
        The most rows that one tree draws, or all (default: 10000; paper: all).
    score_rows : optional
        The most rows on which risk is scored, or all (default: 20000; paper: all).
    seed : optional
        The seed of all randomness (default: 1).
    random_state : optional
        Another name for `seed`. A NumPy generator draws one.
    alpha : optional
        The level of the tests that accept a variable (default: 0.05).
    within : optional
        Keep the smallest set whose risk is within this share of the best: 0.02 or 2%; off stops at the tests
        (default: 1%; with `budget`, 0).
    size : optional
        Keep the best set of this many variables, with those of `start`.
    min_size : optional
        Keep at least this many variables, even if fewer would do.
    costs : optional
        Keep the cheapest set that is good enough: prices as in a=3,'t2m.*=10','*=1', or a file with the columns
        name and cost.
    budget : optional
        With `costs`, keep the best set that this much buys.
    max_steps : optional
        Let at most this many variables enter.
    shadows : optional
        Shuffled copies that a winner must beat; 0 turns the check off (default: 20; paper: 0).
    thorough : optional
        Take no shortcuts: score every candidate at every step, and try to swap every variable.
    pairs : optional
        When no single candidate passes, try pairs before stopping.
    pair_budget : optional
        The most pairs to try at one step (default: 300).
    final_trees : optional
        The most trees in each final forest (default: `trees` if given, otherwise 300; honest and paper: 1000).
    members : optional
        An ensemble's members, as in t2m='t2m.*'; adds NAME_mean, _sd, _q25, _q50 and _q75.
    thresholds : optional
        Add counts of members above these values, as in rain=0.1,5; without NAME= for every ensemble.
    harmonics : optional
        Add the sine and cosine of the day of the year in `time`, for a year and half a year.
    calendar : optional
        Add hour_of_day and day_of_week from `time`, in the time's own zone.
    angles : optional
        Columns or ensembles that are directions in degrees, such as of the wind; the target may be one.
    field : optional
        A field's grid points; adds its principal components NAME_pc1 and so on.
    components : optional
        Principal components of each field (default: 3).
    season : optional
        Keep only these days of each year, as in 04-15:10-15.
    threads : optional
        Threads to fit on (default: one for each core).
    n_jobs : optional
        Another name for `threads`, where -1 means one for each core, and -2 all but one. Inside a worker of
        joblib, the default is its share of the cores.
    redis : optional
        The cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or
        redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL).
    prefix : optional
        The start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep).
    priority : optional
        On a cluster, give this run N times the usual share of the workers; without N, 100.
    shared : optional
        On a cluster, let the workers read huge Parquet files themselves, at the same path; S3 is always read
        so.
    stability : optional
        Repeat on this many random halves of the rows, and count how often each variable is chosen.
    missing : optional
        Cells that mean missing: in one column, as in speed=99, or in all, in place of guessed codes such as
        -999; "none" guesses none, and keeps NA as a level of `categories`.
    categories : optional
        Columns to read as categories, such as numeric codes.
    progress : bool
        Whether to show a progress bar.
    """

    minus: str | None = None
    time: str | Sequence[str] | None = None
    block_by: str | None = None
    candidates: str | Sequence[str] | None = None
    exclude: str | Sequence[str] | None = None
    start: str | Sequence[str] | None = None
    together: str | Sequence[str] | Sequence[Sequence[str]] | Mapping[str, str | Sequence[str]] | None = None
    site: str | None = None
    preset: Literal["default", "honest", "paper"] | None = None
    trees: int | None = None
    node_size: int | Literal["auto"] | None = None
    sample_fraction: float | None = None
    mtry: int | None = None
    quantiles: float | str | Sequence[float] | None = None
    split_quantiles: float | str | Sequence[float] | None = None
    loss: str | None = None
    bounds: str | Sequence[float | None] | None = None
    max_sample: int | Literal["all"] | None = None
    score_rows: int | Literal["all"] | None = None
    seed: int | None = None
    random_state: int | np.random.RandomState | np.random.Generator | None = None
    alpha: float | None = None
    within: float | str | None = None
    size: int | None = None
    min_size: int | None = None
    costs: str | os.PathLike[str] | Sequence[str] | Mapping[str, float] | pd.Series[float] | pd.DataFrame | None = None
    budget: float | None = None
    max_steps: int | None = None
    shadows: int | None = None
    thorough: bool | None = None
    pairs: bool | None = None
    pair_budget: int | None = None
    final_trees: int | None = None
    members: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None
    thresholds: str | Sequence[str] | float | Sequence[float] | Mapping[str, float | Sequence[float]] | None = None
    harmonics: bool | None = None
    calendar: bool | None = None
    angles: str | Sequence[str] | None = None
    field: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None
    components: int | None = None
    season: str | None = None
    threads: int | None = None
    n_jobs: int | None = None
    redis: str | None = None
    prefix: str | None = None
    priority: bool | int | None = None
    shared: bool | None = None
    stability: int | None = None
    missing: str | Sequence[str] | float | Sequence[float] | Mapping[str, float | str] | None = None
    categories: str | Sequence[str] | None = None
    progress: bool = False
