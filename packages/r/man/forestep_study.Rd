\name{forestep_study}
\alias{forestep_study}
\title{Compare Methods on Held-Out Rows}
\description{
  Holds out each year in turn, selects on the rest, and scores the selected model beside other methods.
}
\usage{
forestep_study(formula, data, ..., weights = NULL, subset = NULL,
  progress = interactive())
}
\arguments{
  \item{formula, data, weights, subset, progress}{As in \code{\link{forestep}}.}
  \item{...}{Any of the \link{forestep-options}. A study needs \code{time}, and often has \code{by} and \code{folds}.}
}
\value{
  A list with the data frames \code{summary}, \code{scores}, \code{differences}, \code{frequencies},
  \code{histograms}, \code{reliability} and \code{forecasts}, and with the command's whole \code{result}.
}
