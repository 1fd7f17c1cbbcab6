\name{forestep_study}
\alias{forestep_study}
\title{Compare Methods on Held-Out Rows}
\description{
  Holds out each fold in turn, selects on the rest, and scores sets of every size beside other methods.
}
\usage{
forestep_study(formula, data, ..., weights = NULL, subset = NULL,
  progress = interactive())
}
\arguments{
  \item{formula, data, weights, subset, progress}{As in \code{\link{forestep}}.}
  \item{...}{Any of the \link{forestep-options}. The folds are years with \code{time}, whole blocks with
    \code{block_by}, and otherwise drawn at random.}
}
\value{
  A list with the data frames \code{summary}, \code{sizes}, \code{scores}, \code{differences}, \code{frequencies},
  \code{histograms}, \code{reliability} and \code{forecasts}, and with the command's whole \code{result}.
}
