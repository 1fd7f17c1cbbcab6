// What each method is, for a reader who has only the report.
import { type Content, html, list } from './html.js';

export const FORECASTERS: Record<string, string> = {
  selected: "forestep's model on the variables that forward selection chose, anew in each fold",
  adapted: 'the selected model, corrected day by day for its own recent errors',
  full: "forestep's model on all candidates",
  forest: 'an honest quantile forest on all candidates',
  ngr: 'non-homogeneous Gaussian regression: a normal distribution whose mean and log variance are linear in terms chosen by BIC',
  backmse: 'a quantile forest on the variables that backward elimination by squared error keeps',
  decaying: 'the raw forecast, corrected by a decaying average of its recent errors',
  none: 'no model: the distribution of the response in the training rows, the same for every row',
  ensemble: "the raw ensemble's members, uncorrected",
};

export const SELECTORS: Record<string, string> = {
  default: 'forward selection as forestep does it by default',
  thorough: 'the default, without its shortcuts',
  honest: 'forward selection with honest forests alone',
  paper: 'forward selection as it was published',
  backmse: 'backward elimination by the squared error of regression forests',
};

export function describeMethods(methods: string[], meanings: Record<string, string>): Content {
  return list(
    methods.flatMap((method) => (meanings[method] ? html`<strong>${method}</strong> is ${meanings[method]}.` : [])),
  );
}
