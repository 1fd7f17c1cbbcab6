// The README's pictures, from simulated data: npm run screenshots
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { select, submit } from 'forestep';
import { launchBrowser } from '../support/browser.js';
import { dashboardOf } from '../support/cluster.js';
import { forecastTable } from '../support/data.js';
import { csvFile, ROOT, scratch } from '../support/files.js';
import { withTwoThreads } from './cluster.js';
import { simulatedFile } from './measure.js';

const browser = await launchBrowser();
const page = await browser.newPage({ viewport: { width: 1000, height: 880 } });
const save = (name) => page.screenshot({ path: join(ROOT, 'docs/images', name) });

const [data, out] = [simulatedFile(1000), scratch('run')];
await select(data, { target: 'y', out });
await page.goto(pathToFileURL(join(out, 'report.html')).href);
await save('report.png');

await withTwoThreads(async (cluster) => {
  const redis = cluster.url;
  // Rates and times left need a dashboard that has been watching.
  const origin = await dashboardOf(cluster);
  await select(data, { target: 'y', trees: 50, redis });
  await submit(data, { target: 'y', preset: 'paper', redis });
  await submit(csvFile(forecastTable({ stations: [...'ABCDEFGH'], days: 183, extra: 12 }), 'stations.csv'), {
    target: 'obs',
    minus: 't_mean',
    members: 't.*',
    by: 'station',
    redis,
  });
  await cluster.moreFits(200);
  await page.setViewportSize({ width: 1000, height: 800 });
  await page.goto(origin);
  // The picture is public, and this machine's name is not.
  await page.addStyleTag({
    content:
      '#services td:nth-child(2) { font-size: 0 } #services td:nth-child(2)::after { content: "localhost"; font-size: 15px }',
  });
  await save('dashboard.png');
});
await browser.close();
