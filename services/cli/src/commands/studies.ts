import { plannedExperiment } from '@forestep/library/experiment';
import { featuresCsv } from '@forestep/library/features';
import { experimentOptions, featuresOptions, studyOptions } from '@forestep/library/options';
import { plannedStudy } from '@forestep/library/study';
import { buildRequest, type CommandSpec } from '../command.js';
import { PLAN_SWITCHES, runPlan } from '../plans.js';
import { printAll } from '../terminal.js';

export const studyCommands: CommandSpec[] = [
  {
    name: 'features',
    arguments: '<data...>',
    summary: 'Add ensemble summaries, seasons and principal components, as CSV.',
    example: "forestep features members.csv --members 't2m=t2m.*' --harmonics --time date > features.csv",
    options: featuresOptions,
    run: async (call) => printAll(await featuresCsv(call.words, buildRequest(call)), call.signal),
  },
  {
    name: 'study',
    arguments: '<data...>',
    summary: 'Cross-validate selection against other methods, for each group.',
    example:
      "forestep study members.csv --target obs --minus t2m_mean --members 't2m=t2m.*' --time date --by station,lead --out study",
    options: studyOptions,
    switches: PLAN_SWITCHES,
    run: async (call) => runPlan(await plannedStudy(call.words, buildRequest(call)), call),
  },
  {
    name: 'experiment',
    summary: 'Run the simulation study: count the signal and noise variables that each method selects.',
    example: 'forestep experiment --models 1,2 --rows 500 --repeats 5 --methods default,paper --out experiment',
    options: experimentOptions,
    switches: PLAN_SWITCHES,
    run: async (call) => runPlan(await plannedExperiment(buildRequest(call)), call),
  },
];
