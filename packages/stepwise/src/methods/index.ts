import { BOOSTED } from './boosted.js';
import { HONEST } from './honest.js';
import type { Method } from './method.js';

export { tuneNodeSize } from './honest.js';
export type { Final, Found, Method } from './method.js';

/** The presets `honest` and `paper` use honest forests. So did the default of format 1, whose settings have no `within`. */
export function methodOf({ within }: { within?: unknown }): Method {
  return within === undefined ? HONEST : BOOSTED;
}
