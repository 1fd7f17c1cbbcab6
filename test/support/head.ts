// The scheduler and the selection service in one process, for tests in which neither is the subject. It starts in a third
// of the time of their two commands.
import { schedulerOptions } from '@forestep/cluster/options';
import { runScheduler } from '@forestep/scheduler';
import { runSelection } from '@forestep/selection';

const [options, { signal }] = [schedulerOptions.parse({}), new AbortController()];
await Promise.all([runScheduler(options, signal), runSelection(options, signal)]);
