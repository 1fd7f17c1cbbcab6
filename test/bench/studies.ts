// A study of the paper's shape, through the cluster, and the dashboard under many runs.
import { submit } from 'forestep';
import { dashboardOf, withCluster } from '../support/cluster.js';
import { forecastTable, simpleTable } from '../support/data.js';
import { csvFile } from '../support/files.js';
import { withTwoThreads } from './cluster.js';
import { alternate, heading, measured, peakOf, row, seconds } from './measure.js';

export function paperShape() {
  // The ensemble gives five candidates, which with 66 others makes 71.
  const file = csvFile(
    forecastTable({ stations: [...'ABCDEFG'], leads: [24, 48, 72, 96, 120, 144], years: 9, days: 183, extra: 66 }),
  );
  const study = [
    'study',
    file,
    ...'--target obs --minus t_mean --members t.* --time date --by station,lead --methods selected,none --json'.split(
      ' ',
    ),
  ];
  return withTwoThreads(async (cluster) => {
    const { steps } = JSON.parse((await measured([...study, '--dry-run'])).stdout);
    const { wall, stdout } = await measured([
      ...study,
      '--redis',
      cluster.url,
      '--out',
      process.env.OUT ?? `${file}.out`,
    ]);
    const { groups, candidates, summary } = JSON.parse(stdout);
    heading(
      "The paper's shape, through the cluster",
      'Runs',
      'Candidates',
      'Fits',
      'Seconds',
      'Variables',
      'Skill',
      'Worker peak MB',
      'Redis peak MB',
      'Dry run, seconds',
    );
    row(
      groups.flatMap(({ folds }) => folds).length,
      candidates.length,
      String(await cluster.fits()),
      wall,
      summary.selected.variables,
      summary.selected.skill,
      peakOf(cluster.worker),
      peakOf(cluster.server),
      steps[Math.round(summary.selected.variables)].totalSeconds,
    );
  });
}

export function overview() {
  return withCluster(['scheduler', 'selection'], async (cluster) => {
    for (let seed = 0; seed < 500; seed++) await submit(simpleTable(50), { target: 'y', seed, redis: cluster.url });
    const origin = await dashboardOf(cluster);
    // The pause outlasts the reading that viewers share.
    const load = () =>
      new Promise((resolve) => setTimeout(resolve, 300)).then(() => seconds(async () => (await fetch(origin)).text()));
    heading('The overview page with 500 active runs', 'Seconds');
    row(...(await alternate([load], 7)));
  });
}
