// What a verdict says.
import type { GroupKey } from '@forestep/table';

/** One thing that is wrong with the forecasts, or with the observations. */
export interface Fault {
  /**
   * The forecasts are too `high`, `low`, `narrow` or `wide`; worse than the `climate` or the `raw` forecast; or their `loss`
   * is. The observations are `stuck`, or are `wild`: far outside all that training saw.
   */
  kind: 'high' | 'low' | 'narrow' | 'wide' | 'climate' | 'raw' | 'loss' | 'stuck' | 'wild';
  /**
   * The bias; the coverage of the 80% interval; the CRPS or the loss as a multiple of what it is compared with; or the mean
   * observation.
   */
  value: number;
  /** The day on which it most likely began, as 2024-06-03. It is absent if it was there from the first row. */
  since?: string;
  /** Its last day. It is absent if it lasts to the last row. */
  until?: string;
  /** What is probably to blame. It is absent where the data cannot tell. */
  cause?: 'observations' | 'model';
}

/** Whether the model holds up. */
export interface Verdict {
  /** `worse` means that there is a fault, whatever its cause; `unsure` that the scores look poor, but could be chance. */
  state: 'holds' | 'unsure' | 'worse' | 'too few';
  /** What is wrong over all rows, or if the state is `unsure`, what may be. */
  faults: Fault[];
  /** The sites or groups at fault, the surest first. */
  sites: {
    /** Its cell in the column `site`, and in each column of `by`. */
    key: GroupKey;
    /** What is wrong there. */
    faults: Fault[];
  }[];
  /** The sites that have stopped reporting. They do not change the state. */
  silent: {
    /** The site, as in `sites`. */
    key: GroupKey;
    /** The day of its last observation. It is absent if it has none. */
    last?: string;
  }[];
}

/** An observation that the checks doubt. */
export interface Suspect {
  /** Its site or group. */
  key: GroupKey;
  /** Its date, with the time of day if it has one. */
  time: string;
  /** Its value. */
  observed: number;
  /** It is `stuck` at the value before it, or far `off` its forecast, the other sites and its own site's past. */
  reason: 'stuck' | 'off';
}
