\name{forestep_save}
\alias{forestep_save}
\alias{forestep_load}
\alias{forestep_report}
\title{Exchange Models, and Write Reports}
\description{
  \code{forestep_save} writes a model file with its steps and report, which Python and the command can use too. \code{forestep_load} opens such a
  file, or a folder that the option \code{out} wrote. \code{forestep_report} writes one HTML page that opens offline.
}
\usage{
forestep_save(object, path)

forestep_load(path)

forestep_report(object, path, group = NULL, figures = NULL)
}
\arguments{
  \item{object}{A model. For a report, it may also be a study.}
  \item{path}{A file. For \code{forestep_load}, it may also be a folder.}
  \item{group}{One group's values of \code{by}, for the whole report of that group alone.}
  \item{figures}{A folder that also gets each of the report's pictures, as SVG.}
}
\details{
  A model file does not hold the formula. If that has a term such as \code{log(x)}, new rows for the loaded model need
  a column of that name.
}
\value{\code{forestep_load} returns a model or a study. The others return \code{path}, invisibly.}
