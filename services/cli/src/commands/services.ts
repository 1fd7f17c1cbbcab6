import { schedulerOptions, serviceOptions, workerOptions } from '@forestep/cluster/options';
import { parseOptions } from '@forestep/core';
import { dashboardOptions } from '@forestep/dashboard/options';
import type * as z from 'zod';
import type { CommandSpec } from '../command.js';
import { upOptions } from '../up/options.js';

type Runner<Schema extends z.ZodObject> = (options: z.output<Schema>, stopping: AbortSignal) => Promise<void>;

/** Makes a command that runs until a signal stops it. Its code is loaded only then. */
function service<Schema extends z.ZodObject>(
  about: Omit<CommandSpec, 'run'> & { options: Schema },
  load: () => Promise<Runner<Schema>>,
): CommandSpec {
  return {
    ...about,
    async run({ options, signal }) {
      const parsed = parseOptions(about.options, options);
      // Under `up`, a service ends with its parent.
      process.once('disconnect', () => signal.aborted || process.kill(process.pid, 'SIGTERM'));
      try {
        await (await load())(parsed, signal);
      } finally {
        // A library that is still waiting for a Redis that went away must not keep the process alive.
        setTimeout(() => process.exit(), 100).unref();
      }
    },
  };
}

export const serviceCommands: CommandSpec[] = [
  service(
    {
      name: 'up',
      summary: 'Start every service, and a local Redis unless --redis names one.',
      example: 'forestep up --dir cluster',
      options: upOptions,
    },
    async () => (await import('../up/up.js')).runUp,
  ),
  service(
    {
      name: 'worker',
      summary: 'Run a worker, which fits forests.',
      example: 'forestep worker --redis redis://:password@head:6379 --threads 8',
      options: workerOptions,
    },
    async () => (await import('@forestep/worker')).runWorker,
  ),
  service(
    {
      name: 'dashboard',
      summary: 'Serve the dashboard of runs, queues and workers.',
      example: 'forestep dashboard --port 7380 --read-only',
      options: dashboardOptions,
    },
    async () => (await import('@forestep/dashboard')).runDashboard,
  ),
  service(
    {
      name: 'scheduler',
      summary: 'Run a scheduler, which admits runs and enqueues their fits.',
      example: 'forestep scheduler --health-port 9100',
      options: schedulerOptions,
    },
    async () => (await import('@forestep/scheduler')).runScheduler,
  ),
  service(
    {
      name: 'selection',
      summary: 'Run a selection service, which advances runs from step to step.',
      example: 'forestep selection --health-port 9101',
      options: serviceOptions,
    },
    async () => (await import('@forestep/selection')).runSelection,
  ),
];
