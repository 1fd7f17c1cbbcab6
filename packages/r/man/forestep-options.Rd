% Written from the option schemas by "npm run generate". Do not edit.
\name{forestep-options}
\alias{forestep-options}
\title{The Options of forestep}
\description{
  These are the flags of the forestep command, with underscores for dashes. Where a flag takes a list, give a vector.
  Where it takes NAME=COLS, give a named list.
}
\section{Response options}{
  What is predicted, and how the rows depend on each other.
  \describe{
    \item{\code{minus}}{A forecast of the target; the forest then models its error.}
    \item{\code{time}}{Dates or numbers that order the rows, or columns such as YEAR,MO,DY that make a time; neighbouring times are sampled together.}
    \item{\code{block_by}}{Rows with the same value, such as a site, are sampled and left out together.}
    \item{\code{weights}}{How much each row counts, in the forecast and in the risk.}
  }
}
\section{Candidate options}{
  Which columns may be selected.
  \describe{
    \item{\code{exclude}}{Columns to leave out.}
    \item{\code{start}}{Columns that are always in.}
    \item{\code{together}}{Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set.}
    \item{\code{by}}{Make one model for each group of rows.}
    \item{\code{site}}{The stations of one pooled model: a category that is always in, and may have new levels later.}
    \item{\code{fallback}}{With \code{by}, also fit one pooled model, which answers for groups that are new or too small.}
  }
}
\section{Forest options}{
  How forests are grown and scored.
  \describe{
    \item{\code{preset}}{default; honest, which selects and forecasts with honest forests alone; or paper, the published procedure (default: default).}
    \item{\code{trees}}{The most trees in each candidate's forest (default: 100; honest and risk: 500; paper: 1000).}
    \item{\code{node_size}}{A node with at most this many growing rows is a leaf (default: auto; paper: 1).}
    \item{\code{sample_fraction}}{The share of rows that each tree draws (default: 0.5).}
    \item{\code{mtry}}{Variables tried at a split (default: all).}
    \item{\code{quantiles}}{The quantile levels of the risk: a count or a list (default: 9).}
    \item{\code{split_quantiles}}{The levels that make classes in a node (default: those of the risk; honest and risk: 0.1,0.5,0.9 unless you set those or the node size).}
    \item{\code{loss}}{What to minimize: crps, squared, quantile:0.9, upper:0.8, lower:0.2 or interval:0.8, with any level (default: crps).}
    \item{\code{bounds}}{The target's limits, as in 0, or 0,100; or none (default: an end at which it piles up).}
    \item{\code{max_sample}}{The most rows that one tree draws, or all (default: 10000; paper: all).}
    \item{\code{score_rows}}{The most rows on which risk is scored, or all (default: 20000; paper: all).}
    \item{\code{seed}}{The seed of all randomness (default: 1).}
  }
}
\section{Procedure options}{
  When the selection stops.
  \describe{
    \item{\code{alpha}}{The level of the tests that accept a variable (default: 0.05).}
    \item{\code{within}}{Keep the smallest set whose risk is within this share of the best: 0.02 or 2\%; off stops at the tests (default: 1\%; with \code{budget}, 0).}
    \item{\code{size}}{Keep the best set of this many variables, with those of \code{start}.}
    \item{\code{min_size}}{Keep at least this many variables, even if fewer would do.}
    \item{\code{costs}}{Keep the cheapest set that is good enough: prices as in a=3,'t2m.*=10','*=1', or a file with the columns name and cost.}
    \item{\code{budget}}{With \code{costs}, keep the best set that this much buys.}
    \item{\code{max_steps}}{Let at most this many variables enter.}
    \item{\code{shadows}}{Shuffled copies that a winner must beat; 0 turns the check off (default: 20; paper: 0).}
    \item{\code{thorough}}{Take no shortcuts: score every candidate at every step, and try to swap every variable.}
    \item{\code{pairs}}{When no single candidate passes, try pairs before stopping.}
    \item{\code{pair_budget}}{The most pairs to try at one step (default: 300).}
    \item{\code{final_trees}}{The most trees in each final forest (default: \code{trees} if given, otherwise 300; honest and paper: 1000).}
  }
}
\section{Feature options}{
  Columns that are computed or joined before selecting.
  \describe{
    \item{\code{members}}{An ensemble's members, as in t2m='t2m.*'; adds NAME_mean, _sd, _q25, _q50 and _q75.}
    \item{\code{thresholds}}{Add counts of members above these values, as in rain=0.1,5; without NAME= for every ensemble.}
    \item{\code{harmonics}}{Add the sine and cosine of the day of the year in \code{time}, for a year and half a year.}
    \item{\code{calendar}}{Add hour_of_day and day_of_week from \code{time}, in the time's own zone.}
    \item{\code{angles}}{Columns or ensembles that are directions in degrees, such as of the wind; the target may be one.}
    \item{\code{field}}{A field's grid points; adds its principal components NAME_pc1 and so on.}
    \item{\code{components}}{Principal components of each field (default: 3).}
    \item{\code{season}}{Keep only these days of each year, as in 04-15:10-15.}
    \item{\code{observations}}{Join the columns of this file.}
    \item{\code{on}}{The key columns for \code{observations}: a, or a=b where its name differs, or issue+lead=b (default: the columns in both files, with the valid time).}
  }
}
\section{Where options}{
  Where the work runs, and where it is saved.
  \describe{
    \item{\code{threads}}{Threads to fit on (default: one for each core).}
    \item{\code{out}}{A folder for the results; the same command resumes from it.}
    \item{\code{redis}}{The cluster's Redis, as redis://user:password@host:port, rediss:// for TLS, or redis+sentinel://host:port,host:port/primary (default: FORESTEP_REDIS_URL).}
    \item{\code{prefix}}{The start of every Redis key, so that teams can share a server (default: FORESTEP_PREFIX, or forestep).}
    \item{\code{priority}}{On a cluster, give this run N times the usual share of the workers; without N, 100.}
    \item{\code{shared}}{On a cluster, let the workers read huge Parquet files themselves, at the same path; S3 is always read so.}
  }
}
\section{Read options}{
  How the data are read. Each of these overrides a guess.
  \describe{
    \item{\code{where}}{Keep only the rows that pass, as in 'year>=2020' or 'site=A,B'; repeat the flag for each condition.}
    \item{\code{format}}{text, jsonl, parquet, arrow, xlsx, netcdf or libsvm; by default the content tells.}
    \item{\code{encoding}}{The encoding of text, such as utf-8, utf-16le or windows-1250.}
    \item{\code{delimiter}}{What separates cells: a character, "tab", or "space" for runs of blanks.}
    \item{\code{decimal}}{The decimal mark, "." or ","; the other one then groups thousands.}
    \item{\code{header_line}}{The line that holds the names, or 0 if none does.}
    \item{\code{data_line}}{The line on which the data start.}
    \item{\code{missing}}{Cells that mean missing: in one column, as in speed=99, or in all, in place of guessed codes such as -999; "none" guesses none, and keeps NA as a level of \code{categories}.}
    \item{\code{read_as}}{The number that a cell stands for: in all columns, as in T=0.01 or '<1=0', or in one, as in rain:T=0.01.}
    \item{\code{date_order}}{How to read 01/02/03: dmy, mdy or ymd.}
    \item{\code{numbers}}{Columns to read as numbers.}
    \item{\code{categories}}{Columns to read as categories, such as numeric codes.}
    \item{\code{dates}}{Columns to read as dates, such as Excel serials.}
    \item{\code{spread}}{The column that numbers the members of a long table, or NetCDF dimensions, to become columns; or "none" (default: NetCDF's members, thresholds and quantiles).}
    \item{\code{sheet}}{The sheet of a workbook, by name or number (default: the first with data); or the file in a zip archive.}
  }
}
\section{Select options}{
  The options of select.
  \describe{
    \item{\code{stability}}{Repeat on this many random halves of the rows, and count how often each variable is chosen.}
    \item{\code{config}}{A JSON file of options, named as in the library; flags override it.}
  }
}
\section{Study options}{
  The options of study.
  \describe{
    \item{\code{minus}}{A forecast of the target; the forest then models its error.}
    \item{\code{time}}{The dates, or numbers that order the rows; without it, the folds are random.}
    \item{\code{block_by}}{Rows with the same value, such as a site, are sampled and left out together.}
    \item{\code{weights}}{How much each row counts, in the forecast and in the risk.}
    \item{\code{exclude}}{Columns to leave out.}
    \item{\code{start}}{Columns that are always in.}
    \item{\code{together}}{Columns that enter as one candidate, as in wind=u,v or sin1,cos1; repeat the flag for each set.}
    \item{\code{by}}{Make one model for each group of rows.}
    \item{\code{site}}{The stations of one pooled model: a category that is always in, and may have new levels later.}
    \item{\code{config}}{A JSON file of options, named as in the library; flags override it.}
    \item{\code{folds}}{year leaves out each year in turn; a number makes that many folds, which are stretches of \code{time} if there is one; forward trains only on the past; blocks leaves out whole \code{block_by} groups (default: year with \code{time}, else blocks with \code{block_by}, else 5).}
    \item{\code{methods}}{Any of selected, adapted, full, forest, ngr, backmse, decaying, none, ensemble (default: all but backmse; ensemble needs \code{members}, adapted and decaying \code{adapt}, and full the default preset).}
    \item{\code{adapt}}{Also follow recent errors, with observations at least this old: 2d, 36h, or a column of lead times in hours.}
    \item{\code{trust_observations}}{Take every observation as true, and check none for a broken gauge.}
    \item{\code{ensemble}}{The \code{members} family that forecasts the target (default: the first).}
    \item{\code{back_forests}}{Regression forests in each step of backmse (default: 20).}
    \item{\code{back_trees}}{Trees in each of those forests (default: 2000).}
  }
}
\section{Predict options}{
  The options of predict.
  \describe{
    \item{\code{quantiles}}{Quantile levels: a count or a list (default: 9).}
    \item{\code{above}}{Add the probability that the target exceeds each of these numbers or columns.}
    \item{\code{below}}{Add the probability that the target is less than each of these numbers or columns.}
    \item{\code{mean}}{Add the forecast's mean.}
    \item{\code{draws}}{Add this many random draws from each forecast.}
    \item{\code{seed}}{The seed of the draws (default: 1).}
    \item{\code{scenarios}}{Add calibrated members in the rank order of this raw ensemble.}
    \item{\code{explain}}{Add how much each variable moved the median and the 80\% width from the typical forecast.}
    \item{\code{recent}}{Earlier rows with their observations; the model's errors on them correct each forecast's level and width.}
    \item{\code{corrections}}{With \code{recent}, add how far the median was shifted, and by what factor the forecast was stretched.}
    \item{\code{suspects}}{With \code{recent}, list the suspect observations in this CSV file.}
    \item{\code{trust_observations}}{Take every observation as true, and check none for a broken gauge.}
    \item{\code{time}}{The dates that the forecasts are for, for \code{recent} (default: the model's).}
    \item{\code{site}}{The stations, each of which has errors of its own (default: the model's).}
    \item{\code{status}}{Add a column that is ok or says what is doubtful, and write every row; \code{strict} then blanks doubtful rows.}
    \item{\code{strict}}{Fail on new gaps, unseen levels, values far outside the training range, and rows that would be blank.}
    \item{\code{out}}{Write the forecasts to this file: as Parquet if its name ends in .parquet, and else as CSV.}
    \item{\code{threads}}{Threads for a file of many rows (default: one for each core).}
  }
}
\section{Score options}{
  The options of score.
  \describe{
    \item{\code{time}}{The dates, for the scores by month and for \code{adapt} (default: the model's).}
    \item{\code{site}}{The stations, each of which has errors of its own (default: the model's).}
    \item{\code{by}}{Score each group of rows with the same cells (default: the model's groups and sites).}
    \item{\code{adapt}}{Replay the correction by recent errors, with observations at least this old: 2d, 36h, or a column of lead times in hours.}
    \item{\code{above}}{Score the probability that the target exceeds each of these numbers or columns.}
    \item{\code{below}}{Score the probability that the target is less than each of these numbers or columns.}
    \item{\code{against}}{Compare with another system's quantiles, members or single forecast, as in mos='mos_q*'; repeat the flag for each.}
    \item{\code{trust_observations}}{Take every observation as true, and check none for a broken gauge.}
    \item{\code{weights}}{How much each row counts.}
    \item{\code{observations}}{Join the columns of this file.}
    \item{\code{on}}{The key columns for \code{observations}: a, or a=b where its name differs, or issue+lead=b (default: the columns in both files, with the valid time).}
    \item{\code{out}}{A folder for report.html, scores.csv, suspects.csv and score.json, or an .html file.}
    \item{\code{threads}}{Threads for a file of many rows (default: one for each core).}
  }
}
