import type { ForestDesign } from '@forestep/stepwise';
import { BOOSTED_FITTER } from './boosted/fitter.js';
import type { Fitter } from './fitter.js';
import { HONEST_FITTER } from './honest/fitter.js';

const FITTERS: Record<ForestDesign['method']['name'], Fitter> = { honest: HONEST_FITTER, boosted: BOOSTED_FITTER };

export function fitterOf({ method }: Pick<ForestDesign, 'method'>): Fitter {
  return FITTERS[method.name];
}
