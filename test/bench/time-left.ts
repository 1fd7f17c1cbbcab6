// How the dashboard's time left compares with the clock.
import { setTimeout as sleep } from 'node:timers/promises';
import { submit, submitStudy } from 'forestep';
import { dashboardOf } from '../support/cluster.js';
import { forecastTable } from '../support/data.js';
import { withTwoThreads } from './cluster.js';
import { heading, median, row } from './measure.js';

/** STATIONS sets the size. The work should last half a minute or more. */
const STATIONS = Number(process.env.STATIONS ?? 60);
/** A single run only has the time left of its round. */
const FEWER = Math.max(2, Math.ceil(STATIONS / 6));

/** Returns each estimate with the seconds that were really left, and the run's whole time. */
async function follow(origin, id) {
  const [started, readings] = [performance.now(), []];
  for (; ; await sleep(500)) {
    const { active, ended } = (await (await fetch(`${origin}/api/overview`)).json()).cluster;
    const at = (performance.now() - started) / 1000;
    if (ended.some((run) => run.id === id))
      return { whole: at, readings: readings.map((own) => ({ ...own, left: at - own.at })) };
    const estimate = active.find((run) => run.id === id)?.secondsLeft;
    if (estimate !== undefined) readings.push({ at, estimate });
  }
}

export function timeLeft() {
  heading(
    'Time left, as the median of estimate over clock',
    'Work',
    'Seconds',
    'First quarter',
    'Second',
    'Third',
    'Last',
  );
  return withTwoThreads(async (cluster) => {
    const origin = await dashboardOf(cluster);
    const options = { target: 'obs', minus: 't_mean', members: 't.*', time: 'date', by: 'station', redis: cluster.url };
    for (const [name, start, count, more] of [
      ['select', submit, STATIONS, {}],
      ['select --preset honest', submit, FEWER, { preset: 'honest' }],
      ['study', submitStudy, FEWER, {}],
    ]) {
      const stations = Array.from({ length: count }, (_, station) => `s${station}`);
      const data = forecastTable({ stations, years: 6, days: 180, extra: 20 });
      const { whole, readings } = await follow(origin, await start(data, { ...options, ...more }));
      const quarters = [0, 1, 2, 3].map((quarter) =>
        readings.filter(({ at }) => Math.floor((4 * at) / whole) === quarter),
      );
      const ratios = quarters.map((own) =>
        own.length > 0 ? median(own.map(({ estimate, left }) => estimate / left)) : 'none',
      );
      row(`${name}, ${count} stations`, whole, ...ratios);
    }
  });
}
