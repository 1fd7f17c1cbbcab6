\name{forestep_submit}
\alias{forestep_submit}
\alias{forestep_estimate}
\alias{forestep_status}
\alias{forestep_result}
\alias{forestep_cancel}
\title{Submit work to a cluster without waiting for it}
\description{
\code{forestep_submit} hands a selection or a study to the cluster, and returns at once. \code{forestep_status} says where it
stands, \code{forestep_result} waits for its end, and \code{forestep_cancel} ends it and removes all that it stored.
\code{forestep_estimate} says what the same work would take on this machine.
}
\usage{
forestep_submit(formula, data, ..., weights = NULL, subset = NULL, work = c("select", "study"))
forestep_estimate(formula, data, ..., weights = NULL, subset = NULL, work = c("select", "study"))
forestep_status(run, ...)
forestep_result(run, ..., progress = interactive())
forestep_cancel(run, ...)
}
\arguments{
\item{formula, weights, subset}{As for \code{\link{forestep}}.}
\item{data}{A data frame, or a path, folder, pattern or address in S3.}
\item{work}{Whether to do what \code{\link{forestep}} or what \code{\link{forestep_study}} does.}
\item{run}{What \code{forestep_submit} returned, or the id of a run.}
\item{progress}{Whether to show the progress.}
\item{...}{\link[=forestep-options]{Options}. A run does not remember \code{redis} and \code{prefix}, since a URL may hold a
password. Give them to each call, or set \env{FORESTEP_REDIS_URL}. \code{forestep_result} also takes \code{out}.}
}
\value{
\code{forestep_submit} returns the run's id, and \code{forestep_result} a model or a study. \code{forestep_status} returns a
list whose \code{state} is \code{"running"}, \code{"done"} or \code{"failed"}, for example. \code{forestep_estimate} returns a
list with the least and the most \code{seconds}, \code{memoryBytes}, and a \code{text} that tells it all.
}
\examples{
\dontrun{
run <- forestep_submit(y ~ ., "s3://lake/table", where = "year>=2020")
forestep_status(run)$state
model <- forestep_result(run)
}
}
