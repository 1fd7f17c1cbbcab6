import type { Hooks } from '@forestep/runs';

/** How a caller follows and stops a call. The library itself prints nothing. */
export interface Listeners extends Hooks {
  /** Hears of problems as soon as they are known, and of things such as a resumed run. */
  onNotice?: (message: string, kind: 'warning' | 'info') => void;
}
