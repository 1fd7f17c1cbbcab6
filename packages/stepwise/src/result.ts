// The result of a selection, as users get it.
import type { Format } from '@forestep/core';
import type { Diagnostics, VariableView } from './diagnostics.js';
import type { Bounds, Settings } from './settings.js';

/** The test of whether the winner improved the fits of the next step. */
export interface BinomialTest {
  /** How many fits the winner improved. */
  wins: number;
  /** How many fits were compared. It is 0 where an earlier release did not make the test. */
  pairs: number;
  /** The chance of that many wins in fair coin tosses. */
  p: number;
}

/** The test of whether the winner beat its shadows, which are shuffled copies of it. */
export interface ShadowCheck {
  /** The chance of such a lead if the winner were noise, allowing for the number of candidates. */
  p: number;
  /** The risk of each shadow. */
  risks: number[];
}

/** One step of a selection: its best candidate, and what the tests said of it. */
export interface Step {
  /** The candidate that entered, or at the last step the best that stayed out. The names of a pair are joined with a plus. */
  winner: string;
  /** The two names, if this step tried pairs. */
  pair?: string[];
  /** Whether the winner entered the model. */
  accepted: boolean;
  /** True if the winner failed the tests, and entered because the set is better with it. */
  keptForSkill?: boolean;
  /** Each candidate's risk. Under the default preset these are the screen's guesses, so the winner's need not be the lowest. */
  risks: Record<string, number>;
  /** In results of formats 2 and 3, the candidates that dropped out after a short forest. */
  short?: string[];
  /** In results of format 3, how many random rows the step used, if that is fewer than later steps did. */
  rows?: number;
  /** The score of the set once the winner is in. Only the default preset gives it. */
  modelRisk?: number;
  /** In results of format 3, the same before the winner entered, where the step before used other rows. */
  modelRiskBefore?: number;
  /** The binomial test of the winner. */
  binomial: BinomialTest;
  /** The shadow check of the winner. It is absent if `shadows` is 0. */
  shadow?: ShadowCheck;
}

/** Which variables were selected, and how. A risk is the out-of-bag loss in the target's units; lower is better. */
export interface Selection {
  /** The variables that the model needs: those of `start`, and then the others in order of entry. */
  selected: string[];
  /** The risk with no variable. */
  baselineRisk: number;
  /** The risk with only the `start` variables, if there are any. */
  startRisk?: number;
  /** The risk with the selected variables. It is optimistic, since the same rows chose them. */
  risk: number;
  /** How the selection ended. */
  stop: {
    /**
     * `within` if no larger or dearer set is clearly better, and the tests alone would have ended elsewhere. Otherwise it is
     * the test that rejected the last winner, the option that set a limit, or that the candidates ran out.
     */
    reason: 'within' | 'binomial' | 'shadow' | 'size' | 'budget' | 'max-steps' | 'exhausted';
  };
  /** Every step, including a rejected last one. */
  steps: Step[];
}

/** The best set of one size that the search found, or with `costs` of one cost. */
export interface FrontierPoint {
  /** Its variables, with those of `start`. */
  variables: string[];
  /** Its out-of-bag risk. */
  risk: number;
  /** The standard error of that risk. Most of it is shared by all sets, since they have the same rows. */
  error: number;
  /** How much too low the risk probably is, because each variable was the best of many. */
  luck: number;
  /** The standard error of its distance from the best set, which is the one with the lowest risk plus luck. */
  noise: number;
  /** The out-of-bag risk of a final model with few trees, where one checked the choice. It is often lower than `risk`. */
  finalRisk?: number;
  /** What it costs, if there are `costs`. */
  cost?: number;
}

/** What one selected variable adds to the others, and what could take its place. */
export interface Worth {
  /** The variable. */
  variable: string;
  /** The rise in out-of-bag risk when it alone is left out, in the units of the risk. */
  loss: number;
  /** The standard error of that rise. */
  error: number;
  /** Up to five candidates outside the set that say the same, and lose little or nothing in its place. The best is first. */
  standIns: string[];
  /** The rise in risk with each of those in its place. */
  standInLosses: number[];
}

/** The two labels of a target that is not a number. */
export interface Labels {
  /** The label that counts as 1: that which means yes, or else the rarer one. */
  event: string;
  /** The label that counts as 0. */
  other: string;
}

/** What the model chose for itself, out of bag, and what it found out about the response. */
export interface Tuning {
  /** The node size of the forest of residuals. */
  nodeSize: number;
  /** The weight of the forest of responses. The rest goes to the centre with its forest of residuals. */
  directWeight: number;
  /** The factor on each quantile's distance from the median. */
  stretch: number;
  /** The scale on which the response was learned, unless that is its own. */
  scale?: 'root' | 'log';
  /** The weight of each learner in the centre. */
  learners?: Record<string, number>;
  /** The lower limit: a bound that was given, a pile, or 0 for an amount. No quantile lies below it. */
  lowest?: number;
  /** The upper limit: a bound that was given, or a pile. No quantile lies above it. */
  highest?: number;
  /** The grid on which every response lies, and so every quantile, if there is one. */
  grid?: {
    /** One point of the grid. */
    anchor: number;
    /** The distance between its points. */
    step: number;
  };
}

/** One variable of the final model. */
export interface ModelVariable extends VariableView {
  /** The column's name. */
  name: string;
  /** A category's levels. A number has none. */
  levels: string[];
}

/** The model that forecasts. */
export interface FinalModel {
  /** The number of trees in each of its forests. */
  trees: number;
  /** A node with at most this many growing rows is a leaf. */
  nodeSize: number;
  /** Its out-of-bag risk. */
  risk: number;
  /** Its own choices. An honest forest has none. */
  tuning?: Tuning;
  /** Its variables, in order of name. */
  variables: ModelVariable[];
}

/** What was selected on random halves of the rows. */
export interface Stability {
  /** The number of halves. */
  repeats: number;
  /** Every variable that was ever selected, the commonest first. */
  frequencies: {
    /** The variable. */
    name: string;
    /** The share of halves on which it was selected. */
    share: number;
  }[];
  /** Variables that take each other's place. */
  standIns: {
    /** A variable that was sometimes not selected. */
    name: string;
    /** The variable that was then selected, and seldom beside it. */
    by: string;
    /** On how many halves that happened. */
    times: number;
  }[];
}

/** The result of one selection, or of a fit on given variables. */
export interface Result extends Selection {
  /** Tells this result from the other kinds. The results inside a grouped one do not have it. */
  kind?: 'selection';
  /** The version of this layout. */
  format: Format;
  /** Those of `selected` that did not pass the tests. Only the default preset gives this. */
  keptForSkill?: string[];
  /** The risk on all candidates. Only the default preset gives it, and only up to 20 million cells in the search. */
  fullRisk?: number;
  /** The best set of each size or cost, from the smallest or cheapest up. Only the default preset gives it. */
  frontier?: FrontierPoint[];
  /** What each of `selected` is worth. Only a selection by the default preset gives it. */
  worth?: Worth[];
  /** What the selected variables cost, if there are `costs`. */
  cost?: number;
  /** The column that is predicted. */
  target: string;
  /** The target's labels, if it holds two in place of numbers. */
  labels?: Labels;
  /** The forecast whose error the model learned. */
  minus?: string;
  /** True if the target piles up at a bound. `minus` is then a variable, and is not subtracted. */
  minusIsVariable?: boolean;
  /** The column of weights. */
  weights?: string;
  /** The limits that no forecast passes. */
  bounds?: Bounds;
  /** The column that orders the rows. */
  time?: string;
  /** The column whose groups of rows were sampled whole. */
  blockBy?: string;
  /** What became of the table's rows. */
  rows: {
    /** How many rows had all that is needed. */
    used: number;
    /** How many lacked the response, the time or the block, or had no weight. */
    dropped: number;
    /** How many the model's centre learned from, if that is not all. They were drawn at random. */
    sampled?: number;
  };
  /** How many rows repeat an earlier one, and were sampled together with it. */
  repeats?: number;
  /** The sets of the option `together`. Honest forests give them only if one has a name. */
  together?: {
    /** What the result calls the set. */
    name: string;
    /** Its usable columns. */
    columns: string[];
  }[];
  /** The columns that cannot be variables. */
  setAside: {
    /** The column. */
    name: string;
    /** Why not, such as "constant". */
    reason: string;
  }[];
  /** What may make the result less trustworthy. Read these. */
  warnings: string[];
  /** A hash of the columns in use. */
  dataHash: string;
  /** On how many random rows the variables were chosen, if that is not all. */
  searchRows?: number;
  /** On how many random rows that choice was then reviewed, if the table has over 200,000. */
  reviewRows?: number;
  /** In how many rows of such a table the other candidates were then sought for an effect on few of them. */
  sweptRows?: number;
  /** The variables that the review and the sweep added. */
  lateEntries?: LateEntry[];
  /** From how many random rows the model's forests learned, if that is not all. */
  forestRows?: number;
  /** How many consecutive values of `time` were sampled as one block. */
  blockLength?: number;
  /** What the option `stability` found. */
  stability?: Stability;
  /** The model that forecasts. */
  forest: FinalModel;
  /** Every choice that shaped the result. */
  settings: Settings;
  /** The release of forestep that made it. */
  version: string;
  /** The version of the arithmetic. The same data, settings and kernel give the same bits. */
  kernel: number;
  /** The numbers behind the report. */
  diagnostics: Diagnostics;
}

/** A variable that the search's rows were too few to show. The risks of its step and its `worth` are from those, and miss it. */
export interface LateEntry {
  /** Its name. */
  variable: string;
  /** The review finds a faint variable, and the sweep one that acts on few rows. */
  by: 'review' | 'sweep';
  /** The rows of the review, or the rows of the table in which the sweep found it to act. It may act on more. */
  rows: number;
  /** The share that it takes off the risk of those rows. That of the review is the screen's guess, and often too low. */
  gain: number;
}
