import { counted, listed, mean } from '@forestep/core';
import { type ExperimentResult, experimentTable } from '@forestep/simulation';
import { type Content, html, note, section, table } from '../html.js';
import { describeMethods, SELECTORS } from '../methods.js';
import { signalAndNoise } from '../plots/experiment.js';

export function experimentSections(result: ExperimentResult): Content {
  const { cells, trials } = result;
  const methods = [...new Set(cells.map(({ method }) => method))];
  const noise = methods.map(
    (method) =>
      `${mean(cells.filter((cell) => cell.method === method).map((cell) => cell.noise.mean)).toFixed(2)} for ${method}`,
  );
  return [
    html`<p class="answer">${counted(trials.length, 'selection')} ran on simulated tables whose signal is known. The mean number of noise variables in one is ${listed(noise)}.</p>`,
    note(
      'A signal variable is one on which the simulated response depends. Any other is noise, and a false find if it is selected.',
    ),
    section(
      'Signal and noise variables',
      [...new Set(cells.map(({ model }) => model))].map((model) => signalAndNoise(cells, model)),
    ),
    section(
      'Means and standard errors',
      table('Cells', experimentTable(result)),
      note(
        'Rho is the correlation among the columns, and the exact set is the share of runs that found all signal and no noise. After ± stands one standard error over the runs.',
      ),
    ),
    section('The methods', describeMethods(methods, SELECTORS)),
  ];
}
