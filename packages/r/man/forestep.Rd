\name{forestep}
\alias{forestep}
\alias{forestep_refit}
\alias{fitted.forestep}
\alias{residuals.forestep}
\alias{print.forestep}
\alias{summary.forestep}
\alias{plot.forestep}
\title{Select the Variables that Predict a Distribution}
\description{
  \code{forestep} adds variables one at a time for as long as they improve the forecast of the response's whole
  distribution, and fits a model on them. \code{forestep_refit} fits the same variables on newer data.
  \code{summary} shows each step, and \code{plot} draws the frontier, which is the risk of the best set of each
  size or cost. For the presets honest and paper it draws the steps. \code{fitted} gives each
  training row's median, as forecast without that row, and \code{residuals} the response less that. Both are \code{NA} in
  a row that was not used, and need the default preset and at most 100,000 rows.
}
\usage{
forestep(formula, data, ..., weights = NULL, subset = NULL, x, y,
  progress = interactive())

forestep_refit(object, data, ..., weights = NULL, subset = NULL,
  progress = interactive())

\method{fitted}{forestep}(object, ...)

\method{residuals}{forestep}(object, ...)

\method{print}{forestep}(x, ...)

\method{summary}{forestep}(object, ...)

\method{plot}{forestep}(x, group = 1, ...)
}
\arguments{
  \item{formula}{The response and the candidates, as in \code{y ~ .}, \code{y ~ . - id} or \code{y ~ a + log(b)}.}
  \item{data}{A data frame, a matrix, or the path of a file. Rows with gaps are kept, unless they lack the response.}
  \item{...}{Any of the \link{forestep-options}, such as \code{time = "date"}. For \code{plot}, graphical parameters.}
  \item{weights}{How much each row counts: a column, its name, or a number for each row.}
  \item{subset}{The rows to use. Like \code{weights}, it is looked for in \code{data} first, as by \code{lm}.}
  \item{x, y}{In place of a formula and data, a table of candidates and the response. They may be given without their
    names, as in \code{forestep(x, y)}. For the methods, \code{x} is a model.}
  \item{progress}{Whether to show a line of progress.}
  \item{object}{A model.}
  \item{group}{For a model with \code{by}, the number of the group to draw.}
}
\details{
  The \command{forestep} command does the work. It must be on the \env{PATH}, or be named by
  \code{options(forestep.command = )}. It starts on first use, and stays until R ends or five idle minutes have passed.

  With \pkg{generics} or \pkg{broom}, \code{tidy} gives the steps. With \pkg{parsnip}, \code{"forestep"} is an engine of
  \code{rand_forest}, for the modes \code{"quantile regression"} and \code{"regression"}.
}
\value{
  A model, which \code{saveRDS} can store. It has these parts.
  \item{selected}{The selected variables, in order of entry. With \code{by}, those of any group.}
  \item{frontier}{A data frame with the best set of each size, or with \code{costs} of each cost.}
  \item{worth}{A data frame with the rise in risk without each selected variable, its error, and the stand-ins.}
  \item{steps}{A data frame with each step's winner, the risk once that is in, and both tests.}
  \item{result}{All that the command's \file{result.json} holds.}
}
\seealso{\code{\link{predict.forestep}}, \code{\link{forestep_study}}, \code{\link{forestep_save}}}
\examples{
if (nzchar(Sys.which("forestep"))) {
  fit <- forestep(Petal.Width ~ ., iris)
  summary(fit)
  plot(fit)
}
}
