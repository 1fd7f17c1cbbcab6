// The README's pictures, from simulated data: npm run screenshots
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { select, submit } from 'forestep';
import { launchBrowser } from '../support/browser.js';
import { dashboardOf } from '../support/cluster.js';
import { forecastTable } from '../support/data.js';
import { csvFile, ROOT, scratch } from '../support/files.js';
import { until } from '../support/processes.js';
import { withTwoThreads } from './cluster.js';
import { simulatedFile } from './measure.js';

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1120, height: 1232 } });
const save = (name) => page.screenshot({ path: join(ROOT, 'docs/images', name) });

const [data, out] = [simulatedFile(1000), scratch('run')];
// The report shows the data's path.
process.chdir(dirname(data));
await select(basename(data), { target: 'y', out });
await page.goto(pathToFileURL(join(out, 'report.html')).href);
await save('report.png');

await withTwoThreads(async (cluster) => {
  const redis = cluster.url;
  // Rates and times left need a dashboard that has been watching.
  const origin = await dashboardOf(cluster);
  await select(data, { target: 'y', trees: 50, redis });
  const stations = [...'ABCDEFGHIJKLMNOPQRSTUVWX'];
  const table = csvFile(forecastTable({ stations, years: 6, days: 183, extra: 20 }), 'stations.csv');
  await submit(table, { target: 'obs', minus: 't_mean', members: 't.*', by: 'station', preset: 'paper', redis });
  // The charts need a few samples.
  await until(async () => (await cluster.redis.llen('{forestep}:history')) >= 6, 200);
  await submit(data, { target: 'y', preset: 'paper', redis });
  await cluster.moreFits(30);
  await page.setViewportSize({ width: 1000, height: 1100 });
  await page.goto(origin);
  // The picture is public, and this machine's name is not.
  const hosts = ':is(#workers td:nth-child(1), #services td:nth-child(3))';
  await page.addStyleTag({
    content: `${hosts} { font-size: 0 } ${hosts}::after { content: "localhost"; font-size: 15px }`,
  });
  await save('dashboard.png');
});
await browser.close();
