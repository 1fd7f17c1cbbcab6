// A study compares these methods. All that sets one apart from another is in this table.

export interface MethodTraits {
  /** A method uses the variables that forward selection or backward elimination keeps, or all of them, or none. */
  variables: 'forward' | 'backward' | 'all' | 'none';
  /** A `model` is whatever the preset forecasts with. An `honest` forest is the same under every preset. */
  forecaster: 'model' | 'honest' | 'ngr' | 'climate' | 'ensemble' | 'decaying';
  /** Set where the forecasts follow their own recent errors. */
  adapts?: boolean;
  /** What the method cannot run without. */
  needs?: 'members' | 'default preset' | 'adapt';
  /** A slow method runs only when it is named. */
  isSlow?: boolean;
  /** The answer compares the selected model with the first method that has these words. */
  asRival?: string;
}

const TABLE = {
  selected: { variables: 'forward', forecaster: 'model' },
  adapted: { variables: 'forward', forecaster: 'model', needs: 'adapt', adapts: true },
  full: { variables: 'all', forecaster: 'model', needs: 'default preset', asRival: 'the model on all of them' },
  forest: { variables: 'all', forecaster: 'honest', asRival: 'the forest on all of them' },
  ngr: { variables: 'all', forecaster: 'ngr' },
  backmse: { variables: 'backward', forecaster: 'honest', isSlow: true },
  decaying: { variables: 'none', forecaster: 'decaying', needs: 'adapt' },
  none: { variables: 'none', forecaster: 'climate', asRival: 'no model' },
  ensemble: { variables: 'none', forecaster: 'ensemble', needs: 'members' },
} satisfies Record<string, MethodTraits>;

export type Method = keyof typeof TABLE;

export const TRAITS: Record<Method, MethodTraits> = TABLE;

export const METHODS = Object.keys(TABLE) as Method[];

/** The methods that end up with only some of the variables. NGR chooses its own terms among all of them. */
export const CHOOSING_METHODS = [
  ...METHODS.filter((method) => ['forward', 'backward'].includes(TRAITS[method].variables) && !TRAITS[method].adapts),
  ...METHODS.filter((method) => TRAITS[method].forecaster === 'ngr'),
];
