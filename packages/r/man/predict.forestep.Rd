\name{predict.forestep}
\alias{predict.forestep}
\alias{forestep_score}
\title{Forecast New Rows, and Verify the Forecasts}
\description{
  \code{predict} forecasts each new row. \code{forestep_score} compares the forecasts with the observations.
}
\usage{
\method{predict}{forestep}(object, newdata, quantiles = 1:9/10, ...,
  type = c("quantiles", "response"))

forestep_score(object, newdata, ..., weights = NULL, subset = NULL)
}
\arguments{
  \item{object}{A model from \code{\link{forestep}} or \code{\link{forestep_load}}.}
  \item{newdata}{A data frame, a matrix, or the path of a file.}
  \item{quantiles}{The quantile levels, above 0 and below 1.}
  \item{type}{\code{"response"} gives each forecast's mean, as a vector. For two labels that is the chance of the
    event.}
  \item{weights, subset}{As in \code{\link{forestep}}.}
  \item{...}{More \link{forestep-options}, such as \code{above = 25}, \code{mean = TRUE} or \code{strict = TRUE}.}
}
\value{
  \code{predict} returns a matrix with a row for each new row. It has a column for each quantile, in the given order,
  and then those that other options add. With \code{status = TRUE} it is a data frame, since that column is text.
  A response of two labels gets the chance of each in place of quantiles.

  \code{forestep_score} returns a data frame. Its first row has the scores over all rows, and the others those of each
  group and month. Its attribute \code{text} says in words whether the model has become worse, and \code{result} has
  all that the command's JSON has. \code{above} and \code{below} add the data frame \code{reliability} as an attribute,
  and \code{against} adds \code{comparisons}.
}
\examples{
if (nzchar(Sys.which("forestep"))) {
  fit <- forestep(dist ~ speed, cars)
  predict(fit, data.frame(speed = c(10, 20)), quantiles = c(0.1, 0.5, 0.9), above = 50)
}
}
