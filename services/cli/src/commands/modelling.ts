import { counted } from '@forestep/core';
import { predictCsv, risk } from '@forestep/library';
import { predictOptions, riskOptions, selectOptions } from '@forestep/library/options';
import { plannedSelection } from '@forestep/library/select';
import { type CommandSpec, requestOf } from '../command.js';
import { PLAN_SWITCHES, runPlan } from '../plans.js';
import { printAll, printBlocks, printJson } from '../terminal.js';

export const modellingCommands: CommandSpec[] = [
  {
    name: 'select',
    arguments: '<data...>',
    summary: 'Select the variables that predict a target, and fit a model on them.',
    example: 'forestep select weather.csv --target obs --minus t2m_mean --time date --out run',
    options: selectOptions,
    switches: PLAN_SWITCHES,
    run: async (call) => runPlan(await plannedSelection(call.words, requestOf(call)), call),
  },
  {
    name: 'risk',
    arguments: '<data...>',
    summary: "Compute one forest's out-of-bag risk.",
    example: 'forestep risk weather.csv --target obs --variables t2m_mean,t2m_sd',
    options: riskOptions,
    switches: ['json'],
    async run(call) {
      const result = await risk(call.words, requestOf({ ...call, switches: { quiet: true } }));
      if (call.switches.json) return printJson(result);
      return printBlocks([
        `Out-of-bag risk ${result.risk.toPrecision(6)} on ${counted(result.rows.used, 'row')}; ${result.rows.dropped} dropped.`,
      ]);
    },
  },
  {
    name: 'predict',
    arguments: '<model> <data...>',
    summary: 'Forecast quantiles for new rows, as CSV. The model is an --out folder or its model file.',
    example: 'forestep predict run tomorrow.csv --quantiles 0.05,0.5,0.95 --above 25 --keep date',
    options: predictOptions,
    run: (call) => printAll(predictCsv(call.words[0], call.words.slice(1), requestOf(call)), call.signal),
  },
];
