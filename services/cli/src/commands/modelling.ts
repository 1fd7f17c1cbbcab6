import { counted } from '@forestep/core';
import { predict, predictCsv, risk, score } from '@forestep/library';
import { plannedFit } from '@forestep/library/fit';
import { fitOptions, predictOptions, riskOptions, scoreOptions, selectOptions } from '@forestep/library/options';
import { plannedSelection } from '@forestep/library/select';
import { buildRequest, type CommandSpec } from '../command.js';
import { PLAN_SWITCHES, runPlan } from '../plans.js';
import { printAll, printBlocks, printJson } from '../terminal.js';
import { scoreView } from '../views/study.js';

export const modellingCommands: CommandSpec[] = [
  {
    name: 'select',
    arguments: '<data...>',
    summary: 'Select the variables that predict a target, and fit a model on them.',
    example: 'forestep select weather.csv --target obs --minus t2m_mean --time date --out run',
    options: selectOptions,
    switches: PLAN_SWITCHES,
    run: async (call) => runPlan(await plannedSelection(call.words, buildRequest(call)), call),
  },
  {
    name: 'fit',
    arguments: '<data...>',
    summary: 'Fit a model on given variables, or refit a saved one on newer data.',
    example: 'forestep fit weather.csv --like run --out refitted',
    options: fitOptions,
    switches: PLAN_SWITCHES,
    run: async (call) => runPlan(await plannedFit(call.words, buildRequest(call)), call),
  },
  {
    name: 'risk',
    arguments: '<data...>',
    summary: "Compute one forest's out-of-bag risk.",
    example: 'forestep risk weather.csv --target obs --variables t2m_mean,t2m_sd',
    options: riskOptions,
    switches: ['json'],
    async run(call) {
      const result = await risk(call.words, buildRequest({ ...call, switches: { quiet: true } }));
      if (call.switches.json) return printJson(result);
      return printBlocks([
        `Out-of-bag risk ${result.risk.toPrecision(6)} on ${counted(result.scoredRows, 'row')}${result.scoredRows < result.rows.used ? ` scored, of ${result.rows.used} used` : ''}; ${result.rows.dropped} dropped.`,
      ]);
    },
  },
  {
    name: 'predict',
    arguments: '<model> <data...>',
    summary: 'Forecast quantiles for new rows, as CSV or Parquet. The model is an --out folder or its model file.',
    example: 'forestep predict run tomorrow.csv --quantiles 0.05,0.5,0.95 --above 25 --keep date',
    options: predictOptions,
    async run(call) {
      const [[model, ...data], { out }] = [call.words, call.options as { out?: string }];
      if (out === undefined) return printAll(predictCsv(model, data, buildRequest(call)), call.signal);
      const { rows } = await predict(model, data, buildRequest(call));
      call.reporter.say(`Saved ${counted(rows, 'forecast')} in ${out}.`);
    },
  },
  {
    name: 'score',
    arguments: '<model> <data...>',
    summary: "Verify a model's forecasts against new observations.",
    example: 'forestep score run last-month.csv --out verification',
    options: scoreOptions,
    switches: ['json'],
    async run(call) {
      const result = await score(call.words[0], call.words.slice(1), buildRequest(call));
      await (call.switches.json ? printJson(result) : printBlocks(scoreView(result)));
      const { out } = call.options as { out?: string };
      if (out) call.reporter.say(`Saved in ${out}.`);
    },
  },
];
